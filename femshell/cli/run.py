"""femshell run"""

import argparse
from pathlib import Path

from femshell import sap2000
from femshell.errors import InputError
from femshell.io import workbook

HELP = "analyse a tower file or a SAP2000 model, and write a results folder"
_ALWAYS_WRITTEN = ("modes.csv", "cases.csv", "cuts.csv", "diagrams.csv")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "model", metavar="MODEL", type=Path, help="a .toml, .s2k, .$2k or .xlsx file"
    )
    parser.add_argument(
        "--out", metavar="DIR", type=Path, help="the results folder (default: MODEL-results)"
    )
    parser.add_argument(
        "--loads",
        metavar="FILE",
        type=Path,
        help="a .toml file of code winds, earthquakes and combinations for a SAP2000 tower",
    )
    parser.add_argument("--no-report", action="store_true", help="make no pictures and no report")
    parser.add_argument(
        "--converge", action="store_true", help="also run finer meshes, and estimate the errors"
    )


def run(arguments: argparse.Namespace) -> None:
    model: Path = arguments.model
    tower = None
    if arguments.loads and model.suffix.lower() not in (*sap2000.SUFFIXES, ".sdb"):
        raise InputError(
            f"{model}: --loads goes with a .s2k file; a tower file holds its own loads"
        )
    if model.suffix.lower() == ".sdb":
        raise InputError(f"{model} is SAP2000's binary file; export it as a .s2k text file")
    if model.suffix.lower() not in sap2000.SUFFIXES:
        from femshell.tower.tower import Tower

        tower = Tower.read(model)
    elif arguments.converge:
        raise InputError(f"{model}: --converge refines a tower file's mesh; leave it out")
    elif model.suffix.lower() in workbook.SUFFIXES:
        workbook.checked(model)  # Before the solver loads.

    from femshell.cli.progress import Progress
    from femshell.results.folder import check_folder

    out = arguments.out or Path(f"{model.stem}-results")
    check_folder(out, _ALWAYS_WRITTEN)
    with Progress() as progress:
        progress("Loading the solver")
        if arguments.loads:
            from femshell.tower.imported.tower import ImportedTower

            results = ImportedTower(model, arguments.loads).run(progress)
        elif tower is None:
            results = sap2000.run(model, progress)
        else:
            results = tower.run(progress, converge=arguments.converge)
        progress("Writing the results" + ("" if arguments.no_report else " and the report"))
        results.write(out, report=not arguments.no_report)
    print(f"{results.summary()}\n\nResults: {out}")
    if not arguments.no_report and (out / "report.html").is_file():
        print(f"Report:  {out / 'report.html'}")
