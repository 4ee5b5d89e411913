"""Converts the data of a Dieter.jl run."""

from __future__ import annotations

from pathlib import Path

from dieter_dsl.energy.importing.converted import Converted, Imported
from dieter_dsl.energy.importing.dieter_jl.cars_and_heat import heat_tables, vehicle_tables
from dieter_dsl.energy.importing.dieter_jl.sources import read_source
from dieter_dsl.energy.importing.dieter_jl.tables import base_tables


def convert(path: Path) -> Converted:
    source = read_source(path)
    tables, settings = base_tables(source)
    variants = []
    for variant, setting, example, more in (
        ("electric_vehicles", "ev", "10 (million cars)", vehicle_tables(source, tables["load"])),
        ("heat_pumps", "heat", "25 (percent of homes)", heat_tables(source, tables["load"])),
    ):
        if more:
            tables |= more
            variants.append(variant)
            settings[setting] = 0
            source.assumed.append(
                f"{setting} = 0, as the data gives none, so the variant {variant} is idle. "
                f"Set it to, say, {example}."
            )
    source.note_unused_columns()
    notes = Imported(tuple(source.assumed), tuple(source.left_out))
    return Converted("Dieter.jl", tables, settings, notes, variants)
