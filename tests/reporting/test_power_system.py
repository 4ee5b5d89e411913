import numpy as np
import pytest
import worked_system as worked
from helpers import write_model
from pytest import approx

from dieter_dsl import solve, write_report
from dieter_dsl.energy.colours import family_of, technology_colours
from dieter_dsl.energy.dispatch import bands_of
from dieter_dsl.energy.market import arc_rows, limit_rows
from dieter_dsl.energy.system import System

STEPS = pytest.mark.parametrize("step", [0.5, 2], ids="steps of {} h".format)


@STEPS
def test_dispatch_arcs_and_limits_are_those_worked_by_hand(step):
    system = System(worked.solved(step))
    bands, load = bands_of(system, {})
    if bands[-1][0] == "Losses and surplus":  # free wind may as well be left over as curtailed
        bands[0][2][:] += bands.pop()[2]
    assert [name for name, _, _ in bands] == ["wind", "gas", "battery", "battery", "electrolyser"]
    power = [[16, 16, 0, 0], [1, 1, 12, 12], [0, 0, 2, 2], [-2, -2, 0, 0], [-1, -1, 0, 0]]
    assert np.array([band[2] for band in bands]) == approx(np.array(power), abs=1e-6)
    assert load == approx([14] * 4)
    arcs = {row[:2]: row[2:] for row in arc_rows(system)}
    assert arcs == {("A", "B"): approx((3, 150, 50, 50)), ("B", "A"): approx((10, 400, 40, 0))}
    # A MW of the arc saves gas for 50 hours; a MW of battery saves gas and its turbine.
    assert {row[:3]: row[3] for row in limit_rows(system)} == approx(
        {
            ("Storage power limit", "A, battery", ""): 50 * 42.2 - 1 - 2 * step,
            ("Hydrogen demand", "A, electrolyser", ""): 5 / 50,
            ("Transfer capacity", "A, B", "50 % of the time"): 50 * 40,
        }
    )


@STEPS
def test_a_renewable_target_is_priced_per_megawatt_hour_of_a_year(step):
    """Biomass costs 10 more than gas, and the target makes it stand in for some."""
    case = worked.tables(step)
    plants = case["technologies"]
    biomass = plants[1].with_columns(Tech=plants["Tech"][1:].replace("gas", "biomass"))
    case["technologies"] = plants.vstack(biomass)
    case = worked.with_column(case, "technologies", Renewable=[1, 0, 1], FuelCost=[0, 20, 25])
    case = worked.with_column(case, "technologies", OvernightCost=[1, 0, 0], FixedCost=[0, 0, 0])
    rows = limit_rows(System(worked.solved(step, case, MinimumRenewShare=70)))
    assert rows[0] == ("Renewable target of the system", "", "", approx(10), "currency/MWh")


def test_losses_and_a_variants_supply_close_the_stack():
    result = worked.solved(variants=["unserved_energy"], ValueOfLostLoad=42, loss_factor_tx=1.1)
    bands, load = bands_of(System(result), {})
    power = {name: values for name, _, values in bands}
    assert power["Shortfall"].max() > 10 and "Other supply" not in power
    assert power["Losses and surplus"][2:] == approx([-1.4, -1.4])
    assert sum(values for _, _, values in bands) == approx(load)


@pytest.mark.slow
def test_a_variant_may_drop_reports(tmp_path):
    source = """
        from dieter_dsl.base import *

        drop(Price, ZonePrice, MeanPrice, ArcUse, TechNewCapacity, StoragePower)
        drop(TechCurtailment, YearlySurplus, YearlyUnusedEnergy)
    """
    result = worked.solved(variants=[write_model(tmp_path, source)])
    html = write_report(result, tmp_path / "report.html").read_text("utf-8")
    assert 'id="dispatch"' in html and 'id="prices"' not in html and 'id="transmission"' not in html


@pytest.mark.slow
def test_an_interior_solution_has_no_noise_among_its_limits():
    def limits(**options):
        result = solve("example", worked.model_with(), hours=48, options=options, time_limit=60)
        return {row[:2] for row in limit_rows(System(result))}

    assert limits(solver="ipm", run_crossover="off") == limits(solver="simplex") != set()


@pytest.mark.parametrize(
    ("family", "labels"),
    {
        "coal": "coal hc StSubBlack_Exi Hard-Coal",
        "lignite": "lig brown_coal StSubBrown_Exi",
        "wind": "wind WindOn_New wind_turbine onwind",
        "offshore": "wind_off WindOff_New offshore-wind",
        "solar": "pv SolarPV_Exi rooftop_PV",
        "hydro": "Hydro_Exi ror",
        "pumped": "pumped_hydro HydPump_New PHS",
        "battery": "Li-Ion BattInvWind_Exi",
        "hydrogen": "hydrogen_turbine RecipEngH2",
        "electrolyser": "H2Electrolyser P2G",
        "combined cycle": "CCGTg_New combined_cycle",
        "gas": "OCGT gas_turbine",
        "oil": "OCGTd_Exi diesel",
        "biomass": "biogas StBiomass_Exi",
        "other": "boiler lighting mirror",
    }.items(),
)
def test_technologies_are_known_by_their_names(family, labels):
    assert {family_of(label) for label in labels.split()} == {family}


def test_technologies_of_one_family_differ_in_shade_and_stack_together():
    colours = technology_colours(["wind_2", "solar", "x", "coal", "wind_1", "y"])
    assert [*colours] == ["coal", "wind_1", "wind_2", "solar", "x", "y"]
    assert len(set(colours.values())) == 6
