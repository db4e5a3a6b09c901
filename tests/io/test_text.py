import pytest

from femshell import InputError
from femshell.io.text import locate, read_text

TEXT = "Şerefe ığ = 1\nkülah = 2\n"


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("code", ["utf-8", "utf-8-sig", "utf-16", "cp1254"])
def test_encodings_and_line_ends(tmp_path, code, end):
    (tmp_path / "a").write_bytes(TEXT.replace("\n", end).encode(code))
    assert read_text(tmp_path / "a") == TEXT


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b"PK\x03\x04\x00\x00a", "spreadsheet"),
        (b"\xff\xfea\x00b", "damaged"),
        (b"a" * 99, "too large"),
    ],
)
def test_files_that_are_refused(tmp_path, data, words):
    (tmp_path / "a").write_bytes(data)
    with pytest.raises(InputError, match=words):
        read_text(tmp_path / "a", limit=50)


@pytest.mark.parametrize("code", ["utf-8", "utf-16", "cp1254"])
@pytest.mark.parametrize(
    "text", ["İvme\n0,1\n", "z;yük\n1;2\n", "ad = 'Ş'\n", "Höhe é °C ²\n", "1\n", ""]
)
def test_short_files_keep_their_letters(tmp_path, code, text):
    (tmp_path / "a").write_bytes(text.encode(code))
    assert read_text(tmp_path / "a") == text


def test_paths_that_are_refused(tmp_path):
    with pytest.raises(InputError, match="a folder"):
        read_text(tmp_path)
    with pytest.raises(InputError, match="no such file"):
        read_text(tmp_path / "a")


@pytest.mark.parametrize(
    "name", ["Data/Eq.txt", "data/EQ.TXT", r"DATA\eq.txt", "data/../Data/eq.txt"]
)
def test_a_name_is_found_as_on_windows(tmp_path, name):
    (tmp_path / "Data").mkdir()
    (tmp_path / "Data" / "Eq.txt").write_text("1")
    assert read_text(locate(tmp_path, name)) == "1"
    with pytest.raises(InputError, match="no such file"):
        read_text(locate(tmp_path, f"{name}x"))


def test_names_that_differ_in_case_alone_are_not_guessed_between(tmp_path):
    for name in ("EQ.txt", "Eq.txt"):
        (tmp_path / name).write_text(name)
    if len(list(tmp_path.iterdir())) == 1:
        pytest.skip("this disk ignores letter case")
    assert read_text(locate(tmp_path, "Eq.txt")) == "Eq.txt"
    with pytest.raises(InputError, match=r"could mean EQ\.txt or Eq\.txt"):
        locate(tmp_path, "eq.txt")


@pytest.mark.parametrize("encoding", ["utf-8", "cp1254", "utf-16"])
@pytest.mark.parametrize("words", ["gövde ÖLÜ", "° m/s²", "# ÖLÜ Rüzgâr\n" + "0.01 0.5\n" * 300])
def test_a_few_turkish_letters_are_not_garbled(tmp_path, words, encoding):
    (tmp_path / "a.txt").write_bytes(words.encode(encoding))
    assert read_text(tmp_path / "a.txt") == words


def test_a_letter_and_its_accent_are_one(tmp_path):
    (tmp_path / "yu\u0308k.txt").write_text("yu\u0308k", encoding="utf-8")
    assert read_text(locate(tmp_path, "yük.txt")) == "yük"
