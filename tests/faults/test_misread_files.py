"""Files and values that gave a wrong number, or were refused without cause."""

from pathlib import Path

import numpy as np
import pytest

import femshell as fs
from femshell.cli import main
from femshell.cli.sweep import parse_variations
from femshell.io.records import parse_record, read_record
from femshell.numerals import split_list
from femshell.text import Text
from femshell.tower.schema.fields import TextFile
from femshell.tower.schema.record_files import components_of
from femshell.units import to_si

INPUTS = Path(__file__).with_name("inputs")
SPECTRUM = {"type": "spectrum", "code": "TBDY2018", "Ss": 0.8, "S1": 0.25, "soil": "ZC"}


def test_a_spectrum_is_no_record():
    with pytest.raises(fs.InputError, match=r"spectrum\.txt is a response spectrum"):
        fs.Tower.read(INPUTS / "spectrum-as-record.toml")


@pytest.mark.parametrize("titles", ["", "T,Sa\n", "Periyot (s),Sae (g)\n", "T (s),g\n"])
def test_a_spectrum_is_known_without_its_titles(titles):
    rows = "0,0.4\n0.1,1\n0.5,1\n1,0.5\n2,0.25\n"
    with pytest.raises(fs.InputError, match="is a response spectrum"):
        parse_record(titles + rows, "f")
    assert parse_record("time (s),acceleration (g)\n" + rows, "f").peak == 1


def test_components_are_joined_by_their_start_times():
    cases = fs.Tower.read(INPUTS / "start-times.toml").run(stresses=False).cases
    assert cases["R"].base_moment == pytest.approx(cases["Reference"].base_moment, rel=1e-4)
    assert cases["R"].base_moment == pytest.approx(11_158e3, rel=1e-3)


def test_a_column_of_times_keeps_its_start():
    early, late = (
        TextFile("f", "".join(f"{start + n / 10},{(-1) ** n / 10}\n" for n in range(30)))
        for start in (5, 6)
    )
    second, first = components_of([late, early], None, None, None)
    assert first.times[[0, -1]] == pytest.approx([0, 2.9])
    assert second.times == pytest.approx(np.arange(40) / 10)
    assert np.flatnonzero(second.accelerations)[0] == 10


@pytest.mark.parametrize("titles", [",time,acc", "No;Zaman;İvme", "Unnamed: 0,t,a", "k,x1,x2", ""])
def test_row_numbers_are_not_times(titles):
    rows = (INPUTS / "row-numbers.csv").read_text().partition("\n")[2]
    _, times, values = np.loadtxt(rows.splitlines(), delimiter=",").T
    rows = rows.replace(",", ";").replace(".", ",") if ";" in titles else rows
    record = parse_record(f"{titles}\n{rows}", "f")
    assert record.times == pytest.approx(times)
    assert record.accelerations == pytest.approx(values)


def test_row_numbers_without_times_need_a_step():
    text = ",acc (g)\n" + "".join(f"{n},{(-1) ** n / 10}\n" for n in range(30))
    with pytest.raises(fs.InputError, match="counts the rows"):
        parse_record(text, "f")
    assert parse_record(text, "f", step=0.02).times[-1] == pytest.approx(0.58)


def test_g_with_a_full_stop_is_g():
    path = INPUTS / "unit-g-dot.V1C"
    written = np.array(path.read_text().splitlines()[36].replace("-", " -").split(), dtype=float)
    assert read_record(path).accelerations == pytest.approx(written)


def test_an_earthquake_is_known_by_its_date_and_time():
    def event(number, time):
        text = (INPUTS / "start-times-n.asc").read_text()
        keys = f"EVENT_ID: {number}\nEVENT_TIME_HHMMSS: {time}"
        return parse_record(text.replace("EVENT_ID: 1", keys), "f").event

    assert event(13194, "01:17:32.0") == event(-1, "011732") != event(-1, "102447")


@pytest.mark.parametrize("values", ["2,2,2,4", "1,8,2,4", "0,15,0,18", "0,05", "1,5 m,2,5 m"])
def test_a_list_that_may_hold_decimal_commas_is_refused(values):
    with pytest.raises(fs.InputError, match="ambiguous"):
        parse_variations([f"key={values}"])


def test_plain_lists_are_read():
    assert parse_variations(["a=12,16,24,32", "b=0,90", "c=2,2 m;2,4 m", "d=3,1,2"]) == {
        "a": [12, 16, 24, 32],
        "b": [0, 90],
        "c": ["2,2 m", "2,4 m"],
        "d": [3, 1, 2],
    }
    assert split_list("1.6,8", "f", rarely_whole=True) == ["1.6", "8"]


def test_frequencies_that_may_be_one_are_refused(capsys):
    assert main(["calibrate", "t.toml", "--frequencies", "1,6", "--vary", "key"]) == 2
    assert 'write 1.6 or "1; 6"' in capsys.readouterr().err


def test_a_thousands_point_is_doubted():
    with pytest.raises(fs.InputError, match="write 400000 or 400"):
        to_si("400.000 kN/m", "stiffness")
    assert (to_si("2.500 m", "length"), to_si("3.125 kN", "force")) == (2.5, 3125)


def test_a_low_frame_sways():
    results = fs.read_sap2000(INPUTS / "low-model.s2k").run()
    assert (results.modes[0].kind, results.modes[0].mass_ratio["x"] > 0.99) == ("bending", True)
    assert results.fundamental_period == results.modes[0].period


def exported(name, folder):
    assert main(["convert", str(INPUTS / f"{name}.toml"), str(folder / "tower.s2k")]) == 0
    return folder / "tower.s2k"


def test_a_propped_tower_has_the_ground_s_forces_at_its_base(tmp_path):
    case = fs.read_sap2000(exported("propped-export", tmp_path)).run().cases["E"]
    assert (case.base_shear, case.base_moment) == pytest.approx((408.2e3, 204.4e3), rel=1e-3)


def test_solids_with_a_damper_take_added_loads(tmp_path):
    loads = {"added": SPECTRUM | {"R": 3, "D": 2}}
    tower = fs.ImportedTower(exported("solid-with-damper", tmp_path), loads=loads)
    cases = tower.run(stresses=False).cases
    assert cases["added"].base_shear == pytest.approx(cases["E"].base_shear, rel=0.02)


def test_a_vertical_seismic_pattern_is_two_thirds_of_sds_times_the_weight():
    cases = fs.read_sap2000(INPUTS / "vertical-seismic.s2k").run().cases
    weight = 25e3 * np.pi * 1.8 * 0.2 * 20
    assert cases["EZ"].base[2] == pytest.approx(2 / 3 * 1.2 * weight, rel=1e-4)
    assert cases["U1"].base[2] == pytest.approx((0.9 - 0.3 * 0.8) * weight, rel=1e-4)


def edited(folder, tables):
    text = (INPUTS / "vertical-seismic.s2k").read_text()
    (folder / "a.s2k").write_text(text.replace("END TABLE DATA", f"{tables}\nEND TABLE DATA"))
    return fs.read_sap2000(folder / "a.s2k")


def test_a_length_with_its_own_unit_is_converted(tmp_path):
    read = edited(
        tmp_path,
        'TABLE: "DATABASE FORMAT TYPES"\nUnitsCurr=No FormatType="Absolute Distance" Units=mm\n'
        'TABLE: "FRAME AUTO MESH ASSIGNMENTS"\nFrame=1 AutoMesh=Yes MaxLength=2500',
    )
    assert sorted(read.model.points[:, 2]) == pytest.approx([0, 2.5, 5, 7.5, 10, 20])


def test_empty_combinations_are_skipped_for_that_cause(tmp_path):
    rows = "\n".join(f"ComboName=C{n} ComboType=Envelope" for n in range(7))
    warnings = edited(tmp_path, f'TABLE: "COMBINATION DEFINITIONS"\n{rows}').run().warnings
    assert "the cases C0, C1, C2, C3, C4, C5, C6 are skipped: it holds no case" in warnings
    assert all(isinstance(warning, Text) for warning in warnings)
