"""What the tower file refuses or doubts in wind and earthquake loads."""

import pytest

from femshell.errors import InputError

TS = {"type": "wind", "code": "TS498"}
EN = {"type": "wind", "code": "EN1991-1-4", "vb": 28, "terrain": "II"}
TBDY = {"type": "spectrum", "code": "TBDY2018", "Ss": 0.6, "S1": 0.2, "soil": "ZE", "R": 3, "D": 2}
TEC = {"type": "spectrum", "code": "TEC2007", "A0": 0.3, "soil": "Z4"}
EC8 = {"type": "spectrum", "code": "EN1998-1", "ag": 0.25, "ground": "D", "q": 1.5}
ASCE = {"type": "spectrum", "code": "ASCE7", "Ss": 0.6, "S1": 0.2, "site": "E", "R": 1.5}
TABLE = {"type": "spectrum", "code": "table"}


@pytest.mark.parametrize(
    ("load", "words"),
    [
        (TS | {"vb": 24}, r"loads\.L\.vb: unknown key"),
        (TS | {"height": 31}, r"loads\.L\.height"),
        (TS | {"width": [1, 2]}, r"loads\.L\.width"),
        (TS | {"direction": []}, r"loads\.L\.direction"),
        (EN | {"terrain": "V"}, r"loads\.L\.terrain"),
        (EN | {"roughness": 0.2}, '"0.2 mm"'),
        (EN | {"vb": -1}, r"loads\.L\.vb"),
        ({"type": "wind", "code": "power", "speed": 30, "exponent": 0.2}, r"loads\.L\.cf"),
        ({"type": "wind", "code": "function", "pressure": "z", "cf": 1}, "Python function"),
        ({"type": "vortex", "code": "ACI307-08", "wind": "W"}, r"loads\.L\.wind: .*ACI307"),
        ({"type": "vortex", "code": "ACI307-98", "wind": "E"}, r"loads\.L\.wind"),
        (TBDY | {"soil": "zf"}, r"loads\.L\.soil: .*16\.5"),
        (TBDY | {"damping": 5}, '"5 %"'),
        (TBDY | {"q": 1.5}, r"loads\.L\.q: unknown key"),
        (TBDY | {"elastic": True}, r"loads\.L\.R"),
        (TBDY | {"direction": "z", "method": "lateral-force"}, r"loads\.L\.method"),
        (TEC, r"loads\.L\.R: is missing"),
        (TEC | {"R": 3, "direction": "z"}, "no vertical spectrum"),
        (EC8 | {"ground": "s1"}, r"3\.1\.2"),
        (ASCE | {"site": "F"}, r"11\.4\.7"),
        (ASCE | {"edition": "7-16"}, r"loads\.L\.edition"),
        (TABLE, r"loads\.L\.points"),
        (TABLE | {"points": [[1, 1], [0, 1]]}, r"loads\.L\.points: .*sort"),
        (TABLE | {"points": [[0, 1], [1, 1]], "method": "lateral-force"}, "unknown key"),
        ({"type": "directional", "of": ["E"]}, r"loads\.L\.of"),
        ({"type": "directional", "of": ["E", "W"]}, r"loads\.L\.of"),
    ],
)
def test_refusals_name_the_key(tower, load, words):
    with pytest.raises(InputError, match=words):
        tower({"W": TS, "E": TBDY, "L": load})


@pytest.mark.parametrize(
    ("load", "words"),
    [
        (EN | {"vb": 120}, '"120 km/h"'),
        (EN | {"log_decrement": 0.005}, "2π"),
        (TS | {"cf": 7}, "loads.L.cf"),
        (EC8 | {"ag": 2.5}, '"2.5 m/s2"'),
        (TBDY | {"damping": 0.02}, "5 %"),
        (TBDY | {"method": "lateral-force", "missing_mass": True}, "no effect"),
        (TABLE | {"points": [[0, 9.8], [1, 5]]}, "in g"),
        ({"type": "directional", "of": ["E", "F"]}, "right angles"),
    ],
)
def test_implausible_values_are_doubted(tower, load, words):
    loads = {"E": TBDY, "F": ASCE | {"edition": "7-02", "direction": 45}, "W": EN}
    (warning,) = tower(loads | {"L": load}).warnings
    assert words in warning


@pytest.mark.parametrize(
    ("sets", "words"),
    [
        ({"ULS": "BS8110"}, "TS500"),
        ({"W": "TS500"}, "this name too"),
        ({"ULS": {"code": "TS500", "dead": []}}, "needs a dead load"),
        ({"ULS": {"code": "TS500", "wind": ["W"], "live": ["W"]}}, "one role"),
    ],
)
def test_faulty_sets_are_refused(tower, sets, words):
    with pytest.raises(InputError, match=words):
        tower({"G": {"type": "dead"}, "W": TS}, combination_sets=sets)


def test_a_tower_above_the_eurocodes_range_is_refused_by_clause(run):
    tall = [{"height": 220, "diameter": 16, "thickness": 0.5}]
    with pytest.raises(InputError, match=r"loads\.W\.code: .*1\.1\(2\)"):
        run({"W": EN}, segments=tall, mesh={"around": 12, "size": 20})
