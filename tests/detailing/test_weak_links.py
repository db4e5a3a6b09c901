"""A transition that carries its design loads, but would break before the hinge has yielded."""

import pytest

from benchmarks.design_towers import random_tower
from femshell.design.mending import ShellMender
from femshell.design.outline import completed
from femshell.design.trial import proved, rechosen, try_tower
from femshell.design.weak_links import weak_links
from femshell.tower.model.cracked.causes import CRUSHING


@pytest.mark.shell
@pytest.mark.states
def test_a_transition_that_would_shear_through_gets_cross_ties(monkeypatch):
    monkeypatch.setattr("femshell.design.trial.weak_links", lambda *_: [])
    trial = proved(try_tower(completed(random_tower(18, "TS500"))[0], print), print)
    (link,) = weak_links(trial.chooser, trial.choice)
    assert trial.choice.checked.verdict.passes
    assert 5.9 < link.z < 7.9 and link.utilisation > 1 and "ties" in link.mend
    assert ShellMender(trial.chooser).mend([link], trial.choice)
    left = list(weak_links(trial.chooser, rechosen(trial.chooser).choice))
    assert all(each.cause is CRUSHING and each.utilisation < link.utilisation for each in left)
