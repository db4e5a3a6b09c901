"""Records that are joined as separate peaks cannot show that a tower passes."""

from __future__ import annotations

from collections.abc import Iterator

from femshell.results.checks import Check, CheckKind
from femshell.text import Text
from femshell.tower.checks.review import Review
from femshell.tower.schema.records import RecordLoad, simultaneous_records
from femshell.tower.schema.spectrum import DirectionalLoad

COMPONENTS = CheckKind("components acting together", Text("components acting together"))


def check_components(review: Review) -> Iterator[Check]:
    tower = review.tower
    for name, load in tower.loads.items():
        if not isinstance(load, DirectionalLoad) or simultaneous_records(load, tower):
            continue
        if (
            len(records := [part for part in load.of if isinstance(tower.loads[part], RecordLoad)])
            > 1
        ):
            yield Check.not_made(
                COMPONENTS,
                Text(
                    "Strength was not checked under {records:and} acting together: {name} "
                    "joins their separate peaks, which can be unsafe. Name them in the `files` "
                    "of one record load."
                ).format(records=records, name=name),
            )
