"""What tuned mass dampers do to a mode that vortices excite."""

from __future__ import annotations

from dataclasses import replace

from femshell.text import Text
from femshell.tower.model.bending_modes import BendingMode
from femshell.tower.model.parts.dampers import resonance
from femshell.tower.model.tower_model import TowerModel
from loads.factors import Trace

_MOST = 0.1  # The codes' formulas are for lightly damped towers.


class AddedDamping:
    """The damping ratio that the dampers add to a mode's `own`, at the worst exciting frequency.

    The code may use another `frequency` than the model's, and the dampers are then out of tune.
    """

    def __init__(
        self, tower_model: TowerModel, mode: BendingMode, frequency: float, own: float
    ) -> None:
        self.ratio, self._stroke = 0.0, 0.0
        if tower_model.dampers:
            worst = resonance(tower_model.dampers, replace(mode, period=1 / frequency), own)
            self.ratio = min(worst.damping - own, _MOST)
            self._stroke = float(worst.strokes.max())

    def describe(self, trace: Trace, amplitude: float) -> None:
        """Add the dampers to a derivation in which the mode swings by `amplitude`."""
        if self._stroke:
            if own := trace.factors.get("delta_s"):
                trace.factors["delta_s"] = replace(
                    own, meaning=Text("log decrement, with the dampers")
                )
            source = Text("steady state")
            trace.add("zeta_d", self.ratio, "", source, Text("damping ratio that the dampers add"))
            trace.add(
                "stroke", amplitude * self._stroke, "m", source, Text("largest stroke of a damper")
            )
