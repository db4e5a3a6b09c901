"""femshell example"""

import argparse
from pathlib import Path

from femshell.errors import InputError
from femshell.io.staging import staged

HELP = "list the starter towers, or write one here as NAME.toml"

STARTERS = Path(__file__).parent.parent / "tower" / "starters"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", metavar="NAME", nargs="?", help="a starter tower")
    parser.add_argument("--force", action="store_true", help="put a file of that name aside")


def run(arguments: argparse.Namespace) -> None:
    starters = {path.stem: path.read_bytes() for path in STARTERS.glob("*.toml")}
    if arguments.name is None:
        width = 2 + max(map(len, starters))
        for name, text in sorted(starters.items()):
            print(f"{name:{width}}{text.decode().splitlines()[0].lstrip('# ')}")
        return
    name = arguments.name.lower().removesuffix(".toml").translate(str.maketrans("ğü_", "gu-"))
    if name not in starters:
        known = ", ".join(sorted(starters))
        raise InputError(f"there is no starter tower {arguments.name!r}; use one of: {known}")
    path = Path(f"{name}.toml")
    if path.exists() and path.read_bytes() != starters[name] and not arguments.force:
        raise InputError(f"{path} exists and differs from the starter; move it, or add --force")
    with staged(path) as draft:
        draft.write_bytes(starters[name])
    print(f"Wrote {path}. Analyse it with: femshell run {path} --out {name}-results")
