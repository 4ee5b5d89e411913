"""One hydrogen balance for each node, from which H2Demand is withdrawn.

The node's electrolysers, stores, generators and customers share it. A generator that has a FuelCost
and no store at its node buys its fuel, as in the base model.
"""

from dieter_dsl import *
from dieter_dsl.base import *

TOPIC = "Stores"

H2Nodes = Set((n for n, t in Nodes_H2),
    tex=r"\mathcal{N}^{\text{H2}}", doc="Nodes with hydrogen plant")
SteadyH2Share = Parameter(default=0, within=(0, 1),
    tex=r"\sigma^{\text{H2}}",
    doc="Share of the hydrogen demand that is taken evenly over the year")


@subset(Nodes_G2P, tex=r"\mathcal{P}^{\text{fed}}")
def Nodes_G2P_Fed(n, g):
    """Generators that burn their node's hydrogen."""
    return (size(Nodes_GasStorages[n, :]) > 0) | (FuelCost[n, g] == 0)


@parameter(H2Nodes, tex=r"\widehat{M}^{\text{H2}}")
def GasDemand(n):
    """A node's yearly hydrogen demand, by mass."""
    return Sum(H2Demand[n, p] / H2Conversion[n, p] for p in Nodes_P2G[n, :])


H2_OFFTAKE = Variable(H2Nodes, Hours, lower=lambda n, h: SteadyH2Share * GasDemand[n] / periods,
    unit="t", tex=r"H2^{\text{OFF}}", doc="Gas withdrawn for customers")


@expression(H2Nodes, Hours, tex=r"M^{\text{P2G}}")
def GasMade(n, h):
    """What a node's electrolysers make."""
    return Sum(H2_P2G[n, p, h] / H2Conversion[n, p] for p in Nodes_P2G[n, :])


@constraint(H2Nodes, Hours)
def HydrogenBalance(n, h):
    """Gas that is made or taken from store is burnt or withdrawn."""
    released = Sum(H2_GS_OUT[n, gs, h] - H2_GS_IN[n, gs, h] for gs in Nodes_GasStorages[n, :])
    burnt = Sum(H2_G2P[n, g, h] / H2Conversion[n, g] for g in Nodes_G2P_Fed[n, :])
    return GasMade[n, h] + released == burnt + H2_OFFTAKE[n, h]


@constraint(H2Nodes)
def MinYearlyOfftake(n):
    """The customers get their yearly demand."""
    return Sum(step_weight[h] * H2_OFFTAKE[n, h] for h in Hours) >= GasDemand[n]


@constraint(H2Nodes, Hours, where=lambda n, h: size(Nodes_GasStorages[n, :]) > 0)
def MaxGasStorageIn(n, h):
    """Stores are filled from the electrolysers, so that gas does not circle between them."""
    return Sum(H2_GS_IN[n, gs, h] for gs in Nodes_GasStorages[n, :]) <= GasMade[n, h]


drop(GasStorageIn, GasStorageOut, OneGasStorePerNode, H2DemandIsWithdrawn)


@check(Nodes_P2G | Nodes_G2P_Fed)
def ConversionIsKnown(n, t):
    """{t} at {n} is in a hydrogen balance, but has no H2Conversion above 0.

    Give the MWh that it uses, or makes, per tonne.
    """
    return given(H2Conversion[n, t]) & (H2Conversion[n, t] > 0)


@check(Nodes_G2P_Fed)
def RoundTripLosesEnergy(n, g):
    """{g} at {n} makes more power from a tonne than an electrolyser there uses for one.

    Correct H2Conversion: it is MWh of electricity per tonne for both.
    """
    return Count(H2Conversion[n, p] < H2Conversion[n, g] for p in Nodes_P2G[n, :]) == 0


@check(Nodes_G2P_Fed, warn=True, replace=True)
def G2PHasFuel(n, g):
    """{g} at {n} burns its node's hydrogen, but nothing there makes any, so it cannot run.

    Add an electrolyser at {n}; or give {g} a FuelCost, and {n} no gas store.
    """
    return size(Nodes_P2G[n, :]) > 0
