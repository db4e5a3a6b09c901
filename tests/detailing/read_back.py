"""A schedule's rows as geometry, held against the tower file. It uses nothing of the designer."""

import math
import re
from collections import Counter
from itertools import pairwise

import numpy as np
import pytest


def area(row):
    return math.pi * (float(row["diameter_mm"]) / 1e3) ** 2 / 4


def span(row):
    return float(row["z_from_m"]), float(row["z_to_m"])


def corners(row):
    return np.array([complex(*map(float, each.split())) for each in row["corners_m"].split(";")])


def of_parts(rows, *parts):
    return [row for row in rows if row["part"] in parts]


def forbidden_by(notes):
    """Return the heights between which the notes allow no lap."""
    found = (re.search(r"between (\S+) and (\S+?)[,.] .*lapped or stopped", n) for n in notes)
    return [[float(z.lstrip("±")) for z in each.groups()] for each in found if each]


def faces(geometry, z):
    """Return the inner and the outer face on +X, and the secant of the steeper one's slope."""
    segment = geometry.segment_at(z)
    low, high = geometry.joints[segment], geometry.joints[segment + 1]
    at, under, over = (np.array(geometry.profile.faces(0.0, h, segment)) for h in (z, low, high))
    return *at, np.hypot(1, np.abs(over - under)[1] / (high - low))


def check_cover(tower, rows, cover):
    geometry = tower.geometry()
    steps = geometry.joints[1:-1]
    for row in of_parts(rows, "vertical", "jamb"):
        line, radius = corners(row), float(row["diameter_mm"]) / 2e3
        assert (
            float(row["length_m"]) >= np.abs(np.diff(line)).sum() - 0.011 or "from" in row["note"]
        )
        points = np.concatenate([np.linspace(a, b, 24) for a, b in pairwise(line)])
        assert points.imag.max() <= geometry.height - cover
        if tower.design.footing:
            assert points.imag.min() >= tower.design.footing.cover - tower.foundation.embedment
        points = points[points.imag > 0]
        inner, outer, slant = faces(geometry, points.imag)
        clear = np.minimum(outer - points.real, np.where(inner > 0, points.real - inner, 1))
        # A leg may lie in the slab of a step, which reaches half a wall to each side of it.
        in_slab = (np.abs(points.imag[:, None] - steps) < geometry.wall(steps, True) / 2).any(
            axis=1
        )
        in_slab &= len(line) > 2 and line[0].imag == line[1].imag
        assert ((clear - radius) / slant >= cover + 0.008 - 0.0025)[~in_slab].all(), row
    for row in of_parts(rows, "hoop"):
        low, high = span(row)
        size = float(row["radius_m"]) if row["radius_m"] else corners(row).real.max()
        inner, outer, _ = faces(geometry, np.linspace(low + 1e-3, high - 1e-3, 41))
        radius = float(row["diameter_mm"]) / 2e3
        if np.ptp(outer) + np.ptp(inner) < 1e-6:
            assert min(outer[0] - size, size - inner[0]) - radius >= cover - 0.001, row
        assert inner.min() < size < outer.max(), row
    for row in (row for row in of_parts(rows, "tie") if row["shape"] == "link"):
        wall = geometry.wall(np.linspace(*span(row), 41)[1:-1]).mean()
        assert (
            np.ptp(corners(row).real) + float(row["diameter_mm"]) / 1e3 <= wall - 2 * cover + 0.004
        )
    for row in of_parts(rows, "head", "corner"):
        assert 0 < span(row)[0] <= span(row)[1] < geometry.height, row


def check_laps(tower, rows, notes):
    forbidden, verticals = forbidden_by(notes), of_parts(rows, "vertical")
    assert forbidden == [pytest.approx(tower.design.hinge, abs=0.001)] * bool(tower.design.hinge)
    for low, high in forbidden:
        for row in of_parts(rows, "vertical", "jamb"):
            assert not [end for end in span(row) if low + 1e-3 < end < high - 1e-3], row
    geometry = tower.geometry()
    for face, place in (("outer", "outer face"), ("inner", "inner face")):
        starts = Counter()
        for row in (row for row in verticals if row["place"] == place):
            if row["shape"] == "straight" and span(row)[0] > 0:
                # It passes no kink that would take it out of the wall.
                assert len(corners(row)) == 2 or np.ptp(np.angle(np.diff(corners(row)))) <= 0.011
            is_spires = geometry.has_spire and span(row)[1] > geometry.joints[-2]
            starts[span(row)[0], is_spires] += int(row["count"])
        for (z, _), count in starts.items():
            if z > 0 and np.abs(geometry.joints - z).min() > 0.35:
                zones = [e for e in tower.reinforcement if e.z[0] < z + 6 and e.z[1] > z]
                most = max(getattr(e, face).bars for e in zones if getattr(e, face))
                assert count <= (most + 1) // 2, f"{count} of {most} bars lap at {z} m"


def check_steel(tower, rows):
    """A bar counts in proportion to its anchorage, which is taken as 25 diameters."""
    geometry, verticals = tower.geometry(), of_parts(rows, "vertical")
    for entry in tower.reinforcement:
        low, high = entry.z
        for z in np.arange(low + 0.01, high - 0.11, 0.07):
            given = 0.0
            for row in (row for row in verticals if span(row)[0] < z < span(row)[1]):
                (foot, top), length = span(row), 0.025 * float(row["diameter_mm"])
                ends = np.append(geometry.joints, tower.reinforcement[-1].z[1])
                is_hooked = np.abs(ends - foot).min() < 0.35, np.abs(ends - top).min() < 0.12
                shares = np.where(is_hooked, 1, np.array([z - foot, top - z]) / length)
                given += int(row["count"]) * area(row) * min(*shares, 1)
            assert given >= sum(f.area for f in (entry.outer, entry.inner) if f) * (1 - 1e-6), z
        hoops = [
            row
            for row in of_parts(rows, "hoop")
            if row["place"] == "outer face" and low < sum(span(row)) / 2 < high
        ]
        length = sum(int(r["count"]) * (float(r["length_m"]) - float(r["lap_m"])) for r in hoops)
        z = np.linspace(low, high, 51)[1:] - (high - low) / 100
        rings = np.pi * (geometry.diameter(z) - 2 * entry.cover).mean()
        assert length >= 0.995 * rings * (high - low) / entry.hoops.spacing
        assert all(area(r) == pytest.approx(entry.hoops.area * entry.hoops.spacing) for r in hoops)


def check_fixing(tower, rows, stock):
    assert max(float(row["length_m"]) for row in rows) <= stock + 0.011
    geometry = tower.geometry()
    for below, above in pairwise(tower.reinforcement):
        if not np.isclose(geometry.joints, above.z[0]).any():
            assert below.outer.bars / above.outer.bars in (1, 2)
            assert not above.inner or below.inner.bars / above.inner.bars in (1, 2)
    for entry in tower.reinforcement:
        assert entry.hoops.diameter <= entry.outer.diameter + 1e-9
        in_spire = geometry.has_spire and entry.z[0] >= geometry.joints[-2] - 1e-6
        shapes = tower.segments[int(geometry.segment_at(entry.z[1], True))].shape
        ring = (4 if {*shapes} == {"square"} else np.pi) * (
            geometry.diameter(entry.z[1], True) - 2 * entry.cover - entry.outer.diameter
        )
        clear = ring / entry.outer.bars - entry.outer.diameter
        assert clear >= (0.019 if in_spire else 0.05 + entry.outer.diameter - 0.002)


def check_schedule(tower, rows, notes, cover, stock=12.0):
    check_cover(tower, rows, cover)
    check_laps(tower, rows, notes)
    check_steel(tower, rows)
    check_fixing(tower, rows, stock)
