"""Writes a case for model.py: python make_case.py FOLDER TECHNOLOGIES."""

import sys
from pathlib import Path

import polars as pl

folder, count = Path(sys.argv[1]), int(sys.argv[2])
folder.mkdir()
numbers = pl.int_range(count, eager=True)
years = pl.DataFrame({"Year": range(2030, 2040)})


def ratios(shifts: list[int], value: float) -> pl.DataFrame:
    pairs = [pl.DataFrame({"Tech": numbers, "Fuel": (numbers + k) % count}) for k in shifts]
    return pl.concat(pairs).join(years, how="cross").with_columns(Value=value)


pl.DataFrame({"Tech": numbers}).write_csv(folder / "techs.csv")
pl.DataFrame({"Fuel": numbers, "Emission": numbers % 2}).write_csv(folder / "fuels.csv")
ratios([0, 1], 1).write_csv(folder / "output.csv")
ratios([7], 0.5).write_csv(folder / "input.csv")
