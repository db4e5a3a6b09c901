"""The spectra by which nonlinear loads are judged, as the verdict takes them."""

from __future__ import annotations

from collections.abc import Iterator

from femshell.text import Text
from femshell.tower.schema.fields import Load, WholeTower
from femshell.tower.schema.spectrum import EurocodeSpectrum, SpectrumLoad, Tec2007Spectrum

_DAMPING = 0.05  # The yielding is in the analysis, so it must not lower the spectrum as well.


def judged_spectrum(tower: WholeTower, name: str) -> SpectrumLoad:
    """Return a spectrum load whose elastic spectrum is no lower than its code allows."""
    load = tower.loads[name]
    assert isinstance(load, SpectrumLoad)
    return load.model_copy(update=_corrections(tower, name))


def corrected_spectra(load: Load, tower: WholeTower) -> Iterator[str]:
    """Say where the spectra of a nonlinear load are not taken as they are written."""
    for name in load.serves(tower):
        for key, value in _corrections(tower, name).items():
            text = Text("for the verdict, it takes {name} with {key} = {value:g}")
            yield text.format(name=name, key=key, value=value)


def _corrections(tower: WholeTower, name: str) -> dict[str, float]:
    load = tower.loads[name]
    # The other codes' elastic spectra depend on neither the importance nor the damping.
    if not (tower.is_checked and isinstance(load, EurocodeSpectrum | Tec2007Spectrum)):
        return {}
    found = {"I": load.importances[0]} if load.importances[0] > load.I else {}
    if load.corrects_damping and load.damping > _DAMPING:
        found["damping"] = _DAMPING
    recorded = (tower.design and tower.design.departures) or {}
    return load.assumed() | {k: v for k, v in found.items() if f"loads.{name}.{k}" not in recorded}
