"""Generation."""

from dieter_dsl import *

from .technologies import *
from .time import *

G = Variable(Nodes_Techs, Hours, lower=0, unit="MWh", role="flow", tex="G", doc="Generation")
G_UP = Variable(Nodes_Dispatch, Hours, lower=0, unit="MWh", tex=r"G^{\uparrow}", doc="Upshift")
G_DO = Variable(Nodes_Dispatch, Hours, lower=0, unit="MWh", tex=r"G^{\downarrow}", doc="Downshift")
N_TECH = Variable(Nodes_Techs, lower=0, unit="MW", role="capacity",
    tex=r"N^{\text{TECH}}", doc="Generator capacity")
N_SYNC = Variable(Nodes_SynCons, lower=0, unit="MW", role="capacity",
    tex=r"N^{\text{SYNC}}", doc="Condenser capacity")

CapAdd_N_TECH = Parameter(Nodes_Techs, default=0, within=(0, None), unit="MW",
    tex=r"A^{\text{TECH}}", doc="Generator capacity built earlier")
Availability = Parameter(Nodes_Avail_Techs, Hours, table="availability", within=(0, 1),
    merge="mean", role="supply",
    tex=r"\widehat{C}^{\text{Avail}}", doc="Share of capacity that the weather allows")
CapacityDerating = Parameter(Nodes_Techs, Hours, table="capacity_derating", default=1,
    within=(0, None), merge="mean",
    tex=r"\widehat{C}^{\text{Derate}}", doc="Share of dispatchable capacity that can be used")


@expression(Nodes_Techs, tex=r"\bar{N}^{\text{TECH}}")
def Capacity(n, t):
    """Generator capacity, with earlier builds."""
    return N_TECH[n, t] + CapAdd_N_TECH[n, t]


@constraint(Nodes_Dispatch)
def GenLevelStart(n, t):
    """Output starts from nothing."""
    return G[n, t, Hours.first] == G_UP[n, t, Hours.first]


@constraint(Nodes_Dispatch, Hours2)
def GenLevelUpdate(n, t, h):
    """Output changes by its upshift less its downshift."""
    return G[n, t, h] == G[n, t, h - 1] + G_UP[n, t, h] - G_DO[n, t, h]


@constraint(Nodes_Dispatch, Hours)
def MaxGenerationDisp(n, t, h):
    """Dispatchable output is limited by derated capacity."""
    return G[n, t, h] <= time_ratio * CapacityDerating[n, t, h] * Capacity[n, t]


@constraint(Nodes_Avail_Techs, Hours)
def MaxGenerationNonDisp(n, t, h):
    """Other output is limited by the weather; the rest is curtailed."""
    return G[n, t, h] <= time_ratio * Availability[n, t, h] * Capacity[n, t]


@constraint(Nodes_Techs, where=given(MaxCapacity))
def MaxCapacityBound(n, t):
    """Capacity stays within its limit."""
    return Capacity[n, t] <= MaxCapacity[n, t]


@constraint(Nodes_Techs, where=given(MaxEnergy))
def MaxEnergyGenerated(n, t):
    """A year's output stays within its limit."""
    return Sum(step_weight[h] * G[n, t, h] for h in Hours) <= MaxEnergy[n, t]
