"""CPU seconds for a sweep of the carbon price: from the last basis, against fresh solves.

Usage: python benchmarks/resolve.py CASE HOURS [HOURS ...]
"""

import math
import sys
import time

from dieter_dsl import load_model
from dieter_dsl.data import load_case
from dieter_dsl.studies import jobs
from dieter_dsl.workflow.options import RunOptions

PRICES = (0, 20, 40, 60, 80, 100)


def measure(case: str, hours: int) -> str:
    """The first price only gives the basis. Each time is a whole run: build, solve and tables."""
    model, warm = load_model(), jobs.Runner(None)
    seconds = {"fresh": 0.0, "reused": 0.0}
    for price in PRICES:
        data = load_case(model, case, hours=hours, settings={"co2_price": price})
        job, objectives = jobs.Job(model, data, RunOptions(time_limit=300)), []
        for name, runner in ("fresh", jobs.Runner(None)), ("reused", warm):
            started = time.process_time()
            manifest = runner.run(job).result().manifest
            seconds[name] += (time.process_time() - started) * (price != PRICES[0])
            objectives.append(manifest["objective"])
        assert math.isclose(*objectives, rel_tol=1e-6), objectives
    fresh, reused = (total / (len(PRICES) - 1) for total in seconds.values())
    figures = f"{manifest['nonzeros']:,} | {fresh:.2f} | {reused:.2f} | {fresh / reused:.2f}"
    return f"| {hours} | {figures} |"


if __name__ == "__main__":
    jobs.REUSE_UP_TO = sys.maxsize
    print("| Steps | Nonzeros | Fresh (s) | Reused (s) | Ratio |")
    for count in sys.argv[2:]:
        print(measure(sys.argv[1], int(count)), flush=True)
