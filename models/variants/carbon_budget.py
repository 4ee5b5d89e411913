"""A cap on the year's emissions, given by the setting CarbonBudget."""

from dieter_dsl import *
from dieter_dsl.base import *

TOPIC = "Planning"

CarbonBudget = Parameter(unit="t", tex=r"\widehat{B}^{\text{CO2}}", doc="Most emissions in a year")


@constraint
def MaxEmissions():
    """The generators' emissions stay within the budget."""
    emissions = Sum(
        step_weight[h] * CarbonContent[n, t] / Efficiency[n, t] * G[n, t, h]
        for n, t in Nodes_Techs
        for h in Hours
    )
    return emissions <= CarbonBudget


@report(unit="currency/t", headline=True)
def CarbonShadowPrice():
    """Shadow price of carbon.

    It is what one more tonne of budget would save.
    """
    return -dual(MaxEmissions, per=CarbonBudget)
