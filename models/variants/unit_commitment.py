"""Generators start and stop in whole units, with start costs and least up and down times (a MILP).

A generator with a UnitSize is a cluster of like units, and its MinStableGen holds for those that
are on. The steps repeat through the year, so the first follows the last.
"""

from dieter_dsl import *
from dieter_dsl.base import *

TOPIC = "Plants"

UnitSize = Parameter(Nodes_Dispatch, within=(0, None), unit="MW", tex="u", doc="Size of one unit")


@subset(Nodes_Dispatch, tex=r"\mathcal{P}^{\text{UC}}")
def Clusters(n, t):
    """Generators that are committed unit by unit."""
    return given(UnitSize[n, t])


StartCost = Parameter(Clusters, default=0, within=(0, None), unit="currency",
    tex="sc", doc="Cost of starting a unit")
MinUpTime = Parameter(Clusters, default=0, within=(0, None), unit="h",
    tex=r"T^{\text{up}}", doc="Least time on")
MinDownTime = Parameter(Clusters, default=0, within=(0, None), unit="h",
    tex=r"T^{\text{down}}", doc="Least time off")

ON = Variable(Clusters, Hours, lower=0, integer=True, tex=r"U^{\text{on}}", doc="Units that are on")
START = Variable(Clusters, Hours, lower=0, tex=r"U^{\text{start}}", doc="Units started")
STOP = Variable(Clusters, Hours, lower=0, tex=r"U^{\text{stop}}", doc="Units stopped")


def steps(time):
    """Rounded up, but not for the last digits of a step such as 0.3333 h."""
    return Max(1, ceil(time / time_ratio - 0.01))


@parameter(Clusters, tex=r"K^{\text{up}}")
def UpSteps(n, t):
    """The steps for which a unit stays on."""
    return steps(MinUpTime[n, t])


@parameter(Clusters, tex=r"K^{\text{down}}")
def DownSteps(n, t):
    """The steps for which a unit stays off."""
    return steps(MinDownTime[n, t])


@constraint(Clusters, Hours)
def CommitmentUpdate(n, t, h):
    """The units that are on change by the starts less the stops."""
    return ON[n, t, h] == ON[n, t, cyclic(h - 1)] + START[n, t, h] - STOP[n, t, h]


@constraint(Clusters, Hours)
def MinUp(n, t, h):
    """Units that started lately are still on."""
    lately = Hours.between(h - UpSteps[n, t] + 1, h, cyclic=True)
    return Sum(START[n, t, k] for k in lately) <= ON[n, t, h]


@constraint(Clusters, Hours)
def MinDown(n, t, h):
    """Units that stopped lately are still off, and no more units are used than exist."""
    lately = Hours.between(h - DownSteps[n, t] + 1, h, cyclic=True)
    return Sum(STOP[n, t, k] for k in lately) <= Capacity[n, t] / UnitSize[n, t] - ON[n, t, h]


@expression(Nodes_Techs, Hours, tex=r"N^{\text{on}}")
def Online(n, t, h):
    """The capacity that is on."""
    return cases((Clusters.has(n, t), UnitSize[n, t] * ON[n, t, h]), otherwise=Capacity[n, t])


@constraint(Nodes_Dispatch, Hours, replace=True)
def MaxGenerationDisp(n, t, h):
    """Dispatchable output is limited by the derated capacity that is on."""
    return G[n, t, h] <= time_ratio * CapacityDerating[n, t, h] * Online[n, t, h]


@constraint(Nodes_Techs, Hours, where=given(MinStableGen), replace=True)
def MinStableGeneration(n, t, h):
    """Output never falls below the stable level of what is on."""
    return G[n, t, h] >= (
        time_ratio * MinStableGen[n, t] * CapacityDerating[n, t, h] * Online[n, t, h]
    )


@expression(Nodes_Dispatch, Hours2, tex=r"G^{\text{jump}}")
def Jump(n, t, h):
    """A unit starts at its stable level and stops from it, free of ramp limits and shift costs."""
    level = time_ratio * MinStableGen[n, t] * CapacityDerating[n, t, h] * UnitSize[n, t]
    jumps = Clusters.has(n, t) & given(MinStableGen[n, t])
    return cases((jumps, level * (START[n, t, h] - STOP[n, t, h])), otherwise=0)


@constraint(Nodes_Dispatch, Hours2, replace=True)
def GenLevelUpdate(n, t, h):
    """Output changes by its upshift less its downshift, and by starts and stops."""
    return G[n, t, h] == G[n, t, h - 1] + G_UP[n, t, h] - G_DO[n, t, h] + Jump[n, t, h]


@add_to(Z_op, tex=r"Z^{\text{start}}")
def StartUpCost(h):
    """Cost of starting units."""
    return Sum(StartCost[n, t] * START[n, t, h] for n, t in Clusters)


@check(warn=True)
def SomeUnitHasSize():
    """No generator has a UnitSize, so the variant unit_commitment changes nothing.

    Add that column (MW) to technologies, with StartCost, MinUpTime and MinDownTime (h).
    """
    return size(Clusters) > 0


@check(Clusters)
def UnitHasSize(n, t):
    """The units of {t} at {n} have no size.

    Give a UnitSize above 0, or clear the cell.
    """
    return UnitSize[n, t] > 0


@check(Clusters - Nodes_Techs_New, warn=True)
def PlantIsWholeUnits(n, t):
    """The size of {t} at {n} is no whole number of units, and the part left over cannot run.

    Choose a UnitSize that divides its MaxCapacity.
    """
    units = MaxCapacity[n, t] / UnitSize[n, t]
    known = given(MaxCapacity[n, t]) & (UnitSize[n, t] > 0)
    return (units - floor(units + 1e-6) < 0.01).where(known)


@check(Clusters, where=time_ratio > 0, warn=True)
def RunOutlastsLeastTimes(n, t):
    """{t} at {n} has a least time on or off that is longer than the run, and is cut to the run.

    Model more steps.
    """
    return Max(UpSteps[n, t], DownSteps[n, t]) <= size(Hours)


@report(Clusters, headline=True)
def UnitStarts(n, t):
    """Starts in a year."""
    return Sum(step_weight[h] * Max(ON[n, t, h] - ON[n, t, cyclic(h - 1)], 0) for h in Hours)
