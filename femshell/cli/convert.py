"""femshell convert"""

import argparse
import sys
from pathlib import Path

HELP = "convert a tower file, a SAP2000 model or a mesh to a SAP2000 model or a mesh, by suffix"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "source", metavar="IN", type=Path, help="a .toml, .s2k, .$2k, .xlsx or mesh file"
    )
    parser.add_argument(
        "target", metavar="OUT", type=Path, help="a .s2k, .msh, .inp, .bdf, .vtu or other mesh file"
    )
    parser.add_argument(
        "--unit", default="m", help="the unit of length of a mesh that is read (default: m)"
    )


def run(arguments: argparse.Namespace) -> None:
    from femshell.cli.conversion import convert

    for warning in convert(arguments.source, arguments.target, arguments.unit):
        print(f"Warning: {warning}", file=sys.stderr)
    print(f"Wrote {arguments.target}")
