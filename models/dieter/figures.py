"""Figures for papers.

Costs are those that the objective charges, so they follow any variant. Carbon payments stand apart:
they are a transfer, and use up nothing. Revenue is from energy alone.
"""

from dieter_dsl import *

from .reports import *

OPTIONAL = True

AllTechs = Set(Techs | Storages | H2Techs | SynCons,
    tex=r"\mathcal{T}^{\text{all}}", doc="Technologies of every kind")
AllPlants = Set(Plants | Nodes_SynCons, tex=r"\mathcal{P}^{\text{all}}", doc="Plants of every kind")
Regions_Techs = Set(((node2DemReg[n], t) for n, t in Plants), index=("r", "t"),
    tex=r"\mathcal{M}^{\text{T}}", doc="Each region with its technologies")

operating_cost = Sum(step_weight[h] * Z_op[h] for h in Hours)


@report(unit="MW")
def GeneratingCapacity():
    """Generating capacity.

    It counts hydrogen turbines.
    """
    return (
        Sum(Capacity[n, t] for n, t in Nodes_Techs)
        + Sum(G2PCapacity[n, g] for n, g in Nodes_G2P)
    )


@report(unit="MWh")
def YearlyDemand():
    """Demand in a year.

    It is the load, with electrolysis and all that variants add, such as cars and heat pumps.
    """
    return Sum(step_weight[h] * Demand[n, h] for n in DemandZones for h in Hours)


@report(AllTechs, unit="currency")
def TechCapacityCost(t):
    """Investment and fixed cost."""
    return Sum(Z_cap.part(n, t) for n in AllPlants[:, t])


def carbon(n, t, h):
    return step_weight[h] * co2_price * CarbonContent[n, t] / Efficiency[n, t]


@report(AllTechs, unit="currency")
def TechCarbonPayments(t):
    """Carbon payments."""
    return (
        # A generator that follows the weather pays only if a variant charges for its output.
        Sum(
            Sum(carbon(n, t, h) * G[n, t, h] for h in Hours)
            .where(Dispatchable[n, t] | (operating_cost.part(n, t) != 0))
            for n in Nodes_Techs[:, t]
        )
        + Sum(
            carbon(n, t, h) * (STO_IN[n, t, h] + STO_OUT[n, t, h])
            for n in Nodes_Storages[:, t]
            for h in Hours
        )
        + Sum(carbon(n, t, h) * H2_P2G[n, t, h] for n in Nodes_P2G[:, t] for h in Hours)
        + Sum(carbon(n, t, h) * H2_G2P[n, t, h] for n in Nodes_G2P[:, t] for h in Hours)
    )


@report(AllTechs, unit="currency")
def TechRunningCost(t):
    """Running cost, without carbon."""
    return Sum(operating_cost.part(n, t) for n in AllPlants[:, t]) - TechCarbonPayments[t]


@report(AllTechs, unit="currency")
def TechCost(t):
    """Cost without carbon."""
    return TechCapacityCost[t] + TechRunningCost[t]


@report(unit="currency")
def YearlyCarbonPayments():
    """Carbon payments in a year."""
    return Sum(TechCarbonPayments[t] for t in AllTechs)


@report(unit="currency")
def YearlyResourceCost():
    """Cost of the year, without carbon payments."""
    return Z_cap + operating_cost - YearlyCarbonPayments


@report(unit="currency")
def YearlySharedCost():
    """Cost of the network, and of all else that is no technology."""
    return YearlyResourceCost - Sum(TechCost[t] for t in AllTechs)


@report(Nodes, Hours, unit="currency/MWh")
def GeneratorPrice(n, h):
    """Price at the generator.

    It is what one more MWh would save, if fed in at a node's transmission zone.
    """
    z = cases((REZones.has(n), NodePromote[n]), otherwise=n)
    return -dual(TxZoneGen[z, h]) / step_weight[h]


def power_bill(n, p, h):
    return dual(EnergyBalance[n, h]) * loss_factor_tx * H2_P2G[n, p, h]


@report(AllTechs, unit="currency")
def TechRevenue(t):
    """Revenue, less the power that is bought."""
    return Sum(
        Sum(step_weight[h] * GeneratorPrice[n, h] * G[n, t, h] for n in Nodes_Techs[:, t])
        + Sum(
            step_weight[h] * GeneratorPrice[n, h] * (STO_OUT[n, t, h] - STO_IN[n, t, h])
            for n in Nodes_Storages[:, t]
        )
        + Sum(dual(EnergyBalance[n, h]) * H2_G2P[n, t, h] for n in Nodes_G2P[:, t])
        - Sum(power_bill(n, t, h) for n in Nodes_P2G[:, t])
        for h in Hours
    )


@report(Techs, unit="currency/MWh")
def TechMarketValue(t):
    """Market value."""
    return TechRevenue[t] / built(TechGeneration[t])


@report(Techs, unit="currency/MWh")
def TechLevelisedCost(t):
    """Levelised cost.

    It has the carbon payments in it, and earlier builds at this year's cost.
    """
    earlier = (
        Sum(InvestmentCost[n, t] * CapAdd_N_TECH[n, t] for n in Nodes_Techs_New[:, t])
        + Sum(FixedCost[n, t] * CapAdd_N_TECH[n, t] for n in Nodes_Techs[:, t])
    )
    return (TechCost[t] + TechCarbonPayments[t] + earlier) / built(TechGeneration[t])


@report(Nodes_P2G_Rated, unit="currency/t")
def HydrogenPrice(n, p):
    """Price of hydrogen.

    It is the cost of one more tonne from an electrolyser, weighted by that one's output.
    """
    power = Sum(power_bill(n, p, h) for h in Hours)
    rent = Sum(-dual(MaxP2G[n, p, h]) * H2_P2G[n, p, h] for h in Hours)
    return (power + operating_cost.part(n, p) + rent) / built(HydrogenMade[n, p])


@report(Storages, Hours, unit="MWh")
def StorageLevel(sto, h):
    """Energy in store."""
    return Sum(STO_L[n, sto, h] for n in Nodes_Storages[:, sto])


@report(Hours, unit="t")
def HydrogenLevel(h):
    """Hydrogen in store."""
    return Sum(H2_GS_L[n, gs, h] for n, gs in Nodes_GasStorages)


@report(Regions_Techs, Hours, unit="MWh")
def RegionDispatch(r, t, h):
    """Output, less what stores and electrolysers take."""
    return (
        Sum(G[n, t, h].where(node2DemReg[n] == r) for n in Nodes_Techs[:, t])
        + Sum(
            (STO_OUT[n, t, h] - STO_IN[n, t, h]).where(node2DemReg[n] == r)
            for n in Nodes_Storages[:, t]
        )
        + Sum(H2_G2P[n, t, h].where(node2DemReg[n] == r) for n in Nodes_G2P[:, t])
        - Sum(H2_P2G[n, t, h].where(node2DemReg[n] == r) for n in Nodes_P2G[:, t])
    )


@report(Regions_Techs, unit="MWh")
def RegionGeneration(r, t):
    """Net output in a year."""
    return Sum(step_weight[h] * RegionDispatch[r, t, h] for h in Hours)
