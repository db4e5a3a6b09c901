"""fields.npz: all that results.json does not hold, so that results reopen without solving.

It is plain arrays and one JSON index. Nothing in it is pickled. The names of the cases' and the
mesh's attributes are part of the format.
"""

import json
from pathlib import Path
from typing import Any

import numpy as np

from femshell.algebra import Case, Envelope, Mean, Peak, Spectral, Static, Steps, Sum, Unsigned
from femshell.text import Text, restored, stored
from meshes.mesh import Attachment, Mesh

_INDEX = "index"
UNSAVED = "_station_force"  # The quantity that serves the design checks alone.
# Each kind of case, and the attributes that its constructor takes.
_CASES: dict[str, tuple[type[Case], tuple[str, ...]]] = {
    "static": (Static, ("values",)),
    "peak": (Peak, ("values",)),
    "spectral": (Spectral, ("values", "modal", "absolute")),
    "steps": (Steps, ("values", "lowest", "terms", "weights")),
    "combination": (Sum, ("terms",)),
    "envelope": (Envelope, ("cases",)),
    "unsigned": (Unsigned, ("cases", "rule")),
    "mean": (Mean, ("cases",)),
}


class _Packer:
    def __init__(self) -> None:
        self.arrays: dict[str, Any] = {}
        self.recipes: list[Any] = []
        self._numbers: dict[Case, int] = {}  # Many combinations share one case.

    def pack(self, value: Any) -> Any:
        if isinstance(value, np.ndarray) and value.dtype != object:
            self.arrays[key := f"a{len(self.arrays)}"] = value
            return {"array": key}
        if isinstance(value, Text):
            return {"text": stored(value)}
        if isinstance(value, Case):
            if value not in self._numbers:
                kind = next(kind for kind, (made, _) in _CASES.items() if type(value) is made)
                self.recipes.append([kind, *(self.pack(vars(value)[a]) for a in _CASES[kind][1])])
                self._numbers[value] = len(self.recipes) - 1
            return {"case": self._numbers[value]}
        if isinstance(value, Mesh | Attachment):
            return {"mesh" if isinstance(value, Mesh) else "attachment": self.pack(vars(value))}
        if isinstance(value, dict):
            kept = {str(key): item for key, item in value.items() if key != UNSAVED}
            return {"dict": {key: self.pack(item) for key, item in kept.items()}}
        if isinstance(value, list | tuple | np.ndarray):
            return [self.pack(item) for item in value]
        return value.item() if isinstance(value, np.generic) else value


def save(path: Path, contents: dict[str, Any]) -> None:
    """Write nested dicts and lists of plain values, arrays, meshes and cases."""
    packer = _Packer()
    index = json.dumps({"contents": packer.pack(contents), "cases": packer.recipes})
    packer.arrays[_INDEX] = np.frombuffer(index.encode(), dtype=np.uint8)
    np.savez(path, **packer.arrays)


def load(path: Path) -> dict[str, Any]:
    """Return what `save` was given."""
    with path.open("rb") as file, np.load(file, allow_pickle=False) as arrays:
        index, cases = json.loads(arrays[_INDEX].tobytes()), list[Case]()
        for kind, *parts in index["cases"]:
            cases.append(_CASES[kind][0](*_unpack(parts, arrays, cases)))
        return _unpack(index["contents"], arrays, cases)


def _unpack(value: Any, arrays: Any, cases: list[Case]) -> Any:
    match value:
        case {"array": key}:
            return arrays[key]
        case {"text": text}:
            return restored(text)
        case {"case": number}:
            return cases[number]
        case {"mesh": parts}:
            return Mesh(**_unpack(parts, arrays, cases))
        case {"attachment": parts}:
            return Attachment(**_unpack(parts, arrays, cases))
        case {"dict": items}:
            return {key: _unpack(item, arrays, cases) for key, item in items.items()}
        case list():
            return [_unpack(item, arrays, cases) for item in value]
    return value
