"""Storage.

The round trip's loss is shared equally between charging and discharging.
"""

from dieter_dsl import *

from .technologies import *
from .time import *

STO_IN = Variable(Nodes_Storages, Hours, lower=0, unit="MWh", tex=r"STO^{\text{IN}}", doc="Charge")
STO_OUT = Variable(Nodes_Storages, Hours, lower=0, unit="MWh",
    tex=r"STO^{\text{OUT}}", doc="Discharge")
STO_L = Variable(Nodes_Storages, Hours, lower=0, unit="MWh", role="level",
    tex=r"STO^{\text{L}}", doc="Level")
N_STO_E = Variable(Nodes_Storages, lower=0, unit="MWh", role="capacity",
    tex=r"N^{\text{E}}", doc="Energy capacity")
N_STO_P = Variable(Nodes_Storages, lower=0, unit="MW", role="capacity",
    tex=r"N^{\text{P}}", doc="Power capacity")

CapAdd_N_STO_E = Parameter(Nodes_Storages, default=0, within=(0, None), unit="MWh",
    tex=r"A^{\text{E}}", doc="Energy capacity built earlier")
CapAdd_N_STO_P = Parameter(Nodes_Storages, default=0, within=(0, None), unit="MW",
    tex=r"A^{\text{P}}", doc="Power capacity built earlier")
MaximumSoC = Parameter(Nodes_Storages, default=1, within=(0, 1),
    tex=r"\widehat{SoC}^{\text{max}}", doc="Usable share of the energy capacity")
MaxEtoP_ratio = Parameter(Nodes_Storages, within=(0, None), unit="h",
    tex=r"\widehat{T}", doc="Duration of a store")
tol_EtoP = Parameter(default=0.01, within=(0, None),
    tex=r"\epsilon_{T}", doc="Tolerance on a store's duration")
AnnualCycleNumber = Parameter(Nodes_Storages, within=(0, None),
    tex=r"\nu", doc="Most full discharges in a year")


@expression(Nodes_Storages, tex=r"\bar{N}^{\text{E}}")
def EnergyCapacity(n, sto):
    """Energy capacity, with earlier builds."""
    return N_STO_E[n, sto] + CapAdd_N_STO_E[n, sto]


@expression(Nodes_Storages, tex=r"\bar{N}^{\text{P}}")
def PowerCapacity(n, sto):
    """Power capacity, with earlier builds."""
    return N_STO_P[n, sto] + CapAdd_N_STO_P[n, sto]


@expression(Nodes_Storages, tex=r"\bar{E}")
def UsableEnergy(n, sto):
    """The most that a store may hold."""
    return MaximumSoC[n, sto] * EnergyCapacity[n, sto]


@expression(Nodes_Storages, Hours, tex=r"\Delta^{\text{STO}}")
def LevelChange(n, sto, h):
    """What a step adds to the level, after losses."""
    root = sqrt(Efficiency[n, sto])
    return root * STO_IN[n, sto, h] - STO_OUT[n, sto, h] / root


@constraint(Nodes_Storages)
def StorageLevelStart(n, sto):
    """A store starts at its given level."""
    h = Hours.first
    return STO_L[n, sto, h] == StartLevel[n, sto] * UsableEnergy[n, sto] + LevelChange[n, sto, h]


@constraint(Nodes_Storages)
def StorageLevelEnd(n, sto):
    """A store ends where it started."""
    return STO_L[n, sto, Hours.last] == StartLevel[n, sto] * UsableEnergy[n, sto]


@constraint(Nodes_Storages, Hours2)
def StorageBalance(n, sto, h):
    """The level carries over from step to step."""
    return STO_L[n, sto, h] == STO_L[n, sto, h - 1] + LevelChange[n, sto, h]


@constraint(Nodes_Storages, Hours)
def MaxLevelStorage(n, sto, h):
    """The level is limited by the usable energy capacity."""
    return STO_L[n, sto, h] <= UsableEnergy[n, sto]


@constraint(Nodes_Storages, Hours)
def MaxWithdrawStorage(n, sto, h):
    """Charging is limited by the power capacity."""
    return STO_IN[n, sto, h] <= time_ratio * PowerCapacity[n, sto]


@constraint(Nodes_Storages, Hours)
def MaxGenerationStorage(n, sto, h):
    """Discharging is limited by the power capacity."""
    return STO_OUT[n, sto, h] <= time_ratio * PowerCapacity[n, sto]


@constraint(Nodes_Storages, where=given(MaxEnergy))
def MaxEnergyStorage(n, sto):
    """Energy capacity stays within its limit."""
    return EnergyCapacity[n, sto] <= MaxEnergy[n, sto]


@constraint(Nodes_Storages, where=given(MaxCapacity))
def MaxPowerStorage(n, sto):
    """Power capacity stays within its limit."""
    return PowerCapacity[n, sto] <= MaxCapacity[n, sto]


@constraint(Nodes_Storages, where=given(MaxEtoP_ratio))
def EnergyToPowerRatioUp(n, sto):
    """A store lasts no longer than its given duration."""
    return EnergyCapacity[n, sto] <= (1 + tol_EtoP) * MaxEtoP_ratio[n, sto] * PowerCapacity[n, sto]


@constraint(Nodes_Storages, where=given(MaxEtoP_ratio))
def EnergyToPowerRatioLo(n, sto):
    """A store lasts at least its given duration."""
    return EnergyCapacity[n, sto] >= (1 - tol_EtoP) * MaxEtoP_ratio[n, sto] * PowerCapacity[n, sto]


@constraint(Nodes_Storages, Hours2)
def MaxOutflowStorage(n, sto, h):
    """A store gives no more than it held."""
    return STO_OUT[n, sto, h] / sqrt(Efficiency[n, sto]) <= STO_L[n, sto, h - 1]


@constraint(Nodes_Storages, Hours2)
def MaxInflowStorage(n, sto, h):
    """A store takes no more than it had room for."""
    room = UsableEnergy[n, sto] - STO_L[n, sto, h - 1]
    return sqrt(Efficiency[n, sto]) * STO_IN[n, sto, h] <= room


@constraint(Nodes_Storages, where=given(AnnualCycleNumber))
def MaxYearlyDischargeCycles(n, sto):
    """A year's discharge is limited to a number of full cycles."""
    discharge = Sum(step_weight[h] * STO_OUT[n, sto, h] for h in Hours)
    return discharge <= AnnualCycleNumber[n, sto] * UsableEnergy[n, sto]
