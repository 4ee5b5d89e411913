"""Checks on the data.

Data that breaks these conditions would give energy or capacity for free, or is probably a slip.
"""

from dieter_dsl import *

from .costs import *
from .targets import *

OPTIONAL = ["StepsCountEqually", "WeightsFillTheYear"]


@check
def StepHasLength():
    """A step has no length.

    Set time_ratio to the hours in one step.
    """
    return time_ratio > 0


@check(guards=year_weight)
def StepsCountEqually():
    """The steps have weights of their own, which year_weight does not follow.

    Write Sum(step_weight[h] * x[h] for h in Hours) for year_weight * Sum(x[h] for h in Hours), and
    divide the dual of a step by step_weight[h].
    """
    return Count(abs(relative_weight[h] - 1) > 1e-9 for h in Hours) == 0


@check(where=Count(given(step_weight[h]) for h in Hours) > 0, warn=True)
def WeightsFillTheYear():
    """The weighted steps do not add up to hours_in_year, so running costs are not those of a year.

    Scale step_weight, or set hours_in_year to the sum of step_weight times time_ratio.
    """
    return abs(time_ratio * Sum(step_weight[h] for h in Hours) / hours_in_year - 1) < 1e-4


@check(REZones)
def REZoneIsConnected(z):
    """The REZone {z} feeds no TxZone.

    Name its TxZone under NodePromote.
    """
    return given(NodePromote[z])


@check(Nodes_Avail_Techs)
def VariablePlantHasTrace(n, t):
    """{t} at {n} is not dispatchable, and has no Availability trace.

    Add {n}/{t} to the availability table, or make it Dispatchable.
    """
    return Count(given(Availability[n, t, h]) for h in Hours) > 0


@check(Nodes_Techs - Nodes_Techs_New)
def ExistingPlantHasSize(n, t):
    """{t} at {n} exists already (New = 0) but has no size, so any amount of it would be free.

    Give its size as MaxCapacity.
    """
    return given(MaxCapacity[n, t])


@check(Nodes_Storages - Nodes_Storages_New)
def ExistingStoreHasPower(n, sto):
    """{sto} at {n} exists already (New = 0) but has no power, so any amount of it would be free.

    Give its power as MaxCapacity.
    """
    return given(MaxCapacity[n, sto])


@check(Nodes_Storages - Nodes_Storages_New)
def ExistingStoreHasSize(n, sto):
    """{sto} at {n} exists already (New = 0) but has no size, so any amount of it would be free.

    Give it a MaxEnergy or a MaxEtoP_ratio.
    """
    return given(MaxEnergy[n, sto]) | given(MaxEtoP_ratio[n, sto])


@check(Nodes_P2G | Nodes_G2P)
def HydrogenPlantIsInBalance(n, t):
    """{t} stands at {n}, which is no DemandZone, so its power is in no balance.

    Move it to a DemandZone.
    """
    return DemandZones.has(n)


@check(Arcs)
def ArcHasReverse(n_F, n_T):
    """The arc from {n_F} to {n_T} has no reverse.

    Add a row from {n_T} to {n_F}; its TransferCapacity may be 0.
    """
    return Arcs.has(n_T, n_F)


@check(Arcs)
def ArcJoinsTwoTxZones(n_F, n_T):
    """The arc from {n_F} to {n_T} does not join two different TxZones.

    Remove it; a REZone is connected by its NodePromote.
    """
    return TxZones.has(n_F) & TxZones.has(n_T) & (n_F != n_T)


@check(Arcs, where=lambda n_F, n_T: Arcs_Expandable.has(n_T, n_F))
def ExpansionCostIsPaired(n_F, n_T):
    """The arc from {n_F} to {n_T} has no TransExpansionCost, but its reverse has one.

    Give the cost in both directions, or in neither.
    """
    return given(TransExpansionCost[n_F, n_T])


@check(Nodes_G2P, warn=True)
def G2PHasFuel(n, g):
    """{g} at {n} has neither a FuelCost nor a gas store at its node, so its fuel is free.

    Give it a FuelCost, or add a GasStorage at {n}.
    """
    return (FuelCost[n, g] != 0) | (size(Nodes_GasStorages[n, :]) > 0)


@check(Nodes_GasStorages, warn=True)
def OneGasStorePerNode(n, gs):
    """{gs} is one of several gas stores at {n}, and each receives the node's whole flow.

    Keep one store, or use the variant h2_balance.
    """
    return size(Nodes_GasStorages[n, :]) == 1


@check(Nodes_P2G, warn=True)
def H2DemandIsWithdrawn(n, p):
    """{p} at {n} has an H2Demand, but its node has a gas store, from which nothing withdraws it.

    Use the variant h2_balance, or remove one of the two.
    """
    return (H2Demand[n, p] == 0) | (size(Nodes_GasStorages[n, :]) == 0)


@check(DemandRegions, warn=True)
def RegionalShareIsPercent(r):
    """The MinRenewShare of {r} is 1 percent or less, and is probably meant as a fraction.

    Write 80 for 80 percent.
    """
    return (min_res_dict[r] == 0) | (min_res_dict[r] > 1)


@check(warn=True)
def SystemShareIsPercent():
    """MinimumRenewShare is 1 percent or less, and is probably meant as a fraction.

    Write 80 for 80 percent.
    """
    return (MinimumRenewShare == 0) | (MinimumRenewShare > 1)
