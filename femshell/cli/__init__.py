"""The command line. Each command is a module with HELP, add_arguments and run.

Those modules import the solver only inside `run`, so that help and refusals come at once.
"""

import argparse
import importlib
import io
import os
import sys
from collections.abc import Sequence

from femshell._version import __version__
from femshell.errors import FemshellError
from femshell.interrupts import interruptible
from femshell.user_files import one_command

COMMANDS = (
    "run",
    "report",
    "example",
    "convert",
    "schema",
    "sweep",
    "fragility",
    "design",
    "calibrate",
    "view",
    "verify",
)

REFUSED = 2
INTERRUPTED = 130


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="femshell",
        description="Finite-element analysis and design of minarets and chimneys.",
        epilog="To begin: femshell example turkeli && femshell run turkeli.toml --out results",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"femshell {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", dest="command")
    for name in COMMANDS:
        module = importlib.import_module(f"{__name__}.{name}")
        command = commands.add_parser(
            name, help=module.HELP, description=module.HELP, allow_abbrev=False
        )
        module.add_arguments(command)
        command.set_defaults(action=module.run)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a console may lack Turkish letters
    try:
        with interruptible(), one_command():
            status = _dispatch(argv)
            sys.stdout.flush()
    except BrokenPipeError:  # the reader, such as `head`, has had enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except FemshellError as error:
        return _refuse(str(error))
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        return _refuse(f"{place}{error.strerror or error}; check the path and its permissions")
    except MemoryError:
        return _refuse("there is not enough memory; use a coarser mesh or fewer modes")
    except KeyboardInterrupt:
        print("femshell: interrupted", file=sys.stderr)
        return INTERRUPTED
    return status or 0


def _dispatch(argv: Sequence[str] | None) -> int | None:
    parser = build_parser()
    try:
        arguments = parser.parse_args(argv)
    except SystemExit as stop:
        return int(stop.code or 0)
    if arguments.command is None:
        parser.print_help()
        return 0
    return arguments.action(arguments)


def _refuse(message: str) -> int:
    print(f"femshell: {message}", file=sys.stderr)
    return REFUSED
