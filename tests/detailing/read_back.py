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


def collars_in(notes):
    """Return the top and the underside of each collar that the notes give."""
    found = (re.search(r"wall above (\S+) overhangs.* down to (\S+) as", note) for note in notes)
    return [[float(z.lstrip("±")) for z in each.groups()] for each in found if each]


def has_slab(geometry, z):
    """Tell whether the walls at a joint lie apart along most of their girth."""
    rays = np.radians(np.arange(0, 90, 3))
    under, over = (
        geometry.profile.faces(rays, z, geometry.segment_at(z, b)) for b in (True, False)
    )
    return (np.minimum(under[1], over[1]) - np.maximum(under[0], over[0]) < 1e-3).mean() > 0.75


def blocks_at_steps(geometry, notes):
    """Yield (inner, outer, low, high) of the concrete that joins two walls, on +X."""
    for z in geometry.joints[1:-1]:
        both = np.array([faces(geometry, at)[:2] for at in (z - 1e-4, z)])
        spans = [(low, top) for top, low in collars_in(notes) if abs(top - z) < 0.006]
        if has_slab(geometry, z):
            half = max(geometry.wall(z, True), geometry.wall(z)) / 2
            spans = spans or [(z - half, z + half)]
        for low, high in spans:
            yield both.min(), both.max(), low, high


def check_cover(tower, rows, cover, notes):
    geometry = tower.geometry()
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
        x, z = points.real, points.imag
        inner, outer, slant = faces(geometry, z)
        clear = np.minimum(outer - x, np.where(inner > 0, x - inner, 1))
        is_covered = (clear - radius) / slant >= cover + 0.008 - 0.0025
        for left, right, low, high in blocks_at_steps(geometry, notes):
            # Where a wall goes on from such a block, a bar needs no cover in that direction.
            within = np.minimum(x - left, right - x) - radius >= cover - 0.0025
            is_covered |= within & (z >= low) & (z <= high)
        assert is_covered.all(), row
    for row in of_parts(rows, "hoop"):
        low, high = span(row)
        size = float(row["radius_m"]) if row["radius_m"] else corners(row).real.max()
        inner, outer, _ = faces(geometry, np.linspace(low + 1e-3, high - 1e-3, 41))
        radius = float(row["diameter_mm"]) / 2e3
        if np.ptp(outer) + np.ptp(inner) < 1e-6:
            assert min(outer[0] - size, size - inner[0]) - radius >= cover - 0.001, row
        assert inner.min() < size < outer.max(), row
    for row in (row for row in of_parts(rows, "tie") if row["shape"] == "link"):
        z = np.linspace(*span(row), 41)[1:-1]
        # Near the corner of a square it lies on the skew.
        is_round = all({*tower.segments[i].shape} == {"circle"} for i in geometry.segment_at(z))
        wall = geometry.wall(z).mean() * (1 if is_round else 1.2)
        assert (
            np.ptp(corners(row).real) + float(row["diameter_mm"]) / 1e3 <= wall - 2 * cover + 0.004
        )
    for row in of_parts(rows, "head", "corner"):
        assert 0 < span(row)[0] <= span(row)[1] < geometry.height, row


def check_anchorage(tower, rows):
    """Bars that start at a step reach 25 diameters beyond it, and so do those under a slab."""
    geometry = tower.geometry()
    for z in geometry.joints[1:-1]:
        under, over = (faces(geometry, at) for at in (z - 1e-4, z))
        for row in of_parts(rows, "vertical", "jamb"):
            line, (low, high) = corners(row), span(row)
            points = np.concatenate([np.linspace(a, b, 200) for a, b in pairwise(line)])
            pieces, middles = np.abs(np.diff(points)), (points[1:] + points[:-1]).imag / 2
            least = 0.025 * float(row["diameter_mm"])
            is_step = max(abs(under[0] - over[0]), abs(under[1] - over[1])) > 0.08
            if is_step and low < z < high - 0.5:
                assert pieces[middles < z].sum() >= least, row
            elif has_slab(geometry, z) and low < z - 0.5 and high > z - 0.1:
                assert pieces[middles > z].sum() >= least, row


def check_laps(tower, rows, notes):
    forbidden, verticals = forbidden_by(notes), of_parts(rows, "vertical")
    assert forbidden == [pytest.approx(tower.design.hinge, abs=0.001)] * bool(tower.design.hinge)
    geometry = tower.geometry()
    slabs = [block[2:] for block in blocks_at_steps(geometry, [])]
    for low, high in forbidden:
        for row in of_parts(rows, "vertical", "jamb"):
            ends = [end for end in span(row) if not any(a < end < b for a, b in slabs)]
            assert not [end for end in ends if low + 1e-3 < end < high - 1e-3], row
    for face, place in (("outer", "outer face"), ("inner", "inner face")):
        starts = Counter()
        for row in (row for row in verticals if row["place"] == place):
            if row["shape"] == "straight" and span(row)[0] > 0:
                # It passes no kink that would take it out of the wall.
                assert len(corners(row)) == 2 or np.ptp(np.angle(np.diff(corners(row)))) <= 0.011
            is_spires = geometry.has_spire and span(row)[1] > geometry.joints[-2]
            starts[span(row)[0], is_spires] += int(row["count"])
        for (z, _), count in starts.items():
            in_collar = any(low <= z < top for top, low in collars_in(notes))
            if z > 0 and np.abs(geometry.joints - z).min() > 0.35 and not in_collar:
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
                is_hooked = np.abs(ends - foot).min() < 0.35, np.abs(ends - top).min() < 0.2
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
    check_cover(tower, rows, cover, notes)
    check_anchorage(tower, rows)
    check_laps(tower, rows, notes)
    check_steel(tower, rows)
    check_fixing(tower, rows, stock)
