"""A case that an importer has made, and how it is written."""

from __future__ import annotations

import json
from dataclasses import dataclass, field
from pathlib import Path

import polars as pl

from dieter_dsl.data.cells import cell_texts
from dieter_dsl.data.files import SETTINGS_FILE
from dieter_dsl.files import replacing

HYDROGEN_MWH_PER_TONNE = 33.33
MOST_CELLS_IN_CSV = 1_000_000


@dataclass(frozen=True)
class Imported:
    """Where the case differs from its source."""

    assumed: tuple[str, ...]
    left_out: tuple[str, ...]

    def __str__(self) -> str:
        parts = {"Assumed": self.assumed, "Left out": self.left_out}
        return "\n".join(
            "\n  - ".join([f"{title}:", *notes]) for title, notes in parts.items() if notes
        )


@dataclass
class Converted:
    origin: str
    tables: dict[str, pl.DataFrame]
    settings: dict[str, float]
    notes: Imported
    variants: list[str] = field(default_factory=list)

    def write(self, case: Path) -> None:
        """The folder appears whole or not at all."""
        comments = f"Imported from {self.origin}.\n{self.notes}".splitlines()
        lines = [f"# {line}" for line in comments]
        if self.variants:
            lines.append(f"variants = {json.dumps(self.variants)}")
        lines += [f"{name} = {value!r}" for name, value in self.settings.items()]
        with replacing(case) as folder:
            folder.mkdir()
            (folder / SETTINGS_FILE).write_text("\n".join(lines) + "\n", encoding="utf-8")
            for name, table in self.tables.items():
                if len(table):
                    _write_table(table, folder, name)


def _write_table(table: pl.DataFrame, folder: Path, name: str) -> None:
    columns = [column for column in table if column.is_not_null().any()]
    if len(table) * len(columns) > MOST_CELLS_IN_CSV:
        with (folder / f"{name}.parquet").open("wb") as file:
            pl.DataFrame(columns).write_parquet(file)
    else:
        text = pl.DataFrame([cell_texts(column) for column in columns]).write_csv()
        (folder / f"{name}.csv").write_text(text, encoding="utf-8")
