"""The cost of a plant's output changes from step to step, as with an hourly fuel price."""

from dieter_dsl import *
from dieter_dsl.base import *

TOPIC = "Plants"

HourlyCost = Parameter(Nodes_Techs | Nodes_Storages, Hours, table="hourly_cost", default=0,
    merge="mean", unit="currency/MWh",
    tex=r"\widehat{c}^{\text{h}}", doc="Cost of output in a step, on top of the marginal cost")
HourlyChargeCost = Parameter(Nodes_Storages, Hours, table="hourly_charge_cost", default=0,
    merge="mean", unit="currency/MWh",
    tex=r"\widehat{c}^{\text{h,IN}}", doc="Cost of charging in a step, on top of the usual cost")


@add_to(Z_op, tex=r"Z^{\text{hourly}}")
def HourlyRunningCost(h):
    """Hourly cost of generation and storage."""
    return (
        Sum(HourlyCost[n, t, h] * G[n, t, h] for n, t in Nodes_Techs)
        + Sum(HourlyCost[n, sto, h] * STO_OUT[n, sto, h] for n, sto in Nodes_Storages)
        + Sum(HourlyChargeCost[n, sto, h] * STO_IN[n, sto, h] for n, sto in Nodes_Storages)
    )


@check(warn=True)
def SomeCostIsHourly():
    """No plant has an HourlyCost, so the variant hourly_costs changes nothing.

    Add the table hourly_cost.
    """
    plants = Nodes_Techs | Nodes_Storages
    output = Count(given(HourlyCost[n, t, h]) for n, t in plants for h in Hours)
    charge = Count(given(HourlyChargeCost[n, s, h]) for n, s in Nodes_Storages for h in Hours)
    return output + charge > 0
