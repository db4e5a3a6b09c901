"""What the design checks add to the warm run of Ereğli.

Run `python -m benchmarks.check_cost`; it prints a Markdown table.
"""

import argparse
import statistics
from collections.abc import Callable
from functools import partial

from benchmarks.common import print_table, starter, timed
from femshell.tower.analysis import load_tower, solve_tower
from femshell.tower.checks.verdict import check
from femshell.tower.demands.find import find_demands


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=5, help="runs of which to take the median")
    tower = starter("eregli")
    hoops = {f"reinforcement.{i}.hoop_ratio": 0.004 for i in range(len(tower.reinforcement))}
    with_hoops = tower.changed(hoops)
    demands = find_demands(solve_tower(load_tower(with_hoops)))  # Compiles the kernels.
    jobs: dict[str, Callable[[], object]] = {
        "run without the checks": tower.changed({"design": None, "reinforcement": None}).run,
        "run with them, as the example is": tower.run,
        "run with them, with hoops added": with_hoops.run,
        "other steel on the same demands": partial(check, with_hoops, demands),
    }
    rounds = [[timed(job)[0] for job in jobs.values()] for _ in range(parser.parse_args().repeats)]
    times = [statistics.median(column) for column in zip(*rounds, strict=True)]
    print_table(
        "The design checks of Ereğli (target: at most 1.33 times the run without them)",
        ["job", "time, s", "ratio"],
        ([job, f"{t:.2f}", f"{t / times[0]:.2f}"] for job, t in zip(jobs, times, strict=True)),
    )


if __name__ == "__main__":
    main()
