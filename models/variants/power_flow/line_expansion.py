"""Expansion of lines."""

from dieter_dsl import *
from dieter_dsl.base import *

from .lines import *

MinLineCapacity = Parameter(Lines, within=(0, None), unit="MW",
    tex=r"\check{N}^{\text{line}}", doc="Least capacity of a line")
MaxLineCapacity = Parameter(Lines, within=(0, None), unit="MW",
    tex=r"\widehat{N}^{\text{line}}", doc="Largest capacity of a line")
LineLength = Parameter(Lines, within=(0, None), unit="km", tex=r"\ell", doc="Length of a line")
Budgeted = Parameter(Lines, values=bool, default=1, doc="Whether it counts towards grid limits")
MaxGridVolume = Parameter(within=(0, None), unit="MW*km",
    tex=r"\widehat{V}^{\text{grid}}", doc="Most new line capacity, times its length")
MaxGridInvestment = Parameter(within=(0, None), unit="currency",
    tex=r"\widehat{Z}^{\text{grid}}", doc="Most yearly cost of new line capacity")


@subset(Lines_Expandable, tex=r"\mathcal{L}^{\text{bud}}")
def Lines_Budgeted(n_F, n_T, k):
    """Lines whose expansion counts towards the grid's limits."""
    return Budgeted[n_F, n_T, k]


@parameter(Lines_Expandable, tex=r"ic^{\text{line}}")
def InvestmentCostLine(n_F, n_T, k):
    """Yearly cost of expanding a line."""
    return AnnuityTx * LineExpansionCost[n_F, n_T, k]


@add_to(NetworkInvestment, tex=r"Z^{\text{inv,line}}")
def LineInvestment():
    """Investment in lines."""
    return Sum(InvestmentCostLine[a, b, k] * N_LINE[a, b, k] for a, b, k in Lines_Expandable)


@constraint(Lines, where=given(MinLineCapacity))
def MinLineBound(n_F, n_T, k):
    """A line has its least capacity."""
    return LineSize[n_F, n_T, k] >= MinLineCapacity[n_F, n_T, k]


@constraint(Lines, where=given(MaxLineCapacity))
def MaxLineBound(n_F, n_T, k):
    """A line's capacity stays within its limit."""
    return LineSize[n_F, n_T, k] <= MaxLineCapacity[n_F, n_T, k]


@constraint(where=given(MaxGridVolume))
def GridVolumeLimit():
    """The grid grows by no more than its limit."""
    return Sum(LineLength[a, b, k] * N_LINE[a, b, k] for a, b, k in Lines_Budgeted) <= MaxGridVolume


@constraint(where=given(MaxGridInvestment))
def GridInvestmentLimit():
    """The grid's growth costs no more than its limit."""
    cost = Sum(InvestmentCostLine[a, b, k] * N_LINE[a, b, k] for a, b, k in Lines_Budgeted)
    return cost <= MaxGridInvestment


@carry(Lines_Expandable, into=CapAdd_N_LINE, lifetime=lifetime_Tx)
def Carried_N_LINE(n_F, n_T, k):
    """Expansion of a line, which later years inherit."""
    return N_LINE[n_F, n_T, k]
