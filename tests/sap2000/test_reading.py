"""The text of a file: units, spellings, the classes of tables, and damage."""

import contextlib
import re
from math import pi, sqrt
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import femshell as fs
from tests.sap2000.texts import (
    ALPHA,
    CANTILEVER,
    I22,
    I33,
    MATERIAL,
    MODAL,
    SECTION,
    E,
    X,
    Z,
    force,
    table,
)
from tests.sap2000.texts import LENGTH as L

EVERY_TABLE = Path(__file__).with_name("every_table.s2k").read_text("utf-8")
LOADED = CANTILEVER + force(2, "F3=1000")
TIP = 1000 * L**3 / (3 * E * I33)
POUND = 4.4482216152605  # NIST SP 811.


@pytest.mark.parametrize(
    ("units", "newtons", "metres", "kelvins"),
    [
        ("KN, mm, C", 1e3, 1e-3, 1),
        ("N, cm, C", 1, 1e-2, 1),
        ("Kgf, m, C", 9.80665, 1, 1),
        ("Tonf, cm, C", 9806.65, 1e-2, 1),
        ("lb, in, F", POUND, 0.0254, 5 / 9),
        ("Kip, ft, F", 1e3 * POUND, 0.3048, 5 / 9),
    ],
)
def test_every_unit_system_gives_si(run, units, newtons, metres, kelvins):
    def given(value, forces, lengths):
        return value / newtons**forces / metres**lengths

    material = f"Material=C UnitWeight={given(25e3, 1, -3)} UnitMass={given(2500, 1, -4)}"
    material += f" E1={given(E, 1, -2)} U12=0.2 A1={ALPHA * kelvins}"
    section = f"Area={given(0.1, 0, 2)} TorsConst=1 I33={given(I33, 0, 4)} I22={given(I22, 0, 4)}"
    text = CANTILEVER.replace("N, m, C", units).replace("XorR=4", f"XorR={given(L, 0, 1)}")
    load = given(500, 1, -1)
    stiffness = 3 * E * I33 / L**3
    outcome = run(
        text.replace(MATERIAL, material).replace(SECTION, section),
        force(2, f"F3={given(1000, 1, 0)} M2={given(-2000, 1, 1)}"),
        table(
            "FRAME LOADS - DISTRIBUTED",
            f"Frame=1 LoadPat=P Dir=Z RelDistA=0 RelDistB=1 FOverLA={load} FOverLB={load}",
        ),
        table("FRAME LOADS - GRAVITY", "Frame=1 LoadPat=P MultiplierZ=1"),
        table("FRAME LOADS - TEMPERATURE", f"Frame=1 LoadPat=P Temp={20 / kelvins}"),
        table("JOINT SPRING ASSIGNMENTS 1 - UNCOUPLED", f"Joint=2 U3={given(stiffness, 1, -1)}"),
        table("JOINT ADDED MASS ASSIGNMENTS", f"Joint=2 Mass2={given(300, 1, -1)}"),
        MODAL,
    )
    free = TIP + (2000 * L**2 / 2 + 3000 * L**4 / 8) / (E * I33)
    assert outcome.moved(2)[[X, Z]] == approx([ALPHA * 20 * L, free / 2])
    assert outcome.periods[0] == approx(2 * pi * sqrt(800 * L**3 / (3 * E * I22)))


def commas(text):
    return re.sub(r"(?<==)(-?\d+)\.(\d+)(?=[\sE])", r"\1,\2", text)


def numbers(path):
    """Return every number that a run of the file gives."""
    results = fs.read_sap2000(path).run()
    columns = results.tables["joint_displacements"]
    assert {"Ç", "on an arm"} <= set(columns["joint"])
    moved = [columns[key] for key in ("ux", "uy", "uz")]
    return np.r_[[mode["period"] for mode in results["modes"]], results["buckling"], *moved]


@pytest.fixture(scope="module")
def clean():
    return numbers(Path(__file__).with_name("every_table.s2k"))


SPELLINGS = {
    "UTF-8 with a mark": EVERY_TABLE.encode("utf-8-sig"),
    "UTF-16": EVERY_TABLE.replace("\n", "\r\n").encode("utf-16"),
    "Windows-1254": EVERY_TABLE.encode("cp1254"),
    "decimal commas": commas(EVERY_TABLE).encode(),
    "tabs": EVERY_TABLE.replace("   ", "\t").encode(),
    "a field a line": re.sub(r"(?<=\S)   (?=\w+=)", " _\n      ", EVERY_TABLE).encode(),
    "lower case": re.sub(
        r"TABLE.*|\w+=|Yes|LinStatic", lambda m: m[0].lower(), EVERY_TABLE
    ).encode(),
    "Turkish capitals": re.sub("TABLE:.*", lambda m: m[0].replace("I", "İ"), EVERY_TABLE).encode(),
    "comments": EVERY_TABLE.replace("\n\n", "\n$ Joint=1 is a note\n \n").encode(),
    "tables in another order": "\n\n".join(
        [*EVERY_TABLE.split("\n\n")[-2:0:-1], "END TABLE DATA"]
    ).encode(),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_other_spellings_give_the_same_numbers(tmp_path, clean, spelling):
    (tmp_path / "şerefe.$2k").write_bytes(SPELLINGS[spelling])
    assert numbers(tmp_path / "şerefe.$2k") == approx(clean, rel=1e-9, abs=1e-15)


def test_a_turkish_export_and_the_same_cut_off(run, refusal):
    """Pitfall: a real .s2k crashes the reader."""
    text = LOADED.replace("=S ", "=Şerefe ").replace("=S\n", "=Şerefe\n")
    text += table("YENİ TABLO", "Ad=1 Deger=2.5") + force(2, "F1=0.5 F2=0") + "END TABLE DATA\n"
    data = commas(text).replace("\n", "\r\n").encode("cp1254")
    assert b"I33=0,003" in data
    outcome = run(data)
    assert outcome.moved(2)[Z] == approx(TIP)
    assert 'table "YENI TABLO"' in outcome.warnings
    for mark in (b"F1=0,", b"F1=0,5 F"):
        cut = data[: data.index(mark) + len(mark)]
        assert f"model.s2k, line {len(cut.splitlines())}: the file is" in refusal(cut)


def test_what_changes_no_result_passes_in_silence(run):
    harmless = table("GRID LINES", "CoordSys=GLOBAL AxisDir=X XRYZCoord=0")
    harmless += table("PREFERENCES - STEEL DESIGN - AISC 360-16", "THDesign=Envelopes")
    harmless += table("FRAME OUTPUT STATION ASSIGNMENTS", "Frame=1 MinNumSta=9")
    harmless += table("CONNECTIVITY - CABLE")
    outcome = run(LOADED.replace("XorR=4", 'GUID=1-2 Notes="a = b" XorR=4'), harmless)
    assert (outcome.moved(2)[Z], outcome.warnings) == (approx(TIP), "")


def test_an_unknown_field_is_named(run):
    assert "the field Flavour is not known" in run(LOADED, force(2, "Flavour=1")).warnings


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        (table("CONNECTIVITY - TENDON", "Tendon=T7 JointI=1"), "Tendon=T7: this table changes"),
        (table("JOINT PANEL ZONE ASSIGNMENTS", "Joint=2"), "Joint=2: this table changes"),
        (table("SOMETHING NEW", "Frame=1 Factor=2"), "Frame=1: this table changes"),
        (
            table("FRAME RELEASE ASSIGNMENTS 2 - PARTIAL FIXITY", "Frame=1 M3I=-5"),
            "M3I is negative",
        ),
        (table("JOINT SPRING ASSIGNMENTS 1 - UNCOUPLED", "Joint=2 U3=-1"), "U3 is negative"),
        (table("FRAME PROPERTY MODIFIERS", "Frame=1 I3Mod=0.5"), "was i33mod meant?"),
        (table("JOINT COORDINATES", "Joint=2 XorR=1 Y=0 Z=0"), "has a row already"),
        (table("JOINT COORDINATES", "Joint=3 XorR=1 Y=0"), "the field Z is missing"),
        (force(9, "F1=1"), "joint 9 is not defined"),
        (force(2, "F1=1", "Q"), "load pattern Q is not defined"),
        (force(2, "F1=NaN"), "F1=NaN is not a usable number"),
        (force(2, "F1=1,250"), "F1=1,250 is ambiguous"),
        (force(2, "F1=1 Joint=2 F1=2"), "a field comes twice"),
        (force(2, "F1=1 2"), "the file is damaged"),
    ],
    ids=lambda value: "" if "\n" in value else value,
)
def test_a_fault_is_refused_with_its_line(refusal, rows, cause):
    message = refusal(LOADED + rows)
    assert cause in message
    assert f"model.s2k, line {len((LOADED + rows).splitlines())}" in message


def test_files_of_other_kinds_are_refused(refusal):
    assert "it holds no SAP2000 table" in refusal(b"SYSTEM\nDOF=UX\n")
    assert "binary" in refusal(b"SAP\x00\x01\x02\x03 and more")
    assert '"KN, yd, C" is not known' in refusal(LOADED.replace("N, m, C", "KN, yd, C"))


STOREY = Path(__file__).with_name("storey.s2k").read_text("utf-8")
DAMAGE = ["", "0", "-1", "1E+29", "1E-300", "inf", "1,5", "None", "A", '"', "=", " _\n", "\n", "\0"]
changes = st.tuples(st.integers(0, 10**6), st.sampled_from(DAMAGE))


@pytest.mark.parametrize("text", [EVERY_TABLE, STOREY], ids=["every table", "storey"])
@settings(max_examples=80)
@given(st.lists(changes, min_size=1, max_size=2), st.randoms(use_true_random=False), st.booleans())
def test_a_damaged_file_runs_or_is_refused(tmp_path_factory, text, changes, random, whole_lines):
    words = re.split(r"([=\s]+)", text)
    for at, word in () if whole_lines else changes:
        words[at * 7919 % len(words)] = word
    lines = "".join(words).split("\n")
    if whole_lines:
        at = random.randrange(len(lines))
        lines[at : at + 1] = random.choice([[], [lines[at]] * 2, [random.choice(lines)]])
    path = tmp_path_factory.getbasetemp() / "damaged.s2k"
    path.write_text("\n".join(lines), "utf-8")
    with contextlib.suppress(fs.FemshellError):
        columns = fs.read_sap2000(path).run().tables["joint_displacements"]
        assert np.isfinite(columns["ux"]).all()


@given(st.integers(100, len(EVERY_TABLE) - 3))
def test_a_file_cut_anywhere_is_refused(tmp_path_factory, length):
    path = tmp_path_factory.getbasetemp() / "cut.s2k"
    path.write_text(EVERY_TABLE[:length], "utf-8")
    with pytest.raises(fs.InputError, match=r"cut\.s2k, line \d+: .*cut off"):
        fs.read_sap2000(path)
