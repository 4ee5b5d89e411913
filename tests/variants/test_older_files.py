"""Variants that are older than DIETER's newest names, and copies of DIETER that are."""

import pytest
from helpers import EXAMPLE, write_model

from dieter_dsl import ModelError, load_model, solve

HEAD = "from dieter_dsl import *\nfrom dieter_dsl.base import *\n"
OWN_WEIGHT = """
step_weight = Parameter(default=2)

@minimize(replace=True)
def Z():
    return step_weight * (Z_cap + year_weight * Sum(Z_op[h] for h in Hours))
"""
OLD_COPY = """
from dieter_dsl import *

Hours = Set(members=["1", "2"], ordered=True)
DemandZones = Set(members=["town"])
year_weight = Parameter(default=10)
G = Variable(lower=0, upper=0, unit="MWh")

@expression(DemandZones, Hours, unit="MWh")
def Supply(n, h):
    return G

@expression(Hours, unit="currency")
def Z_op(h):
    return 0

@constraint(DemandZones, Hours)
def Balance(n, h):
    return Supply[n, h] >= 3

@minimize
def Z():
    return year_weight * Sum(Z_op[h] for h in Hours)
"""


def variant(folder, source, name="mine.py"):
    return write_model(folder, HEAD + source, name)


@pytest.mark.slow
def test_a_variant_may_take_the_name_of_the_weights(tmp_path):
    settings = {"ValueOfLostLoad": 50}
    plain = solve(EXAMPLE, variants=["unserved_energy"], settings=settings, hours=4)
    variants = [variant(tmp_path, OWN_WEIGHT), "unserved_energy"]
    result = solve(EXAMPLE, variants=variants, settings=settings, hours=4)
    assert result.objective == pytest.approx(2 * plain.objective)
    lost = [r.value("UnservedEnergy")["value"].sum() for r in (result, plain)]
    assert lost[0] == pytest.approx(lost[1]) and lost[0] > 0
    assert "goes by step_weight2" in str(result.model.warnings)


def test_a_name_that_a_third_variant_might_mean_either_way_is_refused(tmp_path):
    third = variant(tmp_path, "@report(Hours)\ndef W(h):\n    return step_weight[h]\n", "third.py")
    with pytest.raises(ModelError, match="already has the parameter step_weight"):
        load_model("dieter", [variant(tmp_path, OWN_WEIGHT), third])


def test_a_plain_value_under_the_name_of_the_weights_is_warned_of(tmp_path):
    model = load_model("dieter", [variant(tmp_path, "step_weight = 2\ndrop(OperatingReserve)\n")])
    assert "hides the model's step_weight" in str(model.warnings)


def test_a_helper_goes_with_what_it_is_made_of_unless_it_is_needed(tmp_path):
    source = "drop(ArcCapacity, ArcUse, FlowEnergyUpperBound)\n"
    assert "ArcStepLimit" not in load_model("dieter", [variant(tmp_path, source)])
    with pytest.raises(ModelError, match="ArcStepLimit still uses ArcCapacity"):
        load_model("dieter", [variant(tmp_path, "drop(ArcCapacity, ArcUse)\n")])


def test_a_shipped_variant_applies_to_a_copy_without_step_weights(tmp_path):
    result = solve({}, write_model(tmp_path, OLD_COPY), variants=["unserved_energy"])
    assert result.scalar("UnservedEnergy", "town") == pytest.approx(60)
    assert result.manifest["variants"] == ["unserved_energy"]


@pytest.mark.slow
def test_prices_keep_their_unit_under_an_objective_in_millions(tmp_path):
    source = "@minimize(replace=True)\ndef Z():\n"
    source += "    return (Z_cap + year_weight * Sum(Z_op[h] for h in Hours)) / 1e6\n"
    plain, scaled = (solve(EXAMPLE, variants=v, hours=4) for v in ([], [variant(tmp_path, source)]))
    assert scaled.scalar("MeanPrice") == pytest.approx(plain.scalar("MeanPrice"), rel=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize(("role", "is_held"), [("", False), (', role="capacity"', True)])
def test_a_capacity_that_fix_does_not_know_of_is_warned_of(tmp_path, role, is_held):
    source = f"N_NEW = Variable(lower=0, upper=1{role})\n"
    source += 'gain = Parameter(default=-1, unit="currency")\n'
    source += "@add_to(Z_inv)\ndef Gain():\n    return -gain * N_NEW\n"
    run = {"variants": [variant(tmp_path, source)], "hours": 4}
    result = solve(EXAMPLE, fix=solve(EXAMPLE, **run), settings={"gain": 1}, **run)
    assert result.scalar("N_NEW") == pytest.approx(0 if is_held else 1)
    assert ("does not hold N_NEW" in str(result.manifest["warnings"])) != is_held
