"""Reads a network with PyPSA, which knows its own older files and its standard types of line."""

from __future__ import annotations

import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from dieter_dsl.data.table import listed
from dieter_dsl.energy.importing.from_pypsa.assets import Asset, Network
from dieter_dsl.errors import DataError, Fault

_MAPPED = (
    *("Bus", "Carrier", "Load", "Generator", "StorageUnit", "Store"),
    *("Line", "Transformer", "Link", "GlobalConstraint"),
)
# These do not enter PyPSA's optimisation, or only through the reactances.
_HARMLESS = ("LineType", "TransformerType", "ShuntImpedance", "Shape", "SubNetwork")
_NETCDF_STARTS = (b"\x89HDF", b"CDF")
_LEAST_VERSION = (1, 4)


def is_network(path: Path) -> bool:
    if path.is_dir():
        return (path / "buses.csv").is_file()
    try:
        with path.open("rb") as file:
            return path.suffix.lower() == ".nc" or file.read(4).startswith(_NETCDF_STARTS)
    except OSError as error:
        what = f"it cannot be read: {error.strerror}."
        raise DataError(Fault(str(path), what, "check that you may read it.")) from None


def read_network(path: Path) -> Network:
    pypsa = _import_pypsa(path)
    # PyPSA would ask GitHub for its latest version.
    with _quiet(), pypsa.option_context("general.allow_network_requests", False):
        source = pypsa.Network()
        try:
            (source.import_from_csv_folder if path.is_dir() else source.import_from_netcdf)(path)
            source.calculate_dependent_values()
        except Exception as error:  # PyPSA has no error class of its own for a bad file
            what = f"PyPSA cannot read this as a network ({type(error).__name__}: {error})."
            fix = "export it again, with export_to_netcdf or export_to_csv_folder."
            raise DataError(Fault(str(path), what, fix)) from None
        _refuse_other_problems(source, path)
        return _network(source, path.resolve().name)


def _import_pypsa(path: Path) -> Any:
    fix = 'run `pip install "pypsa>=1.4"`, or `pip install ".[pypsa]"` in a clone.'
    try:
        import pypsa
    except ImportError:
        raise DataError(Fault(str(path), "reading a network needs PyPSA.", fix)) from None
    if tuple(int(part) for part in pypsa.__version__.split(".")[:2]) < _LEAST_VERSION:
        raise DataError(Fault(str(path), f"PyPSA {pypsa.__version__} is too old.", fix))
    return pypsa


@contextmanager
def _quiet() -> Iterator[None]:
    """PyPSA's remarks are about its own interface and versions."""
    logger, root = logging.getLogger("pypsa"), logging.getLogger()
    level, handler = logger.level, logging.NullHandler()
    root.addHandler(handler)  # or PyPSA would set up the whole program's logging
    logger.setLevel(logging.CRITICAL)
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    finally:
        logger.setLevel(level)
        root.removeHandler(handler)


def _refuse_other_problems(source: Any, path: Path) -> None:
    if source.components["Bus"].static.empty:
        what, fix = "this is no PyPSA network: it has no buses.", "give a file that PyPSA exported."
    elif source.has_periods:
        what = "the network has investment_periods, and a case is one year."
        fix = "export each period as a network of its own; `dieter pathway` links years."
    elif source.has_risk_preference:
        what = "the network has a risk_preference, and weather_years minimises the expected cost."
        fix = "export it without one."
    else:
        return
    raise DataError(Fault(str(path), what, fix))


def _network(source: Any, place: str) -> Network:
    weights = {use: column.to_numpy(float) for use, column in source.snapshot_weightings.items()}
    scenarios = dict(source.scenario_weightings["weight"]) if source.has_scenarios else {}
    network = Network(place, source.snapshots, weights, scenarios)
    for components in source.components:
        kind = components.name
        if components.static.empty or kind in _HARMLESS:
            continue
        assets = _assets(components, network)
        if kind in _MAPPED:
            network.assets[kind] = assets
        for asset in assets if kind not in _MAPPED else ():
            asset.refuse("", "a case has nothing that stands for this kind of component")
    buses = {bus.name for bus in network.assets["Bus"]}
    for asset in (asset for assets in network.assets.values() for asset in assets):
        for end in asset.values.keys() & {"bus", "bus0", "bus1"}:
            if asset.kind != "GlobalConstraint" and asset.text(end) not in buses:
                asset.refuse(end, "there is no such bus")
    for use, weight in weights.items():
        if not np.all(np.isfinite(weight) & (weight >= 0)) or not weight.any():
            reason = "a weight is negative or missing, or all are 0"
            network.refusals["snapshot_weightings", use, reason].append(place)
    network.stop_if_refused()
    return network


def _assets(components: Any, network: Network) -> list[Asset]:
    kind, known, static = components.name, components.defaults, components.static
    defaults = dict(known["default"][known["status"] != "Output"])
    if "capital_cost" in defaults:
        costs = components.periodized_cost.to_series()
        if network.scenarios:
            costs = costs.reorder_levels(static.index.names)
        static = static.assign(yearly_cost=costs)
    rows = static.to_dict("index")
    series = {
        attribute: {key: column.to_numpy(float) for key, column in table.items()}
        for attribute, table in components.dynamic.items()
        if attribute in defaults and not table.empty
    }
    assets, inactive = [], []
    for name in static.index.unique("name"):
        keys = [(scenario, name) for scenario in network.scenarios] or [name]
        values = {
            attribute: _value(
                [series.get(attribute, {}).get(key, rows[key][attribute]) for key in keys],
                len(network.snapshots),
            )
            for attribute in static.columns
        }
        changed = {a for a in defaults.keys() & values.keys() if _differs(values[a], defaults[a])}
        asset = Asset(kind, str(name), values, changed, network.refusals)
        if "active" not in defaults or asset.flag("active"):
            assets.append(asset)
        else:
            inactive.append(asset.name)
    for attribute, curves in components.piecewise.items():
        if curves is not None and not curves.empty:
            names = map(str, curves.columns.unique("name"))
            network.refusals[kind, attribute, "it is piecewise"].extend(names)
    if inactive:
        network.left_out.append(f"{kind} {listed(inactive)}: not active.")
    own = [c for c in components.static if c not in known.index and c not in ("v_nom", "country")]
    own += [
        a for a, table in components.dynamic.items() if a not in known.index and not table.empty
    ]
    if own:
        columns = listed(map(str, dict.fromkeys(own)), 12)
        network.left_out.append(f"{kind}: {columns}, which PyPSA's optimisation does not know.")
    return assets


def _value(by_scenario: list[Any], snapshots: int) -> Any:
    """One value if it is the same everywhere, and else an array with a row for each scenario."""
    first = by_scenario[0]
    if len(by_scenario) == 1 and not isinstance(first, np.ndarray):
        return first
    if not all(isinstance(v, np.ndarray | int | float) for v in by_scenario):
        return first if len(set(map(str, by_scenario))) == 1 else np.array(by_scenario, object)
    array = np.array([np.broadcast_to(v, snapshots) for v in by_scenario], float)
    for part in array[0, 0], array[:1]:
        if np.array_equal(array, np.broadcast_to(part, array.shape), equal_nan=True):
            return part if part.ndim else float(part)
    return array


def _differs(value: Any, default: Any) -> bool:
    if isinstance(value, np.ndarray):
        return True
    if value is None or value != value:
        return not (isinstance(default, str) or default != default)
    return bool(value != default)
