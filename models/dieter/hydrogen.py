"""Hydrogen.

Electrolysers turn power into gas, and hydrogen-fired generators turn it back. Both are measured
on their electric side. A gas store links those at its node.
"""

from dieter_dsl import *

from .technologies import *
from .time import *

H2_P2G = Variable(Nodes_P2G, Hours, lower=0, unit="MWh",
    tex=r"H2^{\text{P2G}}", doc="Power used for hydrogen")
H2_G2P = Variable(Nodes_G2P, Hours, lower=0, unit="MWh",
    tex=r"H2^{\text{G2P}}", doc="Power made from hydrogen")
H2_GS_L = Variable(Nodes_GasStorages, Hours, lower=0, unit="t", role="level",
    tex=r"H2^{\text{GS\_L}}", doc="Gas in store")
H2_GS_IN = Variable(Nodes_GasStorages, Hours, lower=0, unit="t",
    tex=r"H2^{\text{GS\_IN}}", doc="Gas put in")
H2_GS_OUT = Variable(Nodes_GasStorages, Hours, lower=0, unit="t",
    tex=r"H2^{\text{GS\_OUT}}", doc="Gas taken out")
N_P2G = Variable(Nodes_P2G, lower=0, unit="MW", role="capacity",
    tex=r"N^{\text{P2G}}", doc="Electrolyser capacity")
N_G2P = Variable(Nodes_G2P, lower=0, unit="MW", role="capacity",
    tex=r"N^{\text{G2P}}", doc="Gas-to-power capacity")
N_GS = Variable(Nodes_GasStorages, lower=0, unit="t", role="capacity",
    tex=r"N^{\text{GS}}", doc="Gas store size")

CapAdd_N_P2G = Parameter(Nodes_P2G, default=0, within=(0, None), unit="MW",
    tex=r"A^{\text{P2G}}", doc="Electrolyser capacity built earlier")
CapAdd_N_G2P = Parameter(Nodes_G2P, default=0, within=(0, None), unit="MW",
    tex=r"A^{\text{G2P}}", doc="Gas-to-power capacity built earlier")
CapAdd_N_GS = Parameter(Nodes_GasStorages, default=0, within=(0, None), unit="t",
    tex=r"A^{\text{GS}}", doc="Gas storage built earlier")
Electrolyser = Parameter(Nodes_P2G, values=("AE", "PEM"), doc="Kind of electrolyser")
H2Demand = Parameter(Nodes_P2G, default=0, within=(0, None), unit="MWh",
    tex=r"\widehat{D}^{\text{H2}}", doc="Power that an electrolyser must use in a year")
H2Conversion = Parameter(Nodes_P2G | Nodes_G2P, within=(0, None), unit="MWh/t",
    tex=r"\gamma", doc="Power used, or made, per tonne of hydrogen")
AE_Capacity_Factor_LB = Parameter(default=0, within=(0, None),
    tex=r"\widehat{CF}^{\text{LB,AE}}",
    doc="Least use of an alkaline electrolyser, as a share of its mean demand")
PEM_Capacity_Factor_LB = Parameter(default=0, within=(0, None),
    tex=r"\widehat{CF}^{\text{LB,PEM}}",
    doc="Least use of a PEM electrolyser, as a share of its mean demand")
H2_P2G_Capacity_Factor_UB = Parameter(default=1, within=(0, 1),
    tex=r"\widehat{CF}^{\text{UB,P2G}}", doc="Usable share of electrolyser capacity")
RecipH2_CF_UB = Parameter(default=1, within=(0, 1),
    tex=r"\widehat{CF}^{\text{UB,G2P}}", doc="Largest capacity factor of gas-to-power")


@subset(Nodes_P2G, where=given(Electrolyser), tex=r"\mathcal{P}^{\text{AE}}")
def Nodes_P2G_AE(n, p):
    """Alkaline electrolysers."""
    return Electrolyser[n, p] == "AE"


@subset(Nodes_P2G, where=given(Electrolyser), tex=r"\mathcal{P}^{\text{PEM}}")
def Nodes_P2G_PEM(n, p):
    """Proton-exchange-membrane electrolysers."""
    return Electrolyser[n, p] == "PEM"


@parameter(tex=r"H^{\text{yr}}")
def periods():
    """The number of steps in a year."""
    return Sum(step_weight[h] for h in Hours)


@expression(Nodes_P2G, tex=r"\bar{N}^{\text{P2G}}")
def P2GCapacity(n, p):
    """Electrolyser capacity, with earlier builds."""
    return N_P2G[n, p] + CapAdd_N_P2G[n, p]


@expression(Nodes_G2P, tex=r"\bar{N}^{\text{G2P}}")
def G2PCapacity(n, g):
    """Gas-to-power capacity, with earlier builds."""
    return N_G2P[n, g] + CapAdd_N_G2P[n, g]


@expression(Nodes_GasStorages, tex=r"\bar{N}^{\text{GS}}")
def GasCapacity(n, gs):
    """Gas store size, with earlier builds."""
    return N_GS[n, gs] + CapAdd_N_GS[n, gs]


@constraint(Nodes_P2G)
def MinYearlyP2G(n, p):
    """An electrolyser meets its yearly demand."""
    return Sum(step_weight[h] * H2_P2G[n, p, h] for h in Hours) >= H2Demand[n, p]


@constraint(Nodes_P2G_AE, Hours)
def MinHourlyP2G_AE(n, p, h):
    """An alkaline electrolyser never falls below a share of its mean demand."""
    return H2_P2G[n, p, h] >= AE_Capacity_Factor_LB * H2Demand[n, p] / periods


@constraint(Nodes_P2G_PEM, Hours)
def MinHourlyP2G_PEM(n, p, h):
    """A PEM electrolyser never falls below a share of its mean demand."""
    return H2_P2G[n, p, h] >= PEM_Capacity_Factor_LB * H2Demand[n, p] / periods


@constraint(Nodes_P2G, Hours)
def MaxP2G(n, p, h):
    """Electrolysis is limited by usable capacity."""
    return H2_P2G[n, p, h] <= time_ratio * H2_P2G_Capacity_Factor_UB * P2GCapacity[n, p]


@constraint(Nodes_G2P, Hours)
def MaxG2P(n, g, h):
    """Gas-to-power output is limited by capacity."""
    return H2_G2P[n, g, h] <= time_ratio * G2PCapacity[n, g]


@constraint(Nodes_G2P)
def MaxCapFactorH2_G2P(n, g):
    """Gas-to-power stays within its capacity factor."""
    output = Sum(relative_weight[h] * H2_G2P[n, g, h] for h in Hours)
    steps = Sum(relative_weight[h] for h in Hours)
    return output <= RecipH2_CF_UB * time_ratio * steps * G2PCapacity[n, g]


@constraint(Nodes_GasStorages, Hours)
def MaxLevelGasStorage(n, gs, h):
    """The gas in store is limited by the store's size."""
    return H2_GS_L[n, gs, h] <= GasCapacity[n, gs]


@constraint(Nodes_GasStorages, Hours)
def GasStorageIn(n, gs, h):
    """A store takes what its node's electrolysers make."""
    return H2_GS_IN[n, gs, h] == Sum(H2_P2G[n, p, h] / H2Conversion[n, p] for p in Nodes_P2G[n, :])


@constraint(Nodes_GasStorages, Hours)
def GasStorageOut(n, gs, h):
    """A store gives what its node's generators burn."""
    return H2_GS_OUT[n, gs, h] == Sum(H2_G2P[n, g, h] / H2Conversion[n, g] for g in Nodes_G2P[n, :])


@constraint(Nodes_GasStorages, Hours2)
def GasStorageBalance(n, gs, h):
    """The gas in store carries over from step to step."""
    return H2_GS_L[n, gs, h] == H2_GS_L[n, gs, h - 1] + H2_GS_IN[n, gs, h] - H2_GS_OUT[n, gs, h]


@constraint(Nodes_GasStorages)
def GasStorageBalanceFirstHours(n, gs):
    """A gas store starts at its given level."""
    h = Hours.first
    return H2_GS_L[n, gs, h] == (
        StartLevel[n, gs] * GasCapacity[n, gs] + H2_GS_IN[n, gs, h] - H2_GS_OUT[n, gs, h]
    )


@constraint(Nodes_GasStorages)
def GasStorageLevelEnd(n, gs):
    """A gas store ends where it started."""
    return H2_GS_L[n, gs, Hours.last] == StartLevel[n, gs] * GasCapacity[n, gs]
