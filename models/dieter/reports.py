"""Reported figures.

They are worked out from the solution, and do not change it. Energy and emissions are weighted to
stand for a year. A share of nothing has no value.
"""

from dieter_dsl import *

from .costs import *
from .targets import *


@report(Techs, unit="MW", headline=True)
def TechCapacity(t):
    """Capacity."""
    return Sum(Capacity[n, t] for n in Nodes_Techs[:, t])


@report(Techs, unit="MW")
def TechNewCapacity(t):
    """New build."""
    return Sum(N_TECH[n, t] for n in Nodes_Techs_New[:, t])


@report(Techs, unit="MWh", headline=True)
def TechGeneration(t):
    """Generation in a year."""
    return Sum(step_weight[h] * G[n, t, h] for n in Nodes_Techs[:, t] for h in Hours)


@report(Techs, unit="MWh")
def TechCurtailment(t):
    """Curtailment in a year."""
    return Sum(
        step_weight[h] * (time_ratio * Availability[n, t, h] * Capacity[n, t] - G[n, t, h])
        for n in Nodes_Avail_Techs[:, t]
        for h in Hours
    )


@report(Techs, unit="t")
def TechEmissions(t):
    """Emissions in a year."""
    return Sum(
        step_weight[h] * CarbonContent[n, t] / Efficiency[n, t] * G[n, t, h]
        for n in Nodes_Techs[:, t]
        for h in Hours
    )


@report(Storages, unit="MW", headline=True)
def StoragePower(sto):
    """Storage power."""
    return Sum(PowerCapacity[n, sto] for n in Nodes_Storages[:, sto])


@report(Storages, unit="MW")
def StorageNewPower(sto):
    """New storage power."""
    return Sum(N_STO_P[n, sto] for n in Nodes_Storages_New[:, sto])


@report(Storages, unit="MWh", headline=True)
def StorageSize(sto):
    """Storage size."""
    return Sum(EnergyCapacity[n, sto] for n in Nodes_Storages[:, sto])


@report(Storages, unit="MWh")
def StorageNewSize(sto):
    """New storage size."""
    return Sum(N_STO_E[n, sto] for n in Nodes_Storages_New[:, sto])


@report(Storages, unit="MWh")
def StorageDischarge(sto):
    """Discharge in a year."""
    return Sum(step_weight[h] * STO_OUT[n, sto, h] for n in Nodes_Storages[:, sto] for h in Hours)


def built(amount):
    """Solver noise is nothing to divide by."""
    return cases((amount > 1e-3, amount), otherwise=0)


@report(Storages)
def StorageCycles(sto):
    """Full cycles in a year."""
    return StorageDischarge[sto] / built(Sum(UsableEnergy[n, sto] for n in Nodes_Storages[:, sto]))


@report(H2Techs, unit="MW")
def HydrogenPower(t):
    """Hydrogen plant capacity."""
    return (
        Sum(P2GCapacity[n, t] for n in Nodes_P2G[:, t])
        + Sum(G2PCapacity[n, t] for n in Nodes_G2P[:, t])
    )


@report(H2Techs, unit="MW")
def HydrogenNewPower(t):
    """New hydrogen plant capacity."""
    return (
        Sum(N_P2G[n, t] for n in Nodes_P2G[:, t])
        + Sum(N_G2P[n, t] for n in Nodes_G2P[:, t])
    )


@report(H2Techs, unit="t")
def HydrogenStoreSize(t):
    """Hydrogen store size."""
    return Sum(GasCapacity[n, t] for n in Nodes_GasStorages[:, t])


@report(H2Techs, unit="MWh")
def HydrogenPowerUsed(t):
    """Power used for hydrogen in a year."""
    return Sum(step_weight[h] * H2_P2G[n, t, h] for n in Nodes_P2G[:, t] for h in Hours)


@report(H2Techs, unit="MWh")
def HydrogenPowerMade(t):
    """Power made from hydrogen in a year."""
    return Sum(step_weight[h] * H2_G2P[n, t, h] for n in Nodes_G2P[:, t] for h in Hours)


@subset(Nodes_P2G)
def Nodes_P2G_Rated(n, p):
    """Electrolysers whose yield is known."""
    return given(H2Conversion[n, p])


@report(Nodes_P2G_Rated, unit="t")
def HydrogenMade(n, p):
    """Hydrogen made in a year."""
    return Sum(step_weight[h] * H2_P2G[n, p, h] for h in Hours) / H2Conversion[n, p]


@report(Arcs, unit="MWh")
def ArcEnergy(n_F, n_T):
    """Energy sent in a year."""
    return Sum(step_weight[h] * Max(FLOW[n_F, n_T, h], 0) for h in Hours)


@report(Arcs, unit="%")
def ArcUse(n_F, n_T):
    """Use of an arc's capacity."""
    return 100 * ArcEnergy[n_F, n_T] / (hours_in_year * built(ArcCapacity[n_F, n_T]))


@report(unit="MWh")
def YearlyLoad():
    """Load in a year."""
    return Sum(step_weight[h] * Load[n, h] for n in DemandZones for h in Hours)


@report(unit="MWh")
def YearlySurplus():
    """Surplus in a year.

    It is generated, but meets no demand.
    """
    return Sum(
        step_weight[h] * (Supply[n, h] - loss_factor_tx * Demand[n, h])
        for n in DemandZones
        for h in Hours
    )


@report(unit="MWh")
def YearlyUnusedEnergy():
    """Curtailment and surplus in a year.

    Free energy costs the same whether it is curtailed or left over, so a solver may choose either.
    """
    return Sum(TechCurtailment[t] for t in Techs) + YearlySurplus


@report(unit="t")
def YearlyEmissions():
    """Emissions in a year."""
    return Sum(TechEmissions[t] for t in Techs) + Sum(
        step_weight[h] * CarbonContent[n, g] / Efficiency[n, g] * H2_G2P[n, g, h]
        for n, g in Nodes_G2P
        for h in Hours
    )


@report(DemandRegions, unit="%")
def RegionRenewableShare(r):
    """Renewable share.

    It is counted as the targets count it.
    """
    return 100 * RenewableOutput[r] / built(TotalOutput[r])


@report(unit="%")
def RenewableShare():
    """Renewable share.

    It is counted as the targets count it.
    """
    total = Sum(TotalOutput[r] for r in DemandRegions)
    return 100 * Sum(RenewableOutput[r] for r in DemandRegions) / built(total)


@report(DemandZones, Hours, unit="currency/MWh")
def Price(n, h):
    """Price.

    It is the cost of one more MWh of load, with its line losses.
    """
    return dual(EnergyBalance[n, h], per=Demand[n, h]) / step_weight[h]


def payment(n, h):
    """A zone that nothing can supply has no price, but no load either."""
    return (step_weight[h] * Price[n, h] * Load[n, h]).where(Load[n, h] != 0)


@report(DemandZones, unit="currency/MWh")
def ZonePrice(n):
    """Load-weighted price."""
    payments = Sum(payment(n, h) for h in Hours)
    return payments / Sum(step_weight[h] * Load[n, h] for h in Hours)


@report(unit="currency/MWh")
def MeanPrice():
    """Load-weighted price."""
    payments = Sum(payment(n, h) for n in DemandZones for h in Hours)
    return payments / YearlyLoad
