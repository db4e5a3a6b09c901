"""Nonprismatic frames, as short prismatic elements that have the flexibility of each part."""

from __future__ import annotations

from dataclasses import astuple, dataclass, replace

import numpy as np

from femshell._types import FloatArray, IntArray
from femshell.elements.frame_section import FrameSection
from femshell.sap2000.structure.draft import Draft
from femshell.sap2000.structure.sections import SECTION_FACTORS, frame_section
from femshell.sap2000.tables.table import Names, SapTable

SEGMENTS = "FRAME SECTION PROPERTIES 05 - NONPRISMATIC"
_STEP = 0.05  # Most change of a property along one element. A cantilever is then within 0.03 %.
_MOST_PIECES = 60
_GAUSS = np.polynomial.legendre.leggauss(4)
_ORDER = [0, 4, 5, 1, 2, 3, 0, 0]  # From a section's fields to its factors, mass and weight last.


def with_materials(draft: Draft, sections: SapTable) -> SapTable:
    """Give each nonprismatic section the material of the section that it starts with."""
    segments, names = draft[SEGMENTS][::-1], sections.define("SectionName", "section")
    if not len(segments):
        return sections
    materials = sections.texts("Material", "").copy()
    starts = segments.lookup("StartSect", names)
    materials[segments.lookup("SectionName", names)] = materials[starts]
    return replace(sections, columns=sections.columns | {"material": materials})


@dataclass(frozen=True)
class Taper:
    """A nonprismatic section. Its properties are A, As2, As3, J, I22, I33, mass and weight."""

    section: FrameSection  # The largest of each property.
    rows: IntArray  # (segments, 2): the sections at their ends.
    ends: FloatArray  # (segments, 2, 8): factors on those of ``section``.
    powers: FloatArray  # (segments, 8): this root of each is linear along the segment.
    absolute: FloatArray
    variable: FloatArray

    @classmethod
    def read(cls, draft: Draft, sections: SapTable, number: int) -> Taper:
        names, table = Names(sections.texts("SectionName"), "section"), draft[SEGMENTS]
        table = table[table.lookup("SectionName", names) == number]
        sections[[number]].refuse(not len(table), f'it has no row in "{SEGMENTS}"; give it one')
        rows = np.column_stack([table.lookup(key, names) for key in ("StartSect", "EndSect")])
        used = sections[rows.ravel()]
        table.refuse(
            "nonprismatic" in used.words("Shape", "") or len(set(used.words("Material"))) > 1,
            "the sections at its ends must be prismatic and of one material; divide the frame",
        )
        values = np.array(
            [astuple(frame_section(used[[n]], draft.units.length)) for n in range(len(used))]
        )
        table.refuse(values[:, 6].any(), "a taper with a product of inertia is not supported")
        largest = values.max(axis=0)
        factors = (values / np.where(largest > 0, largest, 1.0))[:, _ORDER]
        powers = np.ones((len(table), 8))
        for column, key in ((4, "EI22Var"), (5, "EI33Var")):
            powers[:, column] += table.choices(key, ("Linear", "Parabolic", "Cubic"), "Linear")
        fixed = table.choices("LengthType", ("Variable", "Absolute"), "Variable") == 1
        lengths = np.zeros((2, len(table)))
        lengths[0, fixed] = table[fixed].positive("AbsLength") * draft.units.length
        lengths[1, ~fixed] = table[~fixed].positive("VarLength", 1.0)
        ends = (factors * used.amounts(SECTION_FACTORS, 1.0)).reshape(-1, 2, 8)
        return cls(FrameSection(*largest.tolist()), rows, ends, powers, *lengths)

    def joints(self, length: float) -> FloatArray:
        """Return where the segments meet. Absolute lengths that do not fit are scaled."""
        rest = length - self.absolute.sum()
        spans = self.absolute + max(rest, 0.0) * self.variable / (self.variable.sum() or 1.0)
        return np.r_[0.0, np.cumsum(spans)] * length / spans.sum()


@dataclass(frozen=True)
class TaperedFrame:
    """A taper laid along one frame. Places are shares of the frame's length."""

    taper: Taper
    joints: FloatArray  # Of the segments; they reach beyond a frame that is a part of the taper.
    clear: tuple[float, float]  # Between the end offsets, along which the section is constant.

    def breaks(self) -> FloatArray:
        """Return the places between which no property changes by more than a step."""
        ends = np.maximum(self.taper.ends, 1e-3 * self.taper.ends.max(axis=1, keepdims=True))
        change = np.abs(np.diff(np.log(ends + 1e-300), axis=1)).max(axis=(1, 2))
        counts = np.ceil(change / _STEP).clip(1, _MOST_PIECES).astype(int)
        spans = zip(self.joints, self.joints[1:], counts + 1, strict=False)
        places = np.unique(np.concatenate([np.linspace(*span) for span in spans]))
        return places[(places > self.clear[0] + 1e-4) & (places < self.clear[1] - 1e-4)]

    def locate(self, places: FloatArray) -> tuple[IntArray, FloatArray]:
        """Return the segment at each place, and the share of the way along it."""
        places = places.clip(self.clear[0] + 1e-9, self.clear[1] - 1e-9)
        segment = (np.searchsorted(self.joints, places) - 1).clip(0, len(self.joints) - 2)
        span = np.maximum(np.diff(self.joints), 1e-12)[segment]
        return segment, ((places - self.joints[segment]) / span).clip(0.0, 1.0)

    def factors(self, boxes: FloatArray) -> FloatArray:
        """Return (elements, 8): the mean flexibility, inverted, and the mean mass and weight."""
        low, high = boxes.clip(*self.clear).T[..., None]
        segment, along = self.locate(low + (high - low) * (1 + _GAUSS[0]) / 2)
        powers = self.taper.powers[segment]
        first, last = np.moveaxis(self.taper.ends[segment], 2, 0) ** (1 / powers)
        values = (first + (last - first) * along[..., None]) ** powers
        means = _GAUSS[1] / 2 @ values
        harmonic = 1 / (_GAUSS[1] / 2 @ (1 / np.maximum(values, 1e-300)))
        means[:, :6] = np.where(means > 0, harmonic, 0.0)[:, :6]
        return means


def tapered_frames(
    draft: Draft, names: Names, sections: SapTable, lengths: FloatArray, offsets: FloatArray
) -> dict[int, TaperedFrame]:
    """Return the nonprismatic frames by number, given all frames' lengths and end offsets."""
    table, known = (
        draft["FRAME SECTION ASSIGNMENTS"],
        Names(sections.texts("SectionName"), "section"),
    )
    table = table[table.words("AnalSect") != "none"]
    numbers = table.lookup("AnalSect", known)
    tapers: dict[int, Taper] = {}
    frames = {}
    for at in np.flatnonzero(sections.words("Shape", "")[numbers] == "nonprismatic"):
        row, number = table[[at]], int(numbers[at])
        if number not in tapers:
            tapers[number] = Taper.read(draft, sections, number)
        frame = int(row.lookup("Frame", names)[0])
        length, (first, last) = lengths[frame], offsets[frame]
        row.refuse(first + last >= length, "its end offsets leave no clear length; shorten them")
        whole, start = length, 0.0
        if row.words("NPSectType", "default")[0] == "advanced":
            whole = row.amounts("NPSectLen")[0, 0] * draft.units.length or length
            start = row.amounts("NPSectRD")[0, 0] * whole
            row.refuse(
                start + length > whole * (1 + 1e-3),
                "the frame runs beyond its nonprismatic section; correct NPSectLen or NPSectRD",
            )
        joints = (tapers[number].joints(whole - first - last) + first - start) / length
        frames[frame] = TaperedFrame(tapers[number], joints, (first / length, 1 - last / length))
    return frames
