"""femshell design"""

import argparse
from pathlib import Path

from femshell import sap2000
from femshell.errors import InputError

HELP = "choose a concrete tower's bars, and write its tower file, bar schedule, drawings and report"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("tower", metavar="TOWER", type=Path, help="a tower file; it is not changed")
    parser.add_argument(
        "--out", metavar="DIR", type=Path, help="the folder to write (default: TOWER-design)"
    )
    parser.add_argument(
        "--walls",
        action="store_true",
        help="also choose the walls and the footing's size, for the least cost",
    )
    parser.add_argument("--no-report", action="store_true", help="make no pictures and no report")


def run(arguments: argparse.Namespace) -> None:
    from femshell.tower.tower import Tower

    if arguments.tower.suffix.lower() in (*sap2000.SUFFIXES, ".sdb"):
        raise InputError(
            f"{arguments.tower}: a design adds its steel to a tower file; describe the tower in "
            "one, starting from: femshell example turkeli"
        )
    tower = Tower.read(arguments.tower)
    out = arguments.out or Path(f"{arguments.tower.stem}-design")

    from femshell.cli.progress import Progress
    from femshell.design.result import DRAWING, PRINT, TOWER, NoDesign, check_destination

    check_destination(tower, out)
    with Progress() as progress:
        progress("Loading the solver")
        from femshell.design.designer import design_tower

        try:
            design = design_tower(tower, walls=arguments.walls, progress=progress)
        except NoDesign as failure:
            if failure.attempt is None:
                raise
            progress("Writing the best attempt")
            failure.attempt.write(out, report=not arguments.no_report)
            raise InputError(f"{failure} The best attempt, which FAILS, is in {out}") from None
        progress("Writing the drawing and the results")
        design.write(out, report=not arguments.no_report)
    print(f"{design.summary()}\n")
    files = {
        "Tower": TOWER,
        "Schedule": "schedule.csv",
        "Drawings": PRINT,
        "For CAD": DRAWING,
        "Report": "report.html",
    }
    for title, name in files.items():
        if (out / name).is_file():
            print(f"{title + ':':<10}{out / name}")
