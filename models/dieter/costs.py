"""Objective.

The model minimises the cost of one year. An overnight cost is spread over its lifetime as an
annuity. Earlier builds are not charged.
"""

from dieter_dsl import *

from .balance import *
from .rezones import *

interest = Parameter(default=0.05, within=(-1, 1), tex="i", doc="Interest rate, as a fraction")
co2_price = Parameter(default=0, unit="currency/t", tex=r"p^{\text{CO2}}", doc="Carbon price")
Lifetime = Parameter(Plants | Nodes_SynCons, within=(0, None), tex="L", doc="Lifetime, in years")
lifetime_Tx = Parameter(default=50, within=(0, None),
    tex=r"L^{\text{Tx}}", doc="Lifetime of network assets, in years")

OvernightCost = Parameter(Nodes_Techs | Nodes_H2 | Nodes_SynCons, unit="currency/MW",
    unit_on={Nodes_GasStorages: "currency/t"}, tex="oc", doc="Overnight cost")
OvernightCostPower = Parameter(Nodes_Storages, unit="currency/MW",
    tex=r"oc^{\text{P}}", doc="Overnight cost of storage power")
OvernightCostEnergy = Parameter(Nodes_Storages, unit="currency/MWh",
    tex=r"oc^{\text{E}}", doc="Overnight cost of storage size")
REZExpansionCost = Parameter(REZones, default=0, unit="currency/MW",
    tex=r"oc^{\text{RX}}", doc="Overnight cost of hosting capacity")
ArcWeight = Parameter(Arcs, default=0.5, within=(0, None),
    tex=r"\omega", doc="An arc's share of its link's cost")
FixedCost = Parameter(Plants, default=0, unit="currency/MW",
    unit_on={Nodes_GasStorages: "currency/t"}, tex=r"c^{\text{fix}}", doc="Fixed cost of a year")
VariableCost = Parameter(Plants, default=0, unit="currency/MWh", tex="vc", doc="Variable cost")
FuelCost = Parameter(Plants, default=0, unit="currency/MWh", tex="fc", doc="Price of fuel")
CarbonContent = Parameter(Plants, default=0, unit="t/MWh", tex="co2", doc="Carbon in the fuel")
LoadIncreaseCost = Parameter(Nodes_Dispatch, default=0, unit="currency/MWh",
    tex=r"c^{\uparrow}", doc="Cost of an upshift")
LoadDecreaseCost = Parameter(Nodes_Dispatch, default=0, unit="currency/MWh",
    tex=r"c^{\downarrow}", doc="Cost of a downshift")


def annuity(years):
    return cases((interest == 0, 1 / years), otherwise=interest / (1 - (1 + interest) ** -years))


@parameter(Plants | Nodes_SynCons, tex="a")
def Annuity(n, t):
    """The share of a plant's overnight cost that is paid each year."""
    return annuity(Lifetime[n, t])


@parameter(tex=r"a^{\text{Tx}}")
def AnnuityTx():
    """The share of a network asset's overnight cost that is paid each year."""
    return annuity(lifetime_Tx)


@parameter(Nodes_Techs_New | Nodes_H2, tex="ic")
def InvestmentCost(n, t):
    """Yearly cost of new capacity."""
    return Annuity[n, t] * OvernightCost[n, t]


@parameter(Nodes_Storages_New, tex=r"ic^{\text{P}}")
def InvestmentCostPower(n, sto):
    """Yearly cost of new storage power."""
    return Annuity[n, sto] * OvernightCostPower[n, sto]


@parameter(Nodes_Storages_New, tex=r"ic^{\text{E}}")
def InvestmentCostEnergy(n, sto):
    """Yearly cost of new storage size."""
    return Annuity[n, sto] * OvernightCostEnergy[n, sto]


@parameter(Nodes_SynCons, tex=r"ic^{\text{SYNC}}")
def InvestmentCostSynCon(n, s):
    """Yearly cost of a new condenser."""
    return Annuity[n, s] * OvernightCost[n, s]


@subset(Arcs, tex=r"\mathcal{A}^{\text{exp}}")
def Arcs_Expandable(n_F, n_T):
    """Arcs that can expand."""
    return given(TransExpansionCost[n_F, n_T])


@parameter(Arcs_Expandable, tex=r"ic^{\text{IC\_EXP}}")
def InvestmentCostTransExp(n_F, n_T):
    """Yearly cost of expanding a link."""
    return AnnuityTx * TransExpansionCost[n_F, n_T]


@parameter(Plants, tex="mc")
def MarginalCost(n, t):
    """Cost of one more unit of output: upkeep, fuel and carbon."""
    fuel = FuelCost[n, t] + co2_price * CarbonContent[n, t]
    return VariableCost[n, t] + fuel / Efficiency[n, t]


@expression(tex=r"Z^{\text{inv,gen}}")
def GenerationInvestment():
    """Investment in generators and condensers."""
    return (
        Sum(InvestmentCost[n, t] * N_TECH[n, t] for n, t in Nodes_Techs_New)
        + Sum(InvestmentCostSynCon[n, s] * N_SYNC[n, s] for n, s in Nodes_SynCons)
    )


@expression(tex=r"Z^{\text{inv,sto}}")
def StorageInvestment():
    """Investment in storage."""
    return Sum(
        InvestmentCostPower[n, sto] * N_STO_P[n, sto]
        + InvestmentCostEnergy[n, sto] * N_STO_E[n, sto]
        for n, sto in Nodes_Storages_New
    )


@expression(tex=r"Z^{\text{inv,H2}}")
def HydrogenInvestment():
    """Investment in hydrogen plant."""
    return (
        Sum(InvestmentCost[n, p] * N_P2G[n, p] for n, p in Nodes_P2G)
        + Sum(InvestmentCost[n, g] * N_G2P[n, g] for n, g in Nodes_G2P)
        + Sum(InvestmentCost[n, gs] * N_GS[n, gs] for n, gs in Nodes_GasStorages)
    )


@expression(tex=r"Z^{\text{inv,net}}")
def NetworkInvestment():
    """Investment in links and hosting capacity."""
    return (
        Sum(
            ArcWeight[n_F, n_T] * InvestmentCostTransExp[n_F, n_T] * N_IC_EXP[n_F, n_T]
            for n_F, n_T in Arcs_Expandable
        )
        + Sum(AnnuityTx * REZExpansionCost[z] * N_REZ_EXP[z] for z in REZones)
    )


@expression(tex=r"Z^{\text{inv}}")
def Z_inv():
    """Investment cost."""
    return GenerationInvestment + StorageInvestment + HydrogenInvestment + NetworkInvestment


@expression(tex=r"Z^{\text{fix}}")
def Z_fix():
    """Fixed cost."""
    return (
        Sum(FixedCost[n, t] * N_TECH[n, t] for n, t in Nodes_Techs)
        + Sum(FixedCost[n, sto] * N_STO_P[n, sto] for n, sto in Nodes_Storages)
        + Sum(FixedCost[n, p] * N_P2G[n, p] for n, p in Nodes_P2G)
        + Sum(FixedCost[n, g] * N_G2P[n, g] for n, g in Nodes_G2P)
        + Sum(FixedCost[n, gs] * N_GS[n, gs] for n, gs in Nodes_GasStorages)
    )


@expression(tex=r"Z^{\text{cap}}")
def Z_cap():
    """Cost of capacity."""
    return Z_fix + Z_inv


@expression(Hours, tex=r"Z^{\text{gen}}")
def GenerationCost(h):
    """Cost of dispatchable generation."""
    return Sum(MarginalCost[n, t] * G[n, t, h] for n, t in Nodes_Dispatch)


@expression(Hours, tex=r"Z^{\text{shift}}")
def LoadChangeCost(h):
    """Cost of changing output. The rise in the first step is free."""
    return (
        Sum(
            (LoadIncreaseCost[n, t] * G_UP[n, t, h]).where(Hours2.has(h))
            for n, t in Nodes_Dispatch
        )
        + Sum(LoadDecreaseCost[n, t] * G_DO[n, t, h] for n, t in Nodes_Dispatch)
    )


@expression(Hours, tex=r"Z^{\text{sto}}")
def StorageCost(h):
    """Cost of charging and discharging."""
    return Sum(
        MarginalCost[n, sto] * (STO_IN[n, sto, h] + STO_OUT[n, sto, h]) for n, sto in Nodes_Storages
    )


@expression(Hours, tex=r"Z^{\text{H2}}")
def HydrogenCost(h):
    """Cost of making and burning hydrogen."""
    return (
        Sum(MarginalCost[n, p] * H2_P2G[n, p, h] for n, p in Nodes_P2G)
        + Sum(MarginalCost[n, g] * H2_G2P[n, g, h] for n, g in Nodes_G2P)
    )


@expression(Hours, tex=r"Z^{\text{op}}")
def Z_op(h):
    """Operating cost of a step."""
    return GenerationCost[h] + LoadChangeCost[h] + StorageCost[h] + HydrogenCost[h]


@minimize(unit="currency", tex="Z")
def Z():
    """Total cost of the year."""
    return Z_cap + Sum(step_weight[h] * Z_op[h] for h in Hours)
