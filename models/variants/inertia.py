"""A least inertia for each region, met by synchronous plant and condensers.

A plant spins at least the capacity that its output needs, and only that much counts. A condenser
spins all the time.
"""

from dieter_dsl import *
from dieter_dsl.base import *

TOPIC = "Network"

Machines = Set(Nodes_Dispatch | Nodes_Storages | Nodes_G2P | Nodes_SynCons,
    tex=r"\mathcal{P}^{\text{rot}}", doc="Plant that may be synchronous")
InertiaConstant = Parameter(Machines, default=0, within=(0, None), unit="s",
    tex="H", doc="Kinetic energy per MW that spins")
InertiaRequirement = Parameter(DemandRegions, table="regions", within=(0, None), unit="MW*s",
    tex=r"\widehat{I}", doc="Least inertia of a region")
CapAdd_N_SYNC = Parameter(Nodes_SynCons, default=0, within=(0, None), unit="MW",
    tex=r"A^{\text{SYNC}}", doc="Condenser capacity built earlier")


@expression(Nodes_Dispatch, Hours, tex=r"N^{\text{spin}}")
def Spinning(n, t, h):
    """The capacity of a generator that spins."""
    return G[n, t, h] / time_ratio


@expression(Nodes_SynCons, tex=r"\bar{N}^{\text{SYNC}}")
def SynConCapacity(n, s):
    """Condenser capacity, with earlier builds."""
    return N_SYNC[n, s] + CapAdd_N_SYNC[n, s]


@expression(Nodes, Hours, tex="I")
def Inertia(n, h):
    """The kinetic energy of a node's machines."""
    return (
        Sum(InertiaConstant[n, t] * Spinning[n, t, h] for t in Nodes_Dispatch[n, :])
        + Sum(InertiaConstant[n, k] * STO_OUT[n, k, h] / time_ratio for k in Nodes_Storages[n, :])
        + Sum(InertiaConstant[n, g] * H2_G2P[n, g, h] / time_ratio for g in Nodes_G2P[n, :])
        + Sum(InertiaConstant[n, s] * SynConCapacity[n, s] for s in Nodes_SynCons[n, :])
    )


@constraint(DemandRegions, Hours, where=given(InertiaRequirement))
def MinInertia(r, h):
    """A region holds its inertia at all times."""
    return Sum(Inertia[n, h] for n in Regions_Nodes[r, :]) >= InertiaRequirement[r]


@check(warn=True)
def InertiaIsRequired():
    """No region has an InertiaRequirement, so the variant inertia changes nothing.

    Add that column (MW s) to regions, and InertiaConstant (s) to the tables of plant.
    """
    return Count(given(InertiaRequirement[r]) for r in DemandRegions) > 0


@check(DemandRegions, where=given(InertiaRequirement))
def RegionHasInertia(r):
    """{r} has an InertiaRequirement, but nothing in it has an InertiaConstant.

    Add that column (s) to technologies, storages, hydrogen or syncons.
    """
    machines = Count(InertiaConstant[n, t] > 0 for n in Regions_Nodes[r, :] for t in Machines[n, :])
    return (InertiaRequirement[r] == 0) | (machines > 0)


@check(Nodes_SynCons, where=lambda n, s: given(InertiaRequirement[node2DemReg[n]]), warn=True)
def CondenserHasInertia(n, s):
    """The condenser {s} at {n} has no InertiaConstant, so it is of no use.

    Add that column (s) to syncons.
    """
    return InertiaConstant[n, s] > 0


@report(SynCons, unit="MW", headline=True)
def CondenserCapacity(s):
    """Condenser capacity."""
    return Sum(SynConCapacity[n, s] for n in Nodes_SynCons[:, s])


@carry(Nodes_SynCons, into=CapAdd_N_SYNC, lifetime=Lifetime)
def Carried_N_SYNC(n, s):
    """New condenser capacity, which later years inherit."""
    return N_SYNC[n, s]
