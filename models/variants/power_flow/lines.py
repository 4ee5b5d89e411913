"""Lines.

An arc that has lines carries what they carry, and has no capacity of its own. A line is listed in
one direction, and its flow is negative when it runs the other way.
"""

from math import inf

from dieter_dsl import *
from dieter_dsl.base import *

LineNames = Set(table="lines", key="Line", index="k", optional=True,
    tex=r"\mathcal{K}", doc="Names of lines")
Lines = Set(Arcs, LineNames, table="lines", optional=True,
    tex=r"\mathcal{L}", doc="Lines, each in one direction")

LineCapacity = Parameter(Lines, default=0, within=(0, None), unit="MW",
    tex=r"\widehat{C}^{\text{line}}", doc="Existing capacity of a line")
LineExpansionCost = Parameter(Lines, unit="currency/MW", tex=r"oc^{\text{line}}",
    doc="Overnight cost of expanding a line; without it the line cannot expand")
CapAdd_N_LINE = Parameter(Lines, default=0, within=(0, None), unit="MW",
    tex=r"A^{\text{line}}", doc="Expansion of a line built earlier")
LineRating = Parameter(Lines, default=1,
    tex=r"\kappa^{+}", doc="Share of a line's capacity that can be used")
ReverseRating = Parameter(Lines,
    tex=r"\kappa^{-}", doc="The rating against a line's direction, if it differs")
LineEfficiency = Parameter(Lines, default=1,
    tex=r"\eta^{\text{line}}", doc="Share of a one-way line's flow that arrives")
LineCost = Parameter(Lines, default=0, unit="currency/MWh",
    tex=r"c^{\text{line}}", doc="Cost of a flow in the line's direction")

HourlyLineRating = Parameter(Lines, Hours, table="line_rating", merge="mean",
    default=lambda n_F, n_T, k, h: LineRating[n_F, n_T, k],
    tex=r"\widehat{\kappa}^{+}", doc="A line's rating in a step")
HourlyReverseRating = Parameter(Lines, Hours, table="reverse_rating", merge="mean",
    default=lambda n_F, n_T, k, h: cases(
        (given(ReverseRating[n_F, n_T, k]), ReverseRating[n_F, n_T, k]),
        otherwise=HourlyLineRating[n_F, n_T, k, h],
    ),
    tex=r"\widehat{\kappa}^{-}", doc="A line's rating against its direction in a step")
HourlyLineCost = Parameter(Lines, Hours, table="line_cost", merge="mean", unit="currency/MWh",
    default=lambda n_F, n_T, k, h: LineCost[n_F, n_T, k],
    tex=r"\widehat{c}^{\text{line}}", doc="Cost of a line's flow in a step")

LINE_FLOW = Variable(Lines, Hours, unit="MWh", tex=r"F^{\text{line}}", doc="Flow along a line")
N_LINE = Variable(Lines, lower=0,
    upper=lambda n_F, n_T, k: cases((given(LineExpansionCost[n_F, n_T, k]), inf), otherwise=0),
    role="capacity", unit="MW", tex=r"N^{\text{line}}", doc="Expansion of a line")


@subset(Arcs, tex=r"\mathcal{A}^{\text{line}}")
def Arcs_Lined(n_F, n_T):
    """Arcs that are made of lines."""
    return size(Lines[n_F, n_T, :]) + size(Lines[n_T, n_F, :]) > 0


@subset(Lines, tex=r"\mathcal{L}^{\text{exp}}")
def Lines_Expandable(n_F, n_T, k):
    """Lines that can expand."""
    return given(LineExpansionCost[n_F, n_T, k])


@subset(Lines, tex=r"\mathcal{L}^{\text{loss}}")
def Lines_Lossy(n_F, n_T, k):
    """Lines that deliver something other than they take."""
    return LineEfficiency[n_F, n_T, k] != 1


@expression(Lines, tex=r"\bar{N}^{\text{line}}")
def LineSize(n_F, n_T, k):
    """Capacity of a line, with all its expansion."""
    return LineCapacity[n_F, n_T, k] + N_LINE[n_F, n_T, k] + CapAdd_N_LINE[n_F, n_T, k]


@add_to(ArcCapacity, tex=r"\bar{N}^{\text{Tx,line}}")
def CapacityOfLines(n_F, n_T):
    """An arc has the capacity of its lines."""
    return (
        Sum(LineSize[n_F, n_T, k] for k in Lines[n_F, n_T, :])
        + Sum(LineSize[n_T, n_F, k] for k in Lines[n_T, n_F, :])
    )


@constraint(Arcs - Arcs_Lined, Hours, replace=True)
def FlowEnergyUpperBound(n_F, n_T, h):
    """A flow is limited by its arc's capacity, unless its lines limit it."""
    return FLOW[n_F, n_T, h] <= ArcStepLimit[n_F, n_T, h]


@constraint(Arcs_From & Arcs_Lined, Hours)
def FlowOfLines(n_F, n_T, h):
    """An arc carries what its lines carry."""
    return FLOW[n_F, n_T, h] == (
        Sum(LINE_FLOW[n_F, n_T, k, h] for k in Lines[n_F, n_T, :])
        - Sum(LINE_FLOW[n_T, n_F, k, h] for k in Lines[n_T, n_F, :])
    )


@constraint(Lines, Hours)
def MaxLineFlow(n_F, n_T, k, h):
    """A line's flow is limited by its rated capacity."""
    rating = HourlyLineRating[n_F, n_T, k, h]
    return LINE_FLOW[n_F, n_T, k, h] <= time_ratio * rating * LineSize[n_F, n_T, k]


@constraint(Lines, Hours)
def MaxReverseFlow(n_F, n_T, k, h):
    """So is its flow the other way."""
    rating = HourlyReverseRating[n_F, n_T, k, h]
    return -LINE_FLOW[n_F, n_T, k, h] <= time_ratio * rating * LineSize[n_F, n_T, k]


@add_to(Supply, tex=r"S^{\text{loss}}")
def LineLosses(n, h):
    """Lost on one-way lines."""
    return Sum(
        (LineEfficiency[n_F, z, k] - 1) * LINE_FLOW[n_F, z, k, h]
        for z in Nodes_Demand[:, n]
        for n_F, k in Lines_Lossy[:, z, :]
    )


@add_to(Z_op, tex=r"Z^{\text{line}}")
def LineRunningCost(h):
    """Cost of flows on lines."""
    return Sum(HourlyLineCost[a, b, k, h] * LINE_FLOW[a, b, k, h] for a, b, k in Lines)


@check(Arcs_Lined)
def LinedArcHasNoCapacity(n_F, n_T):
    """The arc from {n_F} to {n_T} is made of lines, but has a capacity or expansion of its own.

    Clear those cells of arcs, and list that capacity as one more line.
    """
    existing = TransferCapacity[n_F, n_T] + CapAdd_N_IC_EXP[n_F, n_T]
    return (existing == 0) & ~Arcs_Expandable.has(n_F, n_T)


@check(Lines_Lossy, warn=True)
def LossyLineRunsOneWay(n_F, n_T, k):
    """{k} from {n_F} to {n_T} has a LineEfficiency, whose loss is a gain when it runs backwards.

    Give it a ReverseRating of 0, and list the way back as a line of its own.
    """
    return Count(HourlyReverseRating[n_F, n_T, k, h] > 0 for h in Hours) == 0
