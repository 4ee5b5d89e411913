"""CPU seconds to read and compile a case for k weather years, against those for the plain model.

Each weather year has series of its own. Usage: python benchmarks/members.py CASE K [K ...]
"""

import statistics
import sys
import time
from pathlib import Path

import polars as pl

from dieter_dsl import Model, load_model
from dieter_dsl.compiler.lowering import Lowering
from dieter_dsl.data import load_case

REPEATS = 9


def measure(model: Model, case: Path, tables: dict[str, object]) -> tuple[int, float]:
    seconds = []
    for _ in range(REPEATS):
        started = time.process_time()
        program = Lowering(model, load_case(model, case, tables=tables)).program()
        seconds.append(time.process_time() - started)
    return program.nonzero_count, statistics.median(seconds)


def main(case: Path, counts: list[int]) -> None:
    series = {
        name: pl.read_csv(case / f"{name}.csv", infer_schema_length=None)
        for name in ("load", "availability")
    }
    nonzeros, plain = measure(load_model(), case, dict(series))
    print("| Weather years | Nonzeros | Seconds | Against k plain builds |")
    print(f"| none | {nonzeros:,} | {plain:.2f} | |")
    model = load_model("dieter", ["weather_years"])
    for count in counts:
        tables: dict[str, object] = {"weather": list(range(count))}
        for name, table in series.items():
            tables[name] = pl.concat(table.with_columns(Weather=year) for year in range(count))
        nonzeros, seconds = measure(model, case, tables)
        print(f"| {count} | {nonzeros:,} | {seconds:.2f} | {seconds / (count * plain):.2f} |")


if __name__ == "__main__":
    main(Path(sys.argv[1]), [int(count) for count in sys.argv[2:]])
