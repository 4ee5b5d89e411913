import subprocess
import sys
import textwrap

import pytest
from helpers import dieter, model_of

from dieter_dsl import ModelError, load_model
from dieter_dsl.language.unit_algebra import parse
from dieter_dsl.language.units import check_units, units_of, units_on_subsets

PLANTS = """
I = Set()
H = Set(ordered=True)
step = Parameter(default=1, unit="h")
share = Parameter(I, unit="%")
limit = Parameter(I, unit="MW")
small = Parameter(I, unit="kW")
price = Parameter(I, unit="USD/MWh")
mass = Parameter(I, unit="t")
x = Variable(I, H, lower=0, upper=500, unit="MWh")
size_ = Variable(I, unit="MW")

@minimize
def Cost():
    return Sum(price[i] * x[i, h] for i in I for h in H)
"""


def faults_of(model):
    with pytest.raises(ModelError) as raised:
        check_units(model)
    return raised.value.faults


def with_row(folder, row, options=""):
    return model_of(folder, f"{PLANTS}\n@constraint(I, H{options})\ndef Row(i, h):\n return {row}")


def varied(folder, source):
    path = folder / "variant.py"
    imports = "from dieter_dsl import *\nfrom dieter_dsl.base import *\n"
    path.write_text(imports + textwrap.dedent(source))
    return load_model("dieter", [path])


def test_all_of_dieter_passes_and_its_duals_and_derived_quantities_get_units():
    model = load_model()
    check_units(model)
    units = units_of(model)
    assert units["EnergyBalance"] == units["MarginalCost"] == "currency/MWh"
    assert units["MaxCapacityBound"] == units["InvestmentCost"] == "currency/MW"
    assert units["GasStorageIn"] == "currency/t"
    assert (units["Z_op"], units["Reserve"], units["year_weight"]) == ("currency", "MWh", None)
    assert units_on_subsets(model, "InvestmentCost") == {"Nodes_GasStorages": "currency/t"}


def test_checking_dieter_does_not_load_pint():
    script = """import sys, dieter_dsl, dieter_dsl.language.units as units
units.check_units(dieter_dsl.load_model())
sys.exit("pint" in sys.modules)"""
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0


PUBLISHED = {
    "RampingUpLimits": """(Nodes_RampingTechs, Hours2, replace=True{})
def RampingUpLimits(n, t, h):
    return G_UP[n, t, h] <= time_ratio * MaxRampUpPerHour[n, t]""",
    "RampingDownLimits": """(Nodes_RampingTechs, Hours2, replace=True{})
def RampingDownLimits(n, t, h):
    return G_DO[n, t, h] <= time_ratio * MaxRampDownPerHour[n, t]""",
    "MaxCapFactorH2_G2P": """(Nodes_G2P, replace=True{})
def MaxCapFactorH2_G2P(n, g):
    output = Sum(H2_G2P[n, g, h] for h in Hours)
    return output <= RecipH2_CF_UB * size(Hours) * G2PCapacity[n, g]""",
}


@pytest.mark.parametrize("name", PUBLISHED)
def test_a_published_form_fails_with_both_units_unless_it_is_waived(name, tmp_path):
    (fault,) = faults_of(varied(tmp_path, "@constraint" + PUBLISHED[name].format("")))
    assert name in fault.what and "variant.py" in fault.where
    assert "is in MWh, but" in fault.what and fault.what.endswith("is in MW.")
    waived = varied(tmp_path, "@constraint" + PUBLISHED[name].format(", check_units=False"))
    check_units(waived)
    assert units_of(waived)[name] == "currency/MWh"


@pytest.mark.parametrize(
    "row",
    [
        "x[i, h] <= step * limit[i]",
        "size_[i] <= 5",
        "x[i, h] / step - size_[i] >= 0",
        "between(0, x[i, h], float('inf'))",
        "size_[i] <= share[i] / 100 * sqrt(limit[i] ** 2)",
        "size_[i] <= cases((limit[i] > 5, Max(limit[i], 0)), otherwise=0)",
        "size_[i] <= size(H) * exp(limit[i] / limit[i]) * floor(limit[i])",
        "x[i, h] <= x[i, cyclic(h - ceil(step / step))]",
    ],
)
def test_a_row_whose_units_agree_passes(row, tmp_path):
    model = with_row(tmp_path, row)
    check_units(model)
    assert units_of(model)["Row"] in ("USD/MWh", "USD/MW")


@pytest.mark.parametrize(
    ("row", "said"),
    [
        ("size_[i] <= small[i]", ["in MW,", "in kW."]),
        ("size_[i] <= small[i] / 1000", ["in MW,", "in kW."]),
        ("size_[i] <= limit[i] + 5", ["in MW,", "without a unit"]),
        ("x[i, h] + size_[i] <= 0", ["terms of a sum", "in MWh,", "in MW."]),
        ("price[i] * x[i, h] <= mass[i]", ["in USD,", "in t."]),
        ("between(0, size_[i], mass[i])", ["in MW,", "in t."]),
        ("size_[i] <= Min(limit[i], small[i])", ["arguments of min"]),
        ("size_[i] <= cases((share[i] > 0, limit[i]), otherwise=small[i])", ["the cases"]),
        ("(size_[i] <= 0).where(limit[i] > small[i])", ["a condition"]),
        ("Sum(size_[j].where(limit[j] > mass[j]) for j in I) <= 0", ["a condition"]),
        ("size_[i] * log(limit[i]) <= 0", ["argument of log"]),
        ("size_[i] * 2 ** step <= 0", ["an exponent"]),
        ("size_[i] * step ** share[i] <= 0", ["base of a power"]),
        ("x[i, h - step] <= 0", ["number of steps"]),
    ],
)
def test_a_row_whose_units_disagree_fails(row, said, tmp_path):
    (fault,) = faults_of(with_row(tmp_path, row))
    assert all(words in fault.what for words in ["in Row", *said]), fault.what


@pytest.mark.parametrize(
    "declaration",
    [
        'y = Variable(I, upper=small, unit="MW")',
        'y = Parameter(I, default=small, unit="MW")',
        '@expression(I, unit="MW")\ndef y(i):\n return step * size_[i]',
        '@report(I, unit="MW")\ndef y(i):\n return mass[i]',
        "@subset(I)\ndef y(i):\n return limit[i] > small[i]",
        'y = Parameter(unit="MW//h")',
        "y = Parameter(unit=5)",
    ],
)
def test_bounds_defaults_sets_and_declared_units_are_checked(declaration, tmp_path):
    (fault,) = faults_of(model_of(tmp_path, PLANTS + declaration))
    assert fault.what.startswith("in y,")


def test_a_faulty_expression_is_reported_once_and_not_at_its_users(tmp_path):
    source = "@expression(I)\ndef y(i):\n return size_[i] + mass[i]\n"
    source += "@constraint(I)\ndef Row(i):\n return y[i] <= small[i]"
    assert [f.what[:5] for f in faults_of(model_of(tmp_path, PLANTS + source))] == ["in y,"]


def test_a_model_without_units_passes_and_has_none(tmp_path):
    model = model_of(tmp_path, "x = Variable(lower=1)\n@minimize\ndef Z():\n return 2 * x + 5")
    check_units(model)
    assert units_of(model) == {"x": None, "Z": None}


@pytest.mark.parametrize(
    ("one", "other", "same"),
    [
        ("MWh", "MW*h", True),
        ("W", "J/s", True),
        ("t", "1000 kg", True),
        ("tonne", "t", True),
        ("N m", "kg·m²/s^2", True),
        ("$ per case", "$/case", True),
        ("USD/(t*km)", "USD/t/km", True),
        ("1e3 USD", "1000*USD", True),
        ("MW", "kW", False),
        ("MWh", "GJ", False),
        ("t", "ton", False),
        ("USD", "EUR", False),
        ("USD", "1000 USD", False),
        ("case", "pallet", False),
        ("currency", "t", False),
        ("degC", "K", False),
        ("kt", "1000 t", True),
        ("Mt", "1000 kt", True),
        ("USD/kt", "USD/Gg", True),
        ("kt", "knot", False),
        ("Nm", "J", True),
        ("MMBtu", "1e6 Btu", True),
        ("M EUR", "1e6 EUR", True),
        ("ct", "200 mg", False),
        ("mt", "kg", False),
        ("pc", "parsec", False),
        ("kdegC", "K", False),
    ],
)
def test_units_are_the_same_only_if_no_factor_lies_between_them(one, other, same):
    assert parse(one).same_as(parse(other)) is same


@pytest.mark.parametrize(
    ("term", "passes"),
    [
        ("FixedCost[n, k] * N_GS[n, k] for n, k in Nodes_GasStorages", True),
        ("FixedCost[n, k] * N_GS[n, k] for n in Nodes for k in Nodes_GasStorages[n, :]", True),
        ("(FixedCost[n, k] * N_GS[n, k]).where(GS.has(n, k)) for n, k in Nodes_H2", True),
        ("(FixedCost[n, k] * N_P2G[n, k]).where(~GS.has(n, k)) for n, k in Nodes_H2", True),
        ("InvestmentCost[n, k] * N_P2G[n, k] for n, k in Nodes_H2 - GS", True),
        (
            "FixedCost[n, k] * cases((GS.has(n, k), N_GS[n, k]), otherwise=N_P2G[n, k])"
            " for n, k in Nodes_H2",
            True,
        ),
        ("FixedCost[n, k] * N_GS[n, k] for n, k in Nodes_P2G", False),
        ("InvestmentCost[n, k] * N_P2G[n, k] for n, k in Nodes_GasStorages", False),
        ("FixedCost[n, k] * N_P2G[n, k] for n, k in Nodes_H2", False),
    ],
)
def test_a_unit_on_a_subset_follows_where_the_indices_come_from(term, passes, tmp_path):
    source = f"GS = Nodes_GasStorages\n@add_to(Z)\ndef More():\n return Sum({term})"
    model = varied(tmp_path, source)
    if passes:
        check_units(model)
        assert units_of(model)["More"] == "currency"
    else:
        assert [fault.what[:8] for fault in faults_of(model)] == ["in More,"]


def test_dieter_check_refuses_a_mismatch(tmp_path):
    with_row(tmp_path, "size_[i] <= small[i]")
    run = dieter("check", "--model", tmp_path / "model.py")
    assert run.exit_code == 2 and "in kW" in run.stderr
