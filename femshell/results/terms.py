"""The words for the keys that results store, such as a load's type or a mode's kind."""

from __future__ import annotations

from typing import Any

from femshell.text import Text

_LOADS = {
    "dead": Text("self-weight"),
    "live": Text("live load"),
    "line": Text("line load"),
    "vortex": Text("vortex shedding"),
    "spectrum": Text("response spectrum"),
    "directional": Text("earthquake in several directions"),
    "suite": Text("suite of records"),
    "harmonic": Text("harmonic load"),
}
_FIELDS = {
    "vertical_stress": Text("vertical stress"),
    "hoop_stress": Text("hoop stress"),
    "shear_stress": Text("shear stress"),
    "von_mises": Text("von Mises stress"),
    "max_principal": Text("max principal stress"),
    "min_principal": Text("min principal stress"),
}
_OWN_WORDS = (
    *(Text("wind"), Text("earthquake"), Text("temperature"), Text("record"), Text("pushover")),
    *(Text("force"), Text("pressure"), Text("displacement"), Text("combination")),
    *(Text("envelope"), Text("static"), Text("dynamic"), Text("modal"), Text("direct")),
    *(Text("bending"), Text("torsion"), Text("ovalling"), Text("axial"), Text("local")),
    *(Text("vertical"), Text("horizontal"), Text("rocking"), Text("soil"), Text("liner")),
    *(Text("damper"), Text("shear"), Text("hoop"), Text("period"), Text("damping")),
    *(Text("concrete"), Text("masonry"), Text("steel"), Text("wall"), Text("footing")),
    *(Text("balcony"), Text("balconies"), Text("stair"), Text("platform"), Text("platforms")),
    *(Text("jackets"), Text("openings"), Text("opening"), Text("tie"), Text("corbel")),
    Text("collar"),
    *(Text("circle"), Text("square"), Text("rectangle"), Text("arch"), Text("support")),
    *(Text("guide"), Text("outer"), Text("inner"), Text("nodes"), Text("shells")),
    *(Text("solids"), Text("frames"), Text("springs"), Text("mean"), Text("largest")),
    *(Text("uniform"), Text("triangular"), Text("intact"), Text("cracked"), Text("yielded")),
    *(Text("stands"), Text("collapse"), Text("limited damage"), Text("controlled damage")),
    *(Text("collapse prevention"), Text("base shear"), Text("base moment"), Text("terrain")),
    *(Text("ground"), Text("type"), Text("rule"), Text("scale"), Text("exposure")),
    *(Text("displacement factor"), Text("mass ratio"), Text("statics"), Text("top")),
    *(Text("mode"), Text("maximum"), Text("numerical failure"), Text("parapet"), Text("hoops")),
    *(Text("jamb"), Text("head"), Text("corner"), Text("slab"), Text("straight"), Text("cranked")),
    *(Text("L-bar"), Text("U-bar"), Text("link"), Text("curved"), Text("part of a hoop")),
    *(Text("smooth"), Text("rough"), Text("very rough"), Text("gust"), Text("weight")),
    *(Text("allowance"), Text("minimum shear"), Text("modal shear"), Text("modal share")),
    *(Text("exponent"), Text("gradient"), Text("change"), Text("peak"), Text("wake")),
    *(Text("width"), Text("site"), Text("surface"), Text("spectrum"), Text("ring")),
    *(Text("minimum"), Text("reduced"), Text("table"), Text("piles")),
)
_TERMS = _LOADS | _FIELDS | {text.id: text for text in _OWN_WORDS}


def term(key: Any) -> Any:
    """Return the word for a key. Anything else stays as it is."""
    return _TERMS.get(key, key) if type(key) is str else key
