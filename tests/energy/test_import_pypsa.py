"""A PyPSA network becomes a case with PyPSA's optimum, or is refused."""

import sys

import numpy as np
import pytest
from helpers import SHARED, dieter, needs_shared
from pytest import approx
from random_networks import random_network

from dieter_dsl import DataError, solve
from dieter_dsl.energy.importing import import_case

pytestmark = pytest.mark.filterwarnings("ignore::FutureWarning", "ignore::DeprecationWarning")


@pytest.fixture(scope="module")
def pypsa():
    pypsa = pytest.importorskip("pypsa")
    with pypsa.option_context("general.allow_network_requests", False):
        yield pypsa


@pytest.fixture
def small(pypsa):
    """Power costs 10 at A, and 100 at B, which needs 50 MW. A line carries 20."""
    network = pypsa.Network(snapshots=[0, 1])
    network.add("Bus", ["A", "B"])
    network.add("Generator", ["coal", "oil"], bus=["A", "B"], p_nom=99, marginal_cost=[10, 100])
    network.add("Load", "town", bus="B", p_set=50)
    network.add("Line", "wire", bus0="A", bus1="B", x=1, s_nom=20)
    return network


def converted(network, folder):
    network.export_to_csv_folder(folder / "network")
    import_case(folder / "network", folder / "case")
    return folder / "case"


def prices_of(network):
    assert network.optimize(include_objective_constant=False, log_to_console=False)[0] == "ok"
    return network.buses_t.marginal_price


@pytest.mark.slow
def test_the_command_takes_a_csv_folder_and_lists_what_it_leaves_out(small, tmp_path):
    small.add("Generator", "closed", bus="B", p_nom=99, active=False, committable=True)
    small.generators["owner"] = "city"
    small.export_to_csv_folder(tmp_path / "network")
    run = dieter("import", tmp_path / "network", tmp_path / "case")
    assert (run.exit_code, run.stderr) == (0, "")
    assert all(words in run.stdout for words in ("closed: not active", "Generator: owner"))
    assert solve(tmp_path / "case").objective == approx(2 * (20 * 10 + 30 * 100))


def test_all_that_cannot_be_mapped_is_refused_by_component_and_attribute(small, tmp_path):
    small.generators.loc["coal", ["committable", "p_min_pu"]] = True, -1
    small.generators.loc["oil", "marginal_cost_quadratic"] = 1
    small.generators_t.p_set["oil"] = [1, np.nan]
    small.lines.loc["wire", "v_ang_max"] = 30
    small.add("Link", "chp", bus0="A", bus1="B", bus2="B", p_nom_extendable=True, p_nom_mod=5)
    small.add("StorageUnit", "lake", bus="A", standing_loss=[0, 0.1], marginal_cost_storage=1)
    small.add("GlobalConstraint", "odd", type="wishful")
    small.buses["nom_max_coal"] = [3, np.nan]
    with pytest.raises(DataError) as refusal:
        converted(small, tmp_path)
    found = {
        (f.where.removeprefix("network, "), f.what.split("'")[1]) for f in refusal.value.faults
    }
    assert found == {
        ("Generator, committable", "coal"),
        ("Generator, p_min_pu", "coal"),
        ("Generator, marginal_cost_quadratic", "oil"),
        ("Generator, p_set", "oil"),
        ("Line, v_ang_max", "wire"),
        ("Link, bus2", "chp"),
        ("Link, p_nom_mod", "chp"),
        ("StorageUnit, standing_loss", "lake"),
        ("StorageUnit, marginal_cost_storage", "lake"),
        ("GlobalConstraint, type", "odd"),
        ("Bus, nom_max_coal", "A"),
    }
    assert not (tmp_path / "case").exists()


def test_an_attribute_that_a_later_pypsa_adds_is_refused(pypsa, small, tmp_path, monkeypatch):
    kind = type(small.components["Generator"])
    known = small.components["Generator"].defaults.copy()
    known.loc["toll"] = known.loc["marginal_cost_quadratic"]
    small.generators["toll"] = [0, 3]
    small.export_to_csv_folder(tmp_path / "network")
    monkeypatch.setattr(kind, "defaults", property(lambda _: known))
    with pytest.raises(DataError, match="Generator, toll: 'oil' cannot be converted"):
        import_case(tmp_path / "network", tmp_path / "case")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda n: n.add("Process", "kiln", bus0="A", bus1="B"), "Process: 'kiln'"),
        (lambda n: n.set_investment_periods([2030, 2040]), "investment_periods"),
        (lambda n: n.add("Load", "lost", bus="C"), "Load, bus: 'lost'"),
    ],
)
def test_other_kinds_of_problem_are_refused(small, tmp_path, change, message):
    change(small)
    with pytest.raises(DataError, match=message):
        converted(small, tmp_path)


@pytest.mark.slow
def test_scenarios_become_weather_years_if_only_their_operation_differs(small, tmp_path):
    small.set_scenarios({"calm": 0.25, "cold": 0.75})
    small.loads.loc[("cold", "town"), "p_set"] = 70
    small.generators.loc[("calm", "oil"), "marginal_cost"] = 60
    small.export_to_netcdf(tmp_path / "fits.nc")
    import_case(tmp_path / "fits.nc", tmp_path / "case")
    expected = 2 * (20 * 10 + 0.25 * 30 * 60 + 0.75 * 50 * 100)
    assert solve(tmp_path / "case").objective == approx(expected)
    small.lines.loc[("cold", "wire"), "s_nom"] = 30
    small.export_to_netcdf(tmp_path / "differs.nc")
    with pytest.raises(DataError, match=r"Line, s_nom: 'wire'.*scenarios"):
        import_case(tmp_path / "differs.nc", tmp_path / "other")


@pytest.mark.slow
@pytest.mark.parametrize(
    "names",
    [["1", "01", "1.0", "1e0"], ["nan", "NA", "Hour", "Value"], ["a", "A", 'q"/,;x', " Zürich "]],
)
def test_odd_names_keep_their_own_prices(pypsa, tmp_path, names):
    network = pypsa.Network(snapshots=[0, 1])
    network.add("Bus", names)
    network.add("Generator", names, bus=names, p_nom=9, marginal_cost=[1, 2, 3, 4])
    network.add("Load", names, bus=names, p_set=5)
    network.add("Line", names[1:], bus0=names[0], bus1=names[1:], x=1, s_nom=1)
    network.export_to_netcdf(tmp_path / "network.nc")
    import_case(tmp_path / "network.nc", tmp_path / "case")
    result = solve(tmp_path / "case")
    assert result.objective == approx(2 * (8 * 1 + 4 * (2 + 3 + 4)))
    prices = dict(result.value("ZonePrice").rows())
    assert prices == approx({name.strip(): cost for cost, name in enumerate(names, 1)})


def test_a_phase_shift_moves_flow_off_its_transformer(small, tmp_path):
    small.remove("Line", "wire")
    ends = {"bus0": "A", "bus1": "B", "x": 0.2, "s_nom": 20}
    small.add("Transformer", ["plain", "shifted"], phase_shift=[0, np.degrees(0.05)], **ends)
    # 0.05 radians over a reactance of 0.01 a MW take 5 MW off it.
    assert solve(converted(small, tmp_path)).objective == approx(2 * (35 * 10 + 15 * 100))


@pytest.mark.slow
def test_a_line_with_no_circuits_can_be_built_and_is_in_no_cycle(small, tmp_path):
    small.buses["v_nom"] = 380
    planned = {"type": "Al/St 240/40 4-bundle 380.0", "num_parallel": 0, "length": 1}
    planned |= {"s_nom_extendable": True, "capital_cost": 7, "carrier": "AC"}
    small.add("Line", "planned", bus0="A", bus1="B", **planned)
    limit = {"type": "transmission_volume_expansion_limit", "carrier_attribute": "AC"}
    small.add("GlobalConstraint", "lv_limit", sense="<=", constant=99, **limit)
    result = solve(converted(small, tmp_path))
    prices_of(small)
    assert result.objective == approx(small.objective) == 2 * 50 * 10 + 30 * 7
    assert not result.warnings


def test_a_bus_without_a_country_is_in_that_of_its_location(small, tmp_path):
    small.buses["country"], small.buses["location"] = ["DE", ""], "A"
    assert solve(converted(small, tmp_path)).value("node2DemReg")["value"].to_list() == ["DE"] * 2


def test_a_damaged_file_is_refused(pypsa, tmp_path):
    (tmp_path / "network.nc").write_text("<html>")
    with pytest.raises(DataError, match="PyPSA cannot read this"):
        import_case(tmp_path / "network.nc", tmp_path / "case")


def test_without_pypsa_the_error_names_the_extra(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "pypsa", None)
    (tmp_path / "network.nc").touch()
    with pytest.raises(DataError, match=r'pip install "\.\[pypsa\]"'):
        import_case(tmp_path / "network.nc", tmp_path / "case")


@pytest.mark.slow
@pytest.mark.parametrize("seed", [3, 4, 8, 10])
def test_a_random_network_has_pypsa_s_objective_and_unique_prices(pypsa, tmp_path, seed):
    network = random_network(pypsa, seed)
    result = solve(converted(network, tmp_path))
    theirs = prices_of(network).copy()
    assert result.objective == approx(network.objective, rel=1e-7)
    ours = {bus: rows["value"] for (bus,), rows in result.value("Price").group_by("DemandZone")}
    differs = {bus: ~np.isclose(prices, theirs[bus], atol=1e-4) for bus, prices in ours.items()}
    if not np.any(list(differs.values())):
        return
    # A price is unique if it holds for a little more load and for a little less.
    nudge = np.random.default_rng(0).uniform(-1e-3, 1e-3, theirs.shape)
    for sign in 1, -1:
        nudged = random_network(pypsa, seed)
        nudged.add("Load", theirs.columns + " nudge", bus=theirs.columns, p_set=sign * nudge)
        prices = prices_of(nudged)
        differs = {b: d & np.isclose(prices[b], theirs[b], atol=1e-4) for b, d in differs.items()}
    assert not np.any(list(differs.values()))


@needs_shared
@pytest.mark.parametrize(
    ("name", "objective", "price"),
    [
        ("ac-dc-meshed", 18_441_021.48, 633.5120),
        ("storage-hvdc", 15_881_838.61, 158.3357),
        pytest.param("model-energy", 8_078_135_675.45, 121.9045, marks=pytest.mark.slow),
        pytest.param("scigrid-de", 6_684_817.32, 18.5161, marks=pytest.mark.slow),
    ],
)
def test_pypsa_s_examples_have_its_optimum_and_mean_price(pypsa, tmp_path, name, objective, price):
    import_case(SHARED / "pypsa" / f"{name}.nc", tmp_path / "case")
    result = solve(tmp_path / "case")
    assert result.objective == approx(objective, rel=1e-8)
    assert result.scalar("MeanPrice") == approx(price, abs=1e-4)
    assert result.warnings == []
