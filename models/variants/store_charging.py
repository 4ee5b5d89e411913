"""A store charges and discharges with different efficiencies, powers and costs.

Its power capacity is that of discharging. It charges at a multiple of that, or through a charger
that is built apart.
"""

from dieter_dsl import *
from dieter_dsl.base import *

TOPIC = "Stores"

ChargeEfficiency = Parameter(Nodes_Storages, default=lambda n, sto: sqrt(Efficiency[n, sto]),
    within=(0, 1), tex=r"\eta^{\text{IN}}", doc="Share of a charge that is stored")
DischargeEfficiency = Parameter(Nodes_Storages, default=lambda n, sto: sqrt(Efficiency[n, sto]),
    within=(0, 1), tex=r"\eta^{\text{OUT}}", doc="Share of what is drawn that is delivered")
ChargeCost = Parameter(Nodes_Storages, default=lambda n, sto: MarginalCost[n, sto],
    unit="currency/MWh", tex=r"mc^{\text{IN}}", doc="Cost of charging")
ChargeRatio = Parameter(Nodes_Storages, default=1, within=(0, None),
    tex=r"\kappa^{\text{IN}}", doc="Charging power per MW of discharging; 0 if it cannot pump")
ChargeDerating = Parameter(Nodes_Storages, Hours, table="charge_derating", default=1,
    within=(0, None), merge="mean",
    tex=r"\widehat{C}^{\text{IN}}", doc="Share of the charging power that can be used")
DischargeDerating = Parameter(Nodes_Storages, Hours, table="discharge_derating", default=1,
    within=(0, None), merge="mean",
    tex=r"\widehat{C}^{\text{OUT}}", doc="Share of the discharging power that can be used")
OvernightCostCharger = Parameter(Nodes_Storages, unit="currency/MW",
    tex=r"oc^{\text{C}}", doc="Overnight cost of a charger that is built apart")


@subset(Nodes_Storages, tex=r"\mathcal{P}^{\text{C}}")
def Chargers(n, sto):
    """Stores whose charger is built apart."""
    return given(OvernightCostCharger[n, sto])


CapAdd_N_STO_C = Parameter(Chargers, default=0, within=(0, None), unit="MW",
    tex=r"A^{\text{C}}", doc="Charger capacity built earlier")
MinChargerCapacity = Parameter(Chargers, within=(0, None), unit="MW",
    tex=r"\check{N}^{\text{C}}", doc="Least capacity of a charger")
MaxChargerCapacity = Parameter(Chargers, within=(0, None), unit="MW",
    tex=r"\widehat{N}^{\text{C}}", doc="Largest capacity of a charger")

N_STO_C = Variable(Chargers, lower=0, role="capacity", unit="MW",
    tex=r"N^{\text{C}}", doc="Charger capacity")


@expression(Nodes_Storages, tex=r"\bar{N}^{\text{C}}")
def ChargeCapacity(n, sto):
    """Charging power, with earlier builds."""
    return cases(
        (Chargers.has(n, sto), N_STO_C[n, sto] + CapAdd_N_STO_C[n, sto]),
        otherwise=ChargeRatio[n, sto] * PowerCapacity[n, sto],
    )


@expression(Nodes_Storages, Hours, replace=True)
def LevelChange(n, sto, h):
    """What a step adds to the level, after the losses of each way."""
    return (
        ChargeEfficiency[n, sto] * STO_IN[n, sto, h]
        - STO_OUT[n, sto, h] / DischargeEfficiency[n, sto]
    )


@constraint(Nodes_Storages, Hours, replace=True)
def MaxWithdrawStorage(n, sto, h):
    """Charging is limited by the derated charging power."""
    return STO_IN[n, sto, h] <= time_ratio * ChargeDerating[n, sto, h] * ChargeCapacity[n, sto]


@constraint(Nodes_Storages, Hours, replace=True)
def MaxGenerationStorage(n, sto, h):
    """Discharging is limited by the derated power capacity."""
    return STO_OUT[n, sto, h] <= time_ratio * DischargeDerating[n, sto, h] * PowerCapacity[n, sto]


@constraint(Chargers, where=given(MinChargerCapacity))
def MinChargerBound(n, sto):
    """A charger has its least capacity."""
    return ChargeCapacity[n, sto] >= MinChargerCapacity[n, sto]


@constraint(Chargers, where=given(MaxChargerCapacity))
def MaxChargerBound(n, sto):
    """A charger's capacity stays within its limit."""
    return ChargeCapacity[n, sto] <= MaxChargerCapacity[n, sto]


# These share the loss equally between the two ways.
drop(MaxOutflowStorage, MaxInflowStorage)


@add_to(Reserve, tex=r"R^{\text{OUT}}")
def ReserveAtOwnEfficiency(n, h):
    """Stored energy counts as reserve at the efficiency of discharging."""
    return Sum(
        (DischargeEfficiency[n, sto] - sqrt(Efficiency[n, sto])) * STO_L[n, sto, h]
        for sto in Nodes_Storages[n, :]
    )


@expression(Hours, replace=True)
def StorageCost(h):
    """Cost of charging and discharging."""
    return Sum(
        ChargeCost[n, sto] * STO_IN[n, sto, h] + MarginalCost[n, sto] * STO_OUT[n, sto, h]
        for n, sto in Nodes_Storages
    )


@parameter(Chargers, tex=r"ic^{\text{C}}")
def InvestmentCostCharger(n, sto):
    """Yearly cost of a new charger."""
    return Annuity[n, sto] * OvernightCostCharger[n, sto]


@add_to(StorageInvestment, tex=r"Z^{\text{inv,C}}")
def ChargerInvestment():
    """Investment in chargers."""
    return Sum(InvestmentCostCharger[n, sto] * N_STO_C[n, sto] for n, sto in Chargers)


@carry(Chargers, into=CapAdd_N_STO_C, lifetime=Lifetime)
def Carried_N_STO_C(n, sto):
    """New charger capacity, which later years inherit."""
    return N_STO_C[n, sto]


@check(Chargers)
def ChargingPowerIsGivenOnce(n, sto):
    """{sto} at {n} has both a ChargeRatio and an OvernightCostCharger.

    Keep the first to tie its charging power to its discharging power, or the second to free it.
    """
    return ~given(ChargeRatio[n, sto])


@report(Storages, unit="MW")
def StorageChargingPower(sto):
    """Charging power."""
    return Sum(ChargeCapacity[n, sto] for n in Nodes_Storages[:, sto])
