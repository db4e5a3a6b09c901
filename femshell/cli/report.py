"""femshell report"""

import argparse
from pathlib import Path

from femshell.languages import SYSTEMS, languages
from femshell.text import ENGLISH, Text, texts_in

HELP = "write report.html again from saved results, in another language or other units"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("folder", metavar="DIR", type=Path, help="a folder written by femshell run or design")
    add("--language", choices=languages(), help="default: that of the tower file's [output]")
    add("--units", choices=list(SYSTEMS), help="default: those of the tower file's [output]")


def run(arguments: argparse.Namespace) -> None:
    from femshell.languages import asked_wording
    from femshell.report import write_report
    from femshell.results import Results
    from femshell.results.folder import MAIN, write_folder

    results = Results.read(arguments.folder)
    folder = arguments.folder.parent if arguments.folder.name == MAIN else arguments.folder
    wording = asked_wording(results.document, arguments.language, arguments.units)
    warnings: list[str] = []
    write_folder(folder, lambda staging: warnings.extend(write_report(results, staging, wording)))
    if wording is not ENGLISH and "inputs" in results and not any(texts_in(results.document)):
        text = Text(
            "An earlier release saved these results, so their sentences stay in English and SI. "
            "Run the tower again to change them too."
        )
        warnings.append(text)
    for warning in warnings:
        print(wording.say(warning))
    print(folder / "report.html")
