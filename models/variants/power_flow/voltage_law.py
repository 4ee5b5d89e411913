"""Kirchhoff's voltage law.

A flow follows the difference of the voltage angles at its ends. Only differences count, so islands
need no reference. An arc or a line without a reactance is controlled, as a DC link is.
"""

from dieter_dsl import *
from dieter_dsl.base import *

from .lines import *

ArcReactance = Parameter(Arcs, column="Reactance", tex=r"x^{\text{arc}}", doc="Reactance of an arc")
LineReactance = Parameter(Lines, column="Reactance",
    tex=r"x^{\text{line}}", doc="Reactance of a line")
ShiftFlow = Parameter(Lines, default=0, unit="MW",
    tex=r"\widehat{F}^{\text{shift}}", doc="Flow that a phase shifter drives between equal angles")

ANGLE = Variable(TxZones, Hours, unit="MWh",
    tex=r"\theta", doc="Voltage angle, as the flow that it drives through the mean reactance")


@subset(Arcs_From, tex=r"\mathcal{A}^{\text{AC}}")
def Arcs_AC(n_F, n_T):
    """Links that obey the voltage law, each in one direction."""
    return given(ArcReactance[n_F, n_T])


@subset(Lines, tex=r"\mathcal{L}^{\text{AC}}")
def Lines_AC(n_F, n_T, k):
    """Lines that obey the voltage law."""
    return given(LineReactance[n_F, n_T, k])


@parameter(tex=r"\bar{x}")
def MeanReactance():
    """The geometric mean of the reactances. It keeps the rows well scaled in any unit."""
    arcs = Sum(log(ArcReactance[a, b]).where(ArcReactance[a, b] > 0) for a, b in Arcs_AC)
    lines = Sum(
        log(LineReactance[a, b, k]).where(LineReactance[a, b, k] > 0) for a, b, k in Lines_AC
    )
    return exp((arcs + lines) / Max(size(Arcs_AC) + size(Lines_AC), 1))


@constraint(Arcs_AC, Hours)
def ArcVoltageLaw(n_F, n_T, h):
    """An arc's flow follows the angles at its ends."""
    reactance = ArcReactance[n_F, n_T] / MeanReactance
    return reactance * FLOW[n_F, n_T, h] == ANGLE[n_F, h] - ANGLE[n_T, h]


@constraint(Lines_AC, Hours)
def LineVoltageLaw(n_F, n_T, k, h):
    """So does a line's, which shares a flow among parallel lines."""
    reactance = LineReactance[n_F, n_T, k] / MeanReactance
    flow = LINE_FLOW[n_F, n_T, k, h] - time_ratio * ShiftFlow[n_F, n_T, k]
    return reactance * flow == ANGLE[n_F, h] - ANGLE[n_T, h]


@check(Arcs, where=lambda n_F, n_T: Arcs.has(n_T, n_F) & given(ArcReactance[n_T, n_F]))
def ReactanceIsPaired(n_F, n_T):
    """The arc from {n_F} to {n_T} does not have the Reactance of its reverse.

    Give the same one in both directions.
    """
    return given(ArcReactance[n_F, n_T]) & (ArcReactance[n_F, n_T] == ArcReactance[n_T, n_F])


@check(Arcs_AC)
def ReactanceIsOnLines(n_F, n_T):
    """The arc from {n_F} to {n_T} is made of lines, but has a Reactance of its own.

    Give each of its lines a Reactance, and the arc none.
    """
    return ~Arcs_Lined.has(n_F, n_T)


@check(warn=True)
def SomeArcHasReactance():
    """There are no lines and no arc has a Reactance, so the variant power_flow changes nothing.

    Add that column to arcs, or the table lines.
    """
    return size(Arcs_AC) + size(Lines) > 0
