"""Runs one nonlinear load of a tower, without its linear loads and checks."""

from types import SimpleNamespace

from femshell.tower.analysis import find_modes
from femshell.tower.nonlinear.derive import derive_nonlinear


def analysed(tower, name="P"):
    """Return what the load tells the verdict, and its pushover or its histories."""
    modes = find_modes(tower)
    action = derive_nonlinear(tower.loads[name], name, modes.tower_model, modes)
    response = action.cases[name].solve(None)
    solved = SimpleNamespace(responses={name: response}, tower_model=modes.tower_model, modes=modes)
    return action.survival(name, solved), response.result


def stages(pushed):
    """Return the top's displacement, the force, the place and the cause at each stage."""
    return {
        stage: SimpleNamespace(
            top=pushed.at_event(event, pushed.run.at),
            force=pushed.at_event(event, pushed.force),
            **vars(event),
        )
        for stage, event in pushed.run.damage.events.items()
    }
