"""Turns Dieter.jl's folders ev and heat, which know one node, into tables by node."""

from __future__ import annotations

from collections.abc import Iterable

import polars as pl
from polars import col

from dieter_dsl.data.table import listed
from dieter_dsl.energy.importing.dieter_jl.sources import Source

Tables = dict[str, pl.DataFrame]


def vehicle_tables(source: Source, load: pl.DataFrame) -> Tables:
    if not _is_usable(source, "ev", ["ev_power", "ev_demand"], len(load)):
        return {}
    numbers = {
        "EvEfficiency": ("Efficiency",),
        "EvFeedCost": ("MarginalCost",),
        **dict.fromkeys(["EvShare", "EvCapacity", "EvType", "EvFuel"], ()),
    }
    fleets = source.take("ev", {"EV": ()}, numbers, needed=["EV", "EvShare", "EvCapacity"])
    zones = _zones(source, load, "Cars")
    return {
        "ev_fleets": _shared_out(fleets, zones, ["EvShare"]),
        "ev_power": _series(source, "ev_power", fleets["EV"], load, zones),
        "ev_demand": _series(source, "ev_demand", fleets["EV"], load, zones),
    }


def heat_tables(source: Source, load: pl.DataFrame) -> Tables:
    if not _is_usable(source, "heat", ["heat_demand", "dhw_demand", "temperature"], len(load)):
        return {}

    def take(name: str, labels: list[str], numbers: list[str]) -> pl.DataFrame:
        return source.take(name, dict.fromkeys(labels, ()), dict.fromkeys(numbers, ()), labels)

    sizes = ["AreaFloor", "MaxLevel"]
    retained = "StaticEfficiency"
    buildings = take(
        "buildings", ["BuildingType"], [*sizes, "TemperatureSink", "TemperatureSource"]
    )
    pumps = take("heat_technologies", ["HeatingType"], ["DynamicEfficiency", "Outside", retained])
    heating = take("heat", ["BuildingType", "HeatingType"], ["HeatShare", "HeatMaxPower", retained])
    by_type = dict(pumps["HeatingType", retained].rows())
    usual = col("HeatingType").replace_strict(by_type, default=None, return_dtype=pl.Float64)
    heating = heating.with_columns(col(retained).fill_null(usual))
    outside = pumps.filter(col("Outside") == 1)["HeatingType"]
    zones = _zones(source, load, "Buildings")
    return {
        "heat_technologies": pumps.drop(retained),
        "buildings": _shared_out(buildings, zones, sizes),
        "heating": _shared_out(heating, zones, ["HeatMaxPower"]),
        "heat_demand": _series(source, "heat_demand", buildings["BuildingType"], load, zones),
        "dhw_demand": _series(source, "dhw_demand", buildings["BuildingType"], load, zones),
        "temperature": _series(source, "temperature", outside, load, zones),
    }


def _is_usable(source: Source, folder: str, series: list[str], hours: int) -> bool:
    """A folder that was read is left out if its series end before the load does."""
    if folder not in source.tables:
        return False
    if short := [name for name in series if len(source.tables[name].rows) < hours]:
        source.left_out.append(f"The folder {folder}: {listed(short)} is shorter than the load.")
        source.tables = {
            name: table
            for name, table in source.tables.items()
            if not table.place.startswith(f"{folder}/")
        }
    return not short


def _zones(source: Source, load: pl.DataFrame, noun: str) -> pl.DataFrame:
    """Each zone that has a load, with its share of it."""
    totals = load.drop("Hour").sum().unpivot(variable_name="Node", value_name="share")
    if len(totals) == 1:
        return totals.with_columns(share=1.0)
    zones = totals.filter(col("share") > 0).with_columns(col("share") / col("share").sum())
    source.assumed.append(f"{noun} are spread over {listed(zones['Node'])} as the load is.")
    return zones


def _shared_out(rows: pl.DataFrame, zones: pl.DataFrame, amounts: list[str]) -> pl.DataFrame:
    placed = zones.join(rows, how="cross", maintain_order="left_right")
    return placed.with_columns(col(amounts) * col("share")).drop("share")


def _series(
    source: Source, name: str, members: Iterable[str], load: pl.DataFrame, zones: pl.DataFrame
) -> pl.DataFrame:
    """The same trace serves every zone. Its rows are the load's hours, in order."""
    wanted = list(members)
    if not wanted:
        return pl.DataFrame()
    traces = source.take(name, {}, dict.fromkeys(wanted, ()), needed=wanted).head(len(load))
    return load.select("Hour").with_columns(
        trace.alias(f"{zone}/{trace.name}") for zone in zones["Node"] for trace in traces
    )
