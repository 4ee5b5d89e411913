"""Turns Dieter.jl's tables into those of a case."""

from __future__ import annotations

import polars as pl
from polars import col

from dieter_dsl.data.table import listed, same_name
from dieter_dsl.energy.importing.converted import HYDROGEN_MWH_PER_TONNE
from dieter_dsl.energy.importing.dieter_jl.sources import Headings, Source
from dieter_dsl.errors import DataError, Fault

DIETER_JL_INTEREST = 0.04
NO_LIMIT = -1

_PLANT = ["Node", "Tech"]
_NODE = ("Region", "RegionID", "Nodes")
_TIME: Headings = {"Hour": ("TimeIndex",)}
_INCLUDED: Headings = {"IncludeFlag": ("IncludeLevel",)}
_COSTS: Headings = {
    "Lifetime": ("InvestLifetime",),
    "FixedCost": (),
    "VariableCost": ("MarginalCost",),
    "FuelCost": (),
    "Efficiency": (),
}
_TECHNOLOGIES: Headings = {
    "Dispatchable": ("IsDispatchable",),
    "Renewable": ("IsRenewable",),
    "OvernightCost": ("OvernightCostPower",),
    **_COSTS,
    "CarbonContent": (),
    "MaxCapacity": ("MaxInstallable",),
    "MaxEnergy": (),
    "LoadIncreaseCost": (),
    "LoadDecreaseCost": (),
    "CO2_price": (),
}
_STORAGES: Headings = {
    "OvernightCostPower": (),
    "OvernightCostEnergy": (),
    **_COSTS,
    "StartLevel": (),
    "MaxCapacity": ("MaxPower",),
    "MaxEnergy": (),
    "MaxEtoP_ratio": ("MaxEnergyToPowerRatio",),
}
_HYDROGEN: Headings = {
    "OvernightCost": ("H2OvernightCost",),
    **_COSTS,
    "H2Conversion": (),
    "H2Demand": (),
    "StartLevel": (),
}


def base_tables(source: Source) -> tuple[dict[str, pl.DataFrame], dict[str, float]]:
    """The tables and the settings. What was assumed or left out is added to `source`."""
    technologies = _plants(source, "technologies", "Technologies", _TECHNOLOGIES, "map_node_tech")
    storages = _plants(source, "storages", "Storages", _STORAGES, "map_node_storages")
    nodes = _nodes(source, pl.concat([technologies["Node"], storages["Node"]]))
    technologies, storages = (_at_nodes(source, p, nodes) for p in (technologies, storages))
    load, nodes = _load(source, nodes)
    availability, technologies = _availability(source, technologies)
    settings, technologies = _settings(source, technologies)
    if storages["StartLevel"].has_nulls():
        source.assumed.append("A store without a StartLevel starts and ends half full.")
    if storages["MaxEtoP_ratio"].is_not_null().any():
        source.assumed.append("MaxEnergyToPowerRatio is MaxEtoP_ratio, which fixes the duration.")
    tables = {
        "nodes": nodes,
        "technologies": technologies,
        "storages": storages,
        "hydrogen": _hydrogen(source, nodes, load.columns[1:]),
        "arcs": _arcs(source, nodes),
        "load": load,
        "availability": availability,
    }
    return tables, settings


def _names(plants: pl.DataFrame) -> str:
    return listed(map("/".join, plants.select(_PLANT).unique(maintain_order=True).rows()), 30)


def _keep(source: Source, plants: pl.DataFrame, kept: pl.DataFrame, reason: str) -> pl.DataFrame:
    """The rows whose labels are among those kept. The others are noted."""
    dropped = plants.join(kept, on=kept.columns, how="anti", maintain_order="left")
    if len(dropped):
        source.left_out.append(f"{_names(dropped)}: {reason}.")
    return plants.join(kept, on=kept.columns, how="semi", maintain_order="left")


def _plants(source: Source, name: str, key: str, numbers: Headings, mapping: str) -> pl.DataFrame:
    labels = {"Node": _NODE, "Tech": (key, "Technologies", "TechTypeID")}
    plants = source.take(name, labels, numbers, needed=_PLANT)
    limits = col(column for column in numbers if column.startswith("Max"))
    plants = plants.with_columns(limits.replace(NO_LIMIT, None))
    if mapping in source.tables:
        flags = source.take(mapping, labels, _INCLUDED, needed=_PLANT)
        included = flags.filter(col("IncludeFlag").fill_null(1) != 0).select(_PLANT)
        return _keep(source, plants, included, f"not included by {source.tables[mapping].place}")
    if "plant_flags" in source.tables and name not in source.queried:
        flags = source.take("plant_flags", labels, _INCLUDED, needed=_PLANT)
        if len(unlisted := plants.join(flags, on=_PLANT, how="anti", maintain_order="left")):
            source.assumed.append(f"{_names(unlisted)}: included, though not in Map_Region_Tech.")
        off = flags.filter(col("IncludeFlag") == 0)
        included = plants.join(off, on=_PLANT, how="anti").select(_PLANT)
        return _keep(source, plants, included, "the IncludeFlag is 0")
    return plants


def _at_nodes(source: Source, plants: pl.DataFrame, nodes: pl.DataFrame) -> pl.DataFrame:
    return _keep(source, plants, nodes.select("Node"), "not at an included node")


def _nodes(source: Source, used: pl.Series) -> pl.DataFrame:
    if "nodes" not in source.tables:
        names = used.unique(maintain_order=True)
        source.assumed.append(f"Each Region ({listed(names)}) is one TxZone.")
        return pl.DataFrame({"Node": names, "NodeType": "TxZone", "Region": names})
    labels = {
        "Node": ("Nodes", "RegionID"),
        "NodeType": ("NodeTypes", "RegionType"),
        "DemandRegion": (),
        "NodePromote": ("SuperRegion",),
    }
    nodes = source.take("nodes", labels, _INCLUDED, needed=["Node", "NodeType"])
    is_zone = col("NodeType").is_in(["TxZone", "REZone"]) & (col("IncludeFlag").fill_null(1) != 0)
    if len(others := nodes.filter(~is_zone)):
        source.left_out.append(f"The node(s) {listed(others['Node'])}: not an included zone.")
    pairs = source.take("map_node_demand", {"Node": _NODE, "DemandRegion": ()}, _INCLUDED, ["Node"])
    pairs = pairs.filter(col("IncludeFlag").fill_null(1) != 0)
    regions = dict(pl.concat([nodes["Node", "DemandRegion"], pairs[:, :2]]).drop_nulls().rows())
    parent = pl.when(col("NodeType") == "REZone").then("NodePromote")
    zone = pl.when(col("Node").is_in(list(regions))).then("Node").otherwise(parent)
    return nodes.filter(is_zone).select(
        "Node", "NodeType", Region=pl.coalesce(zone, "Node").replace(regions), NodePromote=parent
    )


def _timed(source: Source, name: str, rows: pl.DataFrame) -> pl.DataFrame:
    """Without a TimeIndex, the rows are the hours."""
    if rows["Hour"].null_count() == len(rows):
        return rows.with_columns(Hour=pl.int_range(1, pl.len() + 1).cast(pl.Float64))
    if rows["Hour"].has_nulls():
        where = source.tables[name].where(int(rows["Hour"].is_null().arg_true()[0]))
        raise DataError(Fault(where, "the row has no TimeIndex.", "fill it in."))
    return rows


def _wide(source: Source, name: str, rows: pl.DataFrame) -> pl.DataFrame:
    """From the columns Heading, Hour and Value."""
    if len(twice := rows.filter(rows["Heading", "Hour"].is_duplicated())):
        what = f"{twice['Heading'][0]} has several rows for TimeIndex {twice['Hour'][0]:g}."
        raise DataError(Fault(source.tables[name].place, what, "keep one scenario or year."))
    return rows.pivot("Heading", index="Hour", values="Value").sort("Hour")


def _load(source: Source, nodes: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame]:
    """A load is for a TxZone, or for a region, whose TxZones then serve it together."""
    place = source.tables["load"].place
    labels = {"Node": ("Nodes", "RegionID", "DemandRegion", "Region")}
    rows = source.take("load", labels, {**_TIME, "Load": ("Demand",)}, needed=["Load"])
    zones = nodes.filter(col("NodeType") == "TxZone")
    if not len(rows) or (rows["Node"].has_nulls() and len(zones) != 1):
        what = f"there is no load that can be put at one of the TxZones ({listed(zones['Node'])})."
        raise DataError(Fault(place, what, "give it the columns Nodes, TimeIndex and Load."))
    rows = _timed(source, "load", rows).with_columns(col("Node").fill_null(zones["Node"].first()))
    zone_of: dict[str, str] = {}
    served_by: dict[str, str] = {}
    for label in rows["Node"].unique(maintain_order=True):
        members = zones.filter(col("Node" if label in zones["Node"] else "Region") == label)["Node"]
        if not len(members):
            source.left_out.append(f"The load of {label}: it is no TxZone, nor the region of one.")
            continue
        zone_of[label] = members[0]
        if len(members) > 1:
            served_by |= dict.fromkeys(members, members[0])
            source.assumed.append(f"{listed(members)} serve {label}'s load, put at {members[0]}.")
    if not zone_of:
        what = f"no load is for one of the TxZones ({listed(zones['Node'])}) or their regions."
        raise DataError(Fault(place, what, "use the names of the nodes."))
    heading = col("Node").replace_strict(zone_of, default=None)
    load = _wide(
        source, "load", rows.select("Hour", Heading=heading, Value="Load").drop_nulls("Heading")
    )
    if idle := [z for z in zones["Node"] if z not in load.columns and z not in served_by]:
        source.assumed.append(f"The load is 0 at {listed(idle)}, for which none is given.")
    demand_zone = col("Node").replace_strict(served_by, default=None, return_dtype=pl.String)
    return load.with_columns(pl.lit(0.0).alias(z) for z in idle), nodes.with_columns(
        DemandZone=demand_zone
    )


def _availability(source: Source, plants: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Long, by node and technology; or wide, where a trace serves its technology at every node."""
    variable = plants.filter(col("Dispatchable") == 0).select(_PLANT)
    headings = source.tables["availability"].headings if "availability" in source.tables else []
    if not headings or same_name("Availability", headings):
        labels = {"Node": ("RenewRegionID", *_NODE), "Tech": ("TechTypeID", "Technologies")}
        rows = source.take("availability", labels, {**_TIME, "Availability": ()}, [*_PLANT, "Hour"])
        rows = _timed(source, "availability", rows)
        rows = _keep(source, rows, variable, "a trace that has no non-dispatchable plant")
    else:
        techs = [heading for heading in headings if heading and heading != "TimeIndex"]
        if spare := [tech for tech in techs if tech not in variable["Tech"]]:
            reason = "a trace that has no non-dispatchable plant"
            source.left_out.append(f"{listed(spare, 30)}: {reason}.")
        rows = source.take("availability", {}, {**_TIME, **dict.fromkeys(techs, ())})
        rows = _timed(source, "availability", rows)
        rows = rows.unpivot(index="Hour", variable_name="Tech", value_name="Availability")
        rows = variable.join(rows, on="Tech", maintain_order="left_right")
    served = pl.concat([rows[_PLANT], plants.filter(col("Dispatchable").ne_missing(0))[_PLANT]])
    plants = _keep(source, plants, served, "not dispatchable, and has no trace")
    heading = pl.concat_str(_PLANT, separator="/")
    rows = rows.select("Hour", Heading=heading, Value="Availability")
    return _wide(source, "availability", rows) if len(rows) else rows, plants


def _settings(source: Source, plants: pl.DataFrame) -> tuple[dict[str, float], pl.DataFrame]:
    """The model has one carbon price. What a plant pays above it goes into its FuelCost."""
    scalars = source.take("scalars", {"ScenarioID": ()}, {"InvestInterest": (), "CO2price": ()})
    scenario, interest, general = scalars.row(0) if len(scalars) else (None, None, None)
    if len(scalars) > 1:
        source.assumed.append(f"The first scenario of System_Scalars, {scenario}, applies.")
    if interest is None:
        interest = DIETER_JL_INTEREST
        source.assumed.append(f"interest = {interest}, Dieter.jl's default; the data gives none.")
    source.assumed.append("Steps are one hour long, and there is no renewable target.")
    regional = source.take("carbon_prices", {"Node": _NODE}, {"CO2price": ()}, ["Node"])
    by_node = dict(regional.drop_nulls().rows())
    local = col("Node").replace_strict(by_node, default=None, return_dtype=pl.Float64)
    plants = plants.with_columns(CO2_price=pl.coalesce("CO2_price", local, pl.lit(general)))
    emitters = plants.filter(col("CarbonContent") > 0)
    if len(unpriced := emitters.filter(col("CO2_price").is_null())):
        source.assumed.append(f"{_names(unpriced)}: no carbon price is given, so it is 0.")
    prices = emitters["CO2_price"].fill_null(0).to_list() or [general or 0]
    if max(prices) > min(prices):
        extra = col("CarbonContent") * (col("CO2_price") - min(prices))
        plants = plants.with_columns(FuelCost=col("FuelCost").fill_null(0) + extra.fill_null(0))
        source.assumed.append("co2_price is the lowest carbon price; the rest is in FuelCost.")
    else:
        source.assumed.append(f"co2_price = {min(prices):g}, the price of the plants that emit.")
    return {"interest": interest, "co2_price": min(prices)}, plants.drop("CO2_price")


def _hydrogen(source: Source, nodes: pl.DataFrame, demand_zones: list[str]) -> pl.DataFrame:
    """The CSV folder counts hydrogen in MWh, and the model in tonnes."""
    labels = {"Node": _NODE, "Tech": ("H2Technologies",), "H2Type": (), "Electrolyser": ()}
    plants = source.take("h2_technologies", labels, _HYDROGEN, needed=["Tech", "H2Type"])
    if len(unplaced := plants.filter(col("Node").is_null()).drop("Node")):
        source.assumed.append(f"Hydrogen plants without a Region stand at {listed(demand_zones)}.")
        placed = pl.DataFrame({"Node": demand_zones}).join(unplaced, how="cross")
        plants = pl.concat([plants.drop_nulls("Node"), placed.sort("Node", maintain_order=True)])
    plants = _at_nodes(source, plants, nodes)
    if not len(plants) or plants["H2Conversion"].is_not_null().any():
        return plants
    source.assumed.append(
        f"A tonne of hydrogen holds {HYDROGEN_MWH_PER_TONNE} MWh. That turns each Efficiency into "
        "an H2Conversion, and a gas store's costs per MWh into costs per tonne."
    )
    role, efficiency = col("H2Type"), col("Efficiency").fill_null(1)
    scale = pl.when(role == "GasStorage").then(HYDROGEN_MWH_PER_TONNE).otherwise(1)
    return plants.with_columns(
        col("OvernightCost", "FixedCost", "VariableCost") * scale,
        pl.when(col("FuelCost") != 0).then("Efficiency").alias("Efficiency"),  # else it has no use
        H2Conversion=pl.when(role == "P2G")
        .then(HYDROGEN_MWH_PER_TONNE / efficiency)
        .when(role == "G2P")
        .then(HYDROGEN_MWH_PER_TONNE * efficiency),
    )


def _arcs(source: Source, nodes: pl.DataFrame) -> pl.DataFrame:
    labels = {"From": ("FromNode", "FromNodes"), "To": ("ToNode", "ToNodes")}
    numbers = {
        "TransferCapacity": ("TransferLimit",),
        "TransExpansionCost": ("TxZoneExpansionCost",),
        **_INCLUDED,
    }
    arcs = source.take("arcs", labels, numbers, needed=["From", "To"])
    zones = nodes.filter(col("NodeType") == "TxZone")["Node"].to_list()
    joins_zones = col("From").is_in(zones) & col("To").is_in(zones)
    included = joins_zones & (col("IncludeFlag").fill_null(1) != 0)

    def names(condition: pl.Expr) -> str:
        return listed(map(" to ".join, arcs.filter(condition)["From", "To"].rows()))

    if dropped := names(~included):
        source.left_out.append(f"The arc(s) {dropped}: not included, or not between two TxZones.")
    if unknown := names(included & col("TransferCapacity").is_null()):
        source.assumed.append(f"TransferCapacity is 0 on {unknown}, for which none is given.")
    unlimited = col("TransferCapacity").replace(NO_LIMIT, float("inf"))
    return arcs.filter(included).drop("IncludeFlag").with_columns(unlimited)
