import contextlib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from femshell import InputError
from femshell.io.table import parse_table


def read(text):
    return parse_table(text, "f.csv").in_si(["length", "line_load"]).tolist()


@pytest.mark.parametrize(
    "text",
    [
        "0,1500\n7.5,2250\n",
        "0 1500\n  7.5   2.25E+03",
        "0\t1500\n7,5\t2250",
        "0 1500\n7,5 2250",
        "z;q\n0;1.500,0\n7,5;2.250,0\n;\n",
        '"z","q"\n"0","1,500"\n"7.5","2,250"',
        "Wind on the 42 m minaret\n2024\nz,q\n\n0,1500 # base\n\n7.5,2250,\n",
        "2024-05-01\n,z (m),load [kN/m]\n,0,1.5\n,7.5,2.25",
        "z_cm,q_kN_m\n0,1.5\n750,2.25",
        "z\tq\nm\tkN/m\n0\t1.5\n7.5\t2.25",
        "# z (m)  q (kN/m)\n0 1.5\n7.5 2.25",
        "load (kN/m);height (m)\n1,5;0\n2,25;7,5",
    ],
)
def test_one_table_in_many_forms(text):
    assert read(text) == [[0, 1500], [7.5, 2250]]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("0;1.500\n7;2.250", "line 1.*ambiguous"),
        ("0\t1,500\n7\t2,250", "line 1.*ambiguous"),
        ("0;1.5\n7,5;2", "mixes decimal"),
        ("0,0,1,5\n7,5,2,25", "4 columns"),
        ("0,1\n7\n9,2", "line 2"),
        ("0,1\n7,nan", "line 2.*not a number"),
        ("0,1\n7,1e999", "line 2.*finite"),
        ("z,q\nn/a,1\n7,2\n9,2", "line 2.*not a number"),
        ("z,q\n0,x\n7,2\n9,2", "line 2.*not a number"),
        ("z,q\n#DIV/0!,1\n7,2\n9,2", "line 2.*not a number"),
        ("z,q (kN/m2)\n0,1\n7,2", "unit of pressure"),
        ("z,q\n", "no rows"),
    ],
)
def test_doubtful_tables_are_refused_by_name(text, words):
    with pytest.raises(InputError, match=f"f.csv.*{words}"):
        read(text)


@settings(max_examples=300)
@given(st.text('019.,;-e \t\n"z#', max_size=25))
def test_any_text_is_read_or_refused(text):
    with contextlib.suppress(InputError):
        assert all(len(row) == 2 for row in read(text))


@pytest.mark.parametrize(
    "text",
    [
        "Height (m) Wind load (kN/m)\n0 1.5\n7.5 2.25",
        "Height (m) Wind load (kN/m)\n0\t1.5\n7.5\t2.25",
        "z (m),Load (K N/M)\n# by TS 498\n0,1.5\n7.5,2.25",
        "Yükler kN/m cinsindendir\nkot;yük\n0;1,5\n7,5;2,25",
        "z,q\n0,1.5\n7.5,2.25\n# loads in kN/m",
        "z,q,unit\n0,1.5,kN/m\n7.5,2.25,kN/m",
        "name,z (cm),q (kN/m),date\nbase,0,1.5,2024-01-02\n1st balcony,750,2.25,2024-01-03",
        "YÜKSEKLIK (M),RÜZGÂR YÜKÜ (KN/M)\n0,1.5\n7.5,2.25",
        "# V = 36 m/s, H = 42 m\nHöhe (m);Last (kN/m)\n0;1,5\n7,5;2,25",
        "z [m],F [kN/m]\n0,1.5\n7.5,2.25",
        ",z,q (kN/m)\n0,0,1.5\n1,7.5,2.25",
        "z q note\n0 1500 at the base\n7.5 2250 balcony 2",
    ],
)
def test_a_unit_anywhere_is_applied_and_text_is_no_fault(text):
    assert read(text) == [[0, 1500], [7.5, 2250]]


def spectrum(header, mark=","):
    text = f"{header}\n0.5{mark}2.0\n4{mark}1.0\n"
    return parse_table(text, "f.csv").in_si(["time", "ground_acceleration"])


@pytest.mark.parametrize("mark", [",", ";", " ", "\t"])
@pytest.mark.parametrize(
    ("header", "size"),
    [
        ("Period (s) Spectral acceleration (m/s2)", 1 / 9.80665),
        ("T (s),Sa (ms-2)\n# soil C", 1 / 9.80665),
        ("T;acc (mg)", 1e-3),
        ("Periyot (sn);İvme (cm/sn²)", 1 / 980.665),
        ("PGA = 3.9 m/s2, Vs30 = 360 m/s\nT,Sa (g)", 1),
        ("T,Sa (elastic)", 1),
    ],
)
def test_a_spectrum_is_converted_to_g(header, size, mark):
    assert spectrum(header, mark).ravel() == pytest.approx([0.5, 2 * size, 4, size])


@pytest.mark.parametrize("header", ["Frequency (Hz),Sa (g)", "Frekans,Sa", "x (1/s),Sa"])
def test_frequencies_become_rising_periods(header):
    assert spectrum(header).tolist() == [[0.25, 1], [2, 2]]


@pytest.mark.parametrize(
    ("header", "named"),
    [
        ("T (s),Sd (m)", "'m'"),
        ("T,Sa\ns,m", "'m'"),
        ("T,Sa (furlongs)", "furlongs"),
        ("T,Sa (g x 1000)", "multiplier"),
        ("Период,Ускорение (м/с²)", "м/с2"),
        ("T,PSV", "velocity"),
        ("Displacement spectrum\nT,S", "displacement"),
    ],
)
def test_a_unit_that_cannot_be_applied_is_refused_by_name(header, named):
    with pytest.raises(InputError, match=named):
        spectrum(header)


@pytest.mark.parametrize("cell", ["n/a", "#DIV/0!", "about 0"])
def test_a_damaged_first_row_beside_text_is_not_dropped(cell):
    with pytest.raises(InputError, match=r"line 2.*not a number"):
        read(f"z,q,note\n{cell},1.5,base\n7,2,balcony\n9,3,top")


@given(
    st.lists(st.tuples(st.integers(0, 9999), st.integers(-99999, 99999)), min_size=2, max_size=9),
    st.sampled_from([(",", "."), (";", ","), ("\t", ","), ("\t", "."), ("  ", ","), (" | ", ".")]),
    st.sampled_from(["", "Minaret 2, 42 m\n", "# by TS 498\n\n"]),
    st.booleans(),
)
def test_what_a_spreadsheet_writes_is_read_back(hundredths, marks, notes, swapped):
    rows = [["Kot (cm)", "Yük (kN/m)"]]
    rows += [[f"{value / 100:.2f}".replace(".", marks[1]) for value in row] for row in hundredths]
    text = notes + "\n".join(marks[0].join(row[::-1] if swapped else row) for row in rows)
    assert read(text) == [pytest.approx([z / 1e4, 10 * load]) for z, load in hundredths]
