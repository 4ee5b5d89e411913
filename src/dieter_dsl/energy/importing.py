"""Converts the data of a Dieter.jl run into a case folder."""

from __future__ import annotations

import os
from dataclasses import dataclass
from pathlib import Path

import polars as pl

from dieter_dsl.data.cells import cell_texts
from dieter_dsl.data.files import SETTINGS_FILE
from dieter_dsl.energy.import_sources import read_source
from dieter_dsl.energy.import_tables import convert
from dieter_dsl.errors import DataError, Fault
from dieter_dsl.files import replacing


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


def import_case(source: str | os.PathLike[str], case: str | os.PathLike[str]) -> Imported:
    """Writes the folder `case`, whole or not at all, from a CSV folder or a SQLite database."""
    target = Path(case).expanduser().resolve()
    if target.exists() and (target.is_file() or any(target.iterdir()) or target == Path.cwd()):
        what = "this exists already, and will not be overwritten."
        raise DataError(Fault(str(case), what, "give a new folder."))
    found = read_source(Path(source).expanduser())
    tables, settings = convert(found)
    imported = Imported(tuple(found.assumed), tuple(found.left_out))
    lines = [f"# {line}" for line in f"Imported from Dieter.jl.\n{imported}".splitlines()]
    lines += [f"{name} = {value!r}" for name, value in settings.items()]
    with replacing(Path(case)) as folder:
        folder.mkdir()
        (folder / SETTINGS_FILE).write_text("\n".join(lines) + "\n", encoding="utf-8")
        for name, table in tables.items():
            if len(table):
                text = pl.DataFrame(
                    [cell_texts(c) for c in table if c.is_not_null().any()]
                ).write_csv()
                (folder / f"{name}.csv").write_text(text, encoding="utf-8")
    return imported
