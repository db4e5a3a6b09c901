"""femshell calibrate"""

import argparse
from pathlib import Path

from femshell.errors import InputError
from femshell.io.staging import check_file
from femshell.numerals import split_list
from femshell.user_files import note_input

HELP = "fit a tower's moduli, stiffness factors, springs or soil to measured frequencies"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("tower", metavar="TOWER", type=Path, help="a tower file")
    parser.add_argument(
        "--frequencies",
        metavar="F1,F2",
        required=True,
        help="the measured bending frequencies in Hz, lowest first; one stands for a pair of modes",
    )
    parser.add_argument(
        "--vary",
        metavar="KEY",
        action="extend",
        nargs="+",
        required=True,
        help="the dotted keys to fit, as materials.concrete.E; may be repeated",
    )
    parser.add_argument(
        "--out",
        metavar="FILE",
        type=Path,
        help="the fitted file (default: TOWER-fitted.toml)",
    )
    parser.add_argument(
        "--shapes",
        metavar="FILE",
        type=Path,
        help="a table of measured mode shapes: the height, then a column for each frequency",
    )
    parser.add_argument(
        "--direction", metavar="DEGREES", type=float, help="fit only the modes that bend this way"
    )
    parser.add_argument(
        "--error",
        metavar="SHARE",
        default="0.01",
        help="the relative standard error of a measured frequency (default: 0.01)",
    )


def run(arguments: argparse.Namespace) -> None:
    from femshell.tower.tower import Tower

    frequencies = split_list(arguments.frequencies, "--frequencies", rarely_whole=True)
    tower = Tower.read(arguments.tower)
    out = arguments.out or Path(f"{arguments.tower.stem}-fitted.toml")
    if out.is_dir():
        raise InputError(f"--out {out}: it is a folder; name a file, such as fitted.toml")
    if arguments.shapes:
        note_input(arguments.shapes)
    check_file(out)

    from femshell.cli.progress import Progress
    from femshell.tower.studies.calibration.fit import calibrate

    with Progress() as progress:
        fitted = calibrate(
            tower,
            frequencies,
            [key.strip() for listed in arguments.vary for key in listed.split(",")],
            shapes=arguments.shapes,
            direction=arguments.direction,
            error=arguments.error,
            progress=progress,
        )
    fitted.write(out)
    print(f"{fitted.summary()}\n\nFitted tower: {out}")
