"""Tables, records and SAP2000 models in Excel's workbooks."""

import re
import tracemalloc
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pytest

import femshell as fs
from femshell.io import workbook
from femshell.io.table import read_table
from femshell.io.text import read_text
from femshell.numerals import is_number, number
from femshell.sap2000.tables.syntax import parse

STICK = Path(__file__).parents[1] / "faults" / "inputs" / "vertical-seismic.s2k"
MORE = "1-006a 1-008 1-011 1-016e chimney-250m plate-thick plate-thin slab-with-beams slab truss"
LABEL = re.compile(r"(?i)(joint[\dij]?|frame|area|solid|link|.*name|version|objectlabel)")


def save(path, **sheets):
    book = openpyxl.Workbook(write_only=True)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def as_sheets(model, units=None):
    """Lay a .s2k file out as SAP2000 does. `units` has a new unit and a factor for some fields."""
    sheets = {}
    for name, table in parse(read_text(model), "", []).items():
        columns = []
        for key, cells in table.columns.items():
            unit, factor = (units or {}).get(key, ("Text", 1))
            values = [
                number(cell) * factor
                if is_number(cell) and not LABEL.fullmatch(key)
                else cell or None
                for cell in cells
            ]
            columns.append([table.spelling[key], unit, *values])
        sheets[f"s{len(sheets)}"] = [[f"TABLE:  {name.title()}"], *zip(*columns, strict=True)]
    return sheets


def assert_alike(first, second):
    first, second = (fs.read_sap2000(path).run() for path in (first, second))
    assert first.cases.keys() == second.cases.keys()
    assert first.weight == pytest.approx(second.weight, rel=1e-9)
    assert [m.period for m in first.modes] == pytest.approx([m.period for m in second.modes])
    for name in first.cases:
        moved, expected = (each.field(name, "displacement") for each in (first, second))
        assert np.abs(moved - expected).max() <= 1e-6 * np.abs(expected).max()


def test_each_column_has_its_own_unit(tmp_path):
    units = {"z": ("mm", 1e3), "t3": ("in", 1 / 0.0254), "tw": ("cm", 100), "e1": ("N/mm2", 1e-3)}
    units |= {"unitweight": ("N/m3", 1e3), "unitmass": ("kg/m3", 1e3)}
    assert_alike(save(tmp_path / "a.xlsx", **as_sheets(STICK, units)), STICK)
    with pytest.raises(fs.InputError, match="'cubit' of tw is not known"):
        fs.read_sap2000(save(tmp_path / "a.xlsx", **as_sheets(STICK, units | {"tw": ("cubit", 1)})))


@pytest.mark.parametrize("name", [*MORE.split(), "tunnel", "two-storeys", "wall"])
def test_a_real_model_gives_the_same_results_as_a_workbook(shared, tmp_path, name):
    model = shared / "sap2000-more" / f"{name}.s2k"
    assert_alike(save(tmp_path / "a.xlsx", **as_sheets(model)), model)


def test_a_deleted_row_of_units_costs_no_row(tmp_path):
    sheets = {name: [*rows[:2], *rows[3:]] for name, rows in as_sheets(STICK).items()}
    with pytest.raises(fs.InputError, match="row 3 does not hold the units"):
        fs.read_sap2000(save(tmp_path / "a.xlsx", **sheets))


def test_spectra_and_records_come_from_sheets(tmp_path):
    spectrum = [["Site A"], [], [None, "T (s)", "Sa (m/s2)"], [None, 0, 3.923], [None, 2, 1.25]]
    record = [["No", "Zaman", "İvme"], [None, "sn", "cm/s2"], [1, 0, 0], [2, 0.5, -98.0665]]
    path = save(tmp_path / "a.xlsx", Notes=[["by the surveyor"]], Spectrum=spectrum, Kayıt=record)
    assert fs.read_record(f"{path}#Kayıt").accelerations == pytest.approx([0, -0.1])
    tower = fs.Tower(
        segments=[{"height": 8, "diameter": 2, "thickness": 0.2}],
        materials={"concrete": {"E": "30 GPa", "nu": 0.2, "density": 2400}},
        loads={"E": {"type": "spectrum", "code": "table", "file": f"{path}#spectrum"}},
    )
    assert 9.80665 * tower.loads["E"].spectrum().elastic(np.array([0, 2])) == pytest.approx(
        [3.923, 1.25]
    )
    with pytest.raises(fs.InputError, match="2 sheets of numbers; name one of"):
        fs.read_record(path)


def test_columns_are_known_by_title_and_may_hold_text(tmp_path):
    rows = [["Çap (mm)", "KOT", "steel", "bar"], [None, 0, "S220", "#8"], [14, 7.5, "S420", "#5"]]
    table = read_table(save(tmp_path / "a.xlsx", Steel=[*rows, ["1 in", 9, None, None]]))
    assert table.numbers(table.column("z", "kot"), "length").tolist() == [0, 7.5, 9]
    assert table.numbers(table.column("cap"), "length")[1:] == pytest.approx([0.014, 0.0254])
    assert table.texts(table.column("bar")) == ["#8", "#5", ""]
    assert (table.lines.tolist(), table.column("spacing")) == ([2, 3, 4], None)


def test_a_workbook_past_the_limit_is_refused_before_it_is_unpacked(tmp_path):
    path = save(tmp_path / "a.xlsx", Sheet=[[0, 1], [1, 2]])
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as book, book.open("big", "w") as part:
        for _ in range(101):
            part.write(bytes(1_000_000))
    tracemalloc.start()
    with pytest.raises(fs.InputError, match=r"unpacks to 101 MB.*limit.* 100 MB"):
        workbook.read_sheets(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 5e6


def test_far_cells_count_toward_the_limit(tmp_path):
    book = openpyxl.Workbook()
    for row in range(1, 125):
        book.active.cell(row, 16_384, 1)
    book.save(tmp_path / "a.xlsx")
    with pytest.raises(fs.InputError, match="too many cells"):
        workbook.read_sheets(tmp_path / "a.xlsx")
