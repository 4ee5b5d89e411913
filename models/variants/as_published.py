"""The five rows that the base model corrects, as Dieter.jl prints them.

The ramp limits and the gas-to-power capacity factor are then right for hourly steps only, so their
units are not checked. Each gas store takes and gives the hydrogen of every node.
"""

from dieter_dsl import *
from dieter_dsl.base import *

TOPIC = "Formulation"


@constraint(
    Nodes_RampingTechs, Hours2, where=given(MaxRampUpPerHour), check_units=False, replace=True
)
def RampingUpLimits(n, t, h):
    """Output rises no faster than its limit."""
    return G_UP[n, t, h] <= time_ratio * MaxRampUpPerHour[n, t]


@constraint(
    Nodes_RampingTechs, Hours2, where=given(MaxRampDownPerHour), check_units=False, replace=True
)
def RampingDownLimits(n, t, h):
    """Output falls no faster than its limit."""
    return G_DO[n, t, h] <= time_ratio * MaxRampDownPerHour[n, t]


@constraint(Nodes_G2P, check_units=False, replace=True)
def MaxCapFactorH2_G2P(n, g):
    """Gas-to-power stays within its capacity factor."""
    output = Sum(relative_weight[h] * H2_G2P[n, g, h] for h in Hours)
    return output <= RecipH2_CF_UB * Sum(relative_weight[h] for h in Hours) * G2PCapacity[n, g]


@constraint(Nodes_GasStorages, Hours, replace=True)
def GasStorageIn(n, gs, h):
    """A store takes what the electrolysers of all nodes make."""
    return H2_GS_IN[n, gs, h] == Sum(H2_P2G[m, p, h] / H2Conversion[m, p] for m, p in Nodes_P2G)


@constraint(Nodes_GasStorages, Hours, replace=True)
def GasStorageOut(n, gs, h):
    """A store gives what the generators of all nodes burn."""
    return H2_GS_OUT[n, gs, h] == Sum(H2_G2P[m, g, h] / H2Conversion[m, g] for m, g in Nodes_G2P)
