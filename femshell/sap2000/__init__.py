"""SAP2000's models, as text (.s2k, .$2k) or workbooks (.xlsx): read, analysed and written."""

from __future__ import annotations

import os
from collections.abc import Callable
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from femshell.results import Results

TEXT_SUFFIXES = (".s2k", ".$2k")
SUFFIXES = (*TEXT_SUFFIXES, ".xlsx", ".xlsm")


def run(path: str | os.PathLike[str], progress: Callable[[str], None] | None = None) -> Results:
    """Read a SAP2000 model and analyse every case that is supported."""
    from femshell.sap2000.reader import read_sap2000

    return read_sap2000(path).run(progress)
