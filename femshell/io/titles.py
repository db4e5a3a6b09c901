"""What the title of a column says, in English or Turkish: its quantity and its unit."""

from __future__ import annotations

import functools
import re
import unicodedata

from femshell.errors import InputError
from femshell.units import GRAVITY, to_si

# Patterns for text in lower case, without Turkish marks.
_KINDS = {
    "length": r"^(z|h|heights?|elevation|level|kot|kotu|yukseklik)\b",
    "time": r"^(t|time|zaman|sure)\b|\b(periods?|periyo[td]u?)\b",
    "frequency": r"\b(fre[qk]|omega|ω|(k?hz|hertz|rad/s)\b)|^f\b|\b1/s\b",
    "row number": r"^(no|nr|n|i|#|index|unnamed: 0|row|step|sample|sira|satir|adim)\b",
    "spectrum": r"\b(periods?|periyo[td]u?|spe[ck]tr\w*|p?s ?a[edr]{0,2})\b",
    "acceleration": r"\b(acc|ivme|p?s ?a[edr]?\b)",
    "velocity": r"(?<!wave )\b(vel|velocit\w+|hizi?|p?s ?v)\b",
    "displacement": r"\b(displ?|displacements?|yer ?degistirme\w*|deplasman\w*)\b",
}
_LENGTH = r"(?<![a-z])([cm]?m|ft|in)"
# Spellings that become one word, in the form that `to_si` reads.
_SPELLINGS = {
    r"\s*/\s*|[\s_]per[\s_]": "/",
    r"\s*(\^|\*\*)\s*": "^",
    r"(?i)\bk (N)\b": r"k\1",
    r"(?i)\bsaniye\b": "s",
    r"(?i)\bms(ec|n)\b": "ms",
    r"(?i)\bgals\b": "gal",
    r"\b1/s\b(?![\^/])": "Hz",
    r"(?i)/s(ec|n)? (2|kare|squared)\b": "/s2",
    rf"(?i){_LENGTH}(?:[\s.·⋅*_]?s(?:ec)?\^?-2|[p_ ]?s(?:ec|n)?_?\^?2|_s_s)": r"\1/s2",
    r"(?i)(?<![a-z])([kM]?N|kgf|tf|lbf?|kips?)(?:_(m|ft)\b|[\s.·*]?(m|ft)\^?-1)": r"\1/\2\3",
    r"(?i)\bmill?i[\s-]?g\b": "mg",
    r"(?i)\bmicro[\s-]?g\b|\bμg\b": "ug",
    r"(?i)(%|\bpercent)\s?(of )?g\b": " %g",
}
_SHARES_OF_G = {"mg": 1e-3, "ug": 1e-6, "%g": 0.01, "mgal": 1e-5 / GRAVITY}
_QUANTITIES = (
    "ground_acceleration", "time", "length", "frequency", "speed", "line_load", "force",
    "pressure", "moment", "mass", "area",
)  # fmt: skip
_UNKNOWN = re.compile(r"(?i)([cm]?m|k?[ng]|t|tons?|rad)/\w{1,4}|counts?|m?volts?|tons?|.*/s\^?2")
_SYMBOLS = ("T", "t", "h", "H", "N")  # As in Sa(T) and load(h).
_ALSO_WORDS = re.compile(r"(?i:in|min|n|mi|bar|pa|minutes?|hours?)|[GMS]")  # Units in brackets.
_OF_A_VALUE = re.compile(
    r"(?<![\w/^.-])[-+]?\.?\d[\d.,]*(?:[eE][-+]?\d+)? ?[^\s\d,;()\[\]][^\s,;]*"
)
_LABEL = re.compile(r"[(\[][^()\[\]]*[)\]]\s*[:=]\s*[-+]?\.?\d")  # As in "PGA (g): 0.3".
# What a title may have in brackets besides a unit: an argument, a component or a kind.
_QUALIFIER = re.compile(
    r"[a-z]|[a-z]{1,2}-?\d|z[a-f]|[neswud]-?[neswud]|up|down|[beh][ghln][enz]|east|north|p?sa|pga"
    r"|(in)?elasti[ck]|design|reduced|mean|(max|min|abs|hor|vert|long|trans)\w*|total|target|code"
    r"|scaled|corrected|along|across|wind|pseudo|tbdy|asce|aci|tasarim|yatay|dusey|dimensionless"
)
_MULTIPLIER = re.compile(
    r"(?i)(?<![a-z])[x×*/]\s*10+(?!\d)|\b10\^-?\d|\b1e[-+]?\d|[(\[]\s*(0?\.0*1|10+)\s*[^\W\d]"
)


def folded(title: str) -> str:
    """Return a title in lower case, without Turkish marks and with spaces for underscores."""
    letters = unicodedata.normalize("NFKD", title.replace("ı", "i").replace("_", " "))
    return "".join(each for each in letters if not unicodedata.combining(each)).lower().strip()


def says(title: str, kind: str) -> bool:
    return bool(re.search(_KINDS[kind], folded(title[:2000])))


def other_motion(text: str) -> str | None:
    """Return "velocity" or "displacement" if a title says so and does not say acceleration."""
    kinds = () if says(text, "acceleration") else ("velocity", "displacement")
    return next((kind for kind in kinds if says(text, kind)), None)


def _respelled(text: str) -> str:
    text = unicodedata.normalize("NFKC", text[:2000]).replace("−", "-").replace("–", "-")
    for pattern, plain in _SPELLINGS.items():
        text = re.sub(pattern, plain, text)
    return text


@functools.lru_cache(maxsize=4096)
def unit_size(unit: str, quantity: str) -> float | None:
    """Return the size of a unit as `to_si` would, or None if it is not one of the quantity."""
    plain = _respelled(unit[:80]).strip(" .")
    if quantity == "ground_acceleration" and plain.lower() in _SHARES_OF_G:
        return _SHARES_OF_G[plain.lower()]
    try:
        return to_si(f"1 {plain}", quantity) if re.match(r"[^\W\d]|[%‰]", plain) else None
    except InputError:
        return None


def is_unit(word: str) -> bool:
    return word not in _SYMBOLS and any(unit_size(word, quantity) for quantity in _QUANTITIES)


def units_in(text: str) -> list[str]:
    """Return the units that a title or a note names, but not those of values, as in "10 km"."""
    text = _OF_A_VALUE.sub(" ", _LABEL.sub(" 0", _respelled(text)))
    bracketed = re.findall(r"[(\[{]\s*([^\s()\[\]{}]+)\s*[)\]}]", text)
    found = [word for word in bracketed if is_unit(word) or word in ("%", "‰")]
    for word in () if found else re.findall(r"[^\s_,;|:=\"'’<>#()\[\]{}]+", text):
        # The last two are as in "Sa/g" and "Sa-m/s2".
        ways = (word.strip("./"), word.partition("/")[2], re.sub(r"^(Sa|a|acc)[-*]", "", word))
        units = (way for way in ways if _UNKNOWN.fullmatch(way) or is_unit(way))
        found += [unit for unit in [next(units, "")] if unit and not _ALSO_WORDS.fullmatch(unit)]
    return found


def unknown_unit(title: str) -> str | None:
    """Return a lone word in a title's brackets that is neither a unit nor a known qualifier."""
    words = re.findall(r"[(\[]\s*([^\W\d][\w.^·*/-]*)\s*[)\]]", _respelled(title))
    return next((w for w in words if not _QUALIFIER.fullmatch(folded(w).replace("/", ""))), None)


def has_multiplier(title: str) -> bool:
    """Tell a title such as "acceleration (g × 1000)" or "Sa (0.01 g)"."""
    return bool(_MULTIPLIER.search(_respelled(title)))
