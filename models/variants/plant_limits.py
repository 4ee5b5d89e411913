"""A plant has a least size and a least hourly output, and groups of plants share limits.

A group's total is a weighted sum of its generators' yearly output and of their capacities.
"""

from dieter_dsl import *
from dieter_dsl.base import *

TOPIC = "Plants"

LeastCapacity = Parameter(Nodes_Techs | Nodes_Storages, within=(0, None), unit="MW",
    tex=r"\check{N}", doc="Least power capacity")
LeastSize = Parameter(Nodes_Storages, within=(0, None), unit="MWh",
    tex=r"\check{E}", doc="Least energy capacity of a store")
MustRun = Parameter(Nodes_Techs, Hours, table="must_run", within=(0, None), merge="mean",
    tex=r"\widehat{C}^{\text{must}}", doc="Least output in a step, as a share of capacity")

Groups = Set(table="groups", key="Group", index="j", optional=True,
    tex=r"\mathcal{J}", doc="Groups of generators")
Groups_Techs = Set(Groups, Nodes_Techs, table="group_members", optional=True,
    tex=r"\mathcal{M}^{\text{J}}", doc="Each group with its generators")

AtLeast = Parameter(Groups, tex=r"\check{Q}", doc="Least total of a group")
AtMost = Parameter(Groups, tex=r"\widehat{Q}", doc="Largest total of a group")
CapacityWeight = Parameter(Groups_Techs, default=0, unit="1/MW",
    tex=r"\beta^{\text{N}}", doc="What a MW adds to its group's total")
OutputWeight = Parameter(Groups_Techs, default=0, unit="1/MWh",
    tex=r"\beta^{\text{G}}", doc="What a MWh adds to its group's total")
HourlyOutputWeight = Parameter(Groups_Techs, Hours, table="hourly_output_weight", merge="mean",
    default=lambda j, n, t, h: OutputWeight[j, n, t], unit="1/MWh",
    tex=r"\widehat{\beta}^{\text{G}}", doc="What a MWh adds to its group's total in a step")


@constraint(Nodes_Techs, where=given(LeastCapacity))
def MinCapacityBound(n, t):
    """A generator has its least capacity."""
    return Capacity[n, t] >= LeastCapacity[n, t]


@constraint(Nodes_Storages, where=given(LeastCapacity))
def MinPowerStorage(n, sto):
    """A store has its least power."""
    return PowerCapacity[n, sto] >= LeastCapacity[n, sto]


@constraint(Nodes_Storages, where=given(LeastSize))
def MinEnergyStorage(n, sto):
    """A store has its least size."""
    return EnergyCapacity[n, sto] >= LeastSize[n, sto]


@constraint(Nodes_Techs, Hours, where=given(MustRun))
def MinHourlyGeneration(n, t, h):
    """Output is at least what must run."""
    return G[n, t, h] >= time_ratio * MustRun[n, t, h] * Capacity[n, t]


@expression(Groups, tex="Q")
def GroupTotal(j):
    """A group's weighted capacity and yearly output."""
    return Sum(
        CapacityWeight[j, n, t] * Capacity[n, t]
        + Sum(step_weight[h] * HourlyOutputWeight[j, n, t, h] * G[n, t, h] for h in Hours)
        for n, t in Groups_Techs[j, :, :]
    )


@constraint(Groups, where=given(AtLeast))
def MinGroupTotal(j):
    """A group reaches its least total."""
    return GroupTotal[j] >= AtLeast[j]


@constraint(Groups, where=given(AtMost))
def MaxGroupTotal(j):
    """A group stays within its limit."""
    return GroupTotal[j] <= AtMost[j]


@check(Groups, warn=True)
def GroupHasWeights(j):
    """No member of the group {j} has a weight, so its total is 0.

    List its generators in group_members, each with a CapacityWeight or an OutputWeight.
    """
    return Count(
        (CapacityWeight[j, n, t] != 0) | (HourlyOutputWeight[j, n, t, h] != 0)
        for n, t in Groups_Techs[j, :, :]
        for h in Hours
    ) > 0
