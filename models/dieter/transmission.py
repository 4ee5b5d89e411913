"""Transmission."""

import math

from dieter_dsl import *

from .space import *
from .time import *

OPTIONAL = ["ArcStepLimit"]

TransferCapacity = Parameter(Arcs, default=0, within=(0, None), unit="MW",
    tex=r"\widehat{C}^{\text{Tx}}", doc="Existing capacity of an arc")
TransExpansionCost = Parameter(Arcs, unit="currency/MW",
    tex=r"oc^{\text{IC\_EXP}}",
    doc="Overnight cost of expanding an arc; without it the arc cannot expand")
CapAdd_N_IC_EXP = Parameter(Arcs, default=0, within=(0, None), unit="MW",
    tex=r"A^{\text{IC\_EXP}}", doc="Expansion built earlier")

FLOW = Variable(Arcs, Hours, unit="MWh", tex="F", doc="Flow along an arc")
N_IC_EXP = Variable(Arcs, lower=0,
    upper=lambda n_F, n_T: cases((given(TransExpansionCost[n_F, n_T]), math.inf), otherwise=0),
    unit="MW", role="capacity", tex=r"N^{\text{IC\_EXP}}", doc="Expansion of an arc")


@expression(Arcs, tex=r"\bar{N}^{\text{Tx}}")
def ArcCapacity(n_F, n_T):
    """Capacity of an arc, with all its expansion."""
    return TransferCapacity[n_F, n_T] + N_IC_EXP[n_F, n_T] + CapAdd_N_IC_EXP[n_F, n_T]


@expression(Arcs, Hours, tex=r"\bar{F}^{\text{step}}")
def ArcStepLimit(n_F, n_T, h):
    """The most that an arc carries in a step."""
    return time_ratio * ArcCapacity[n_F, n_T]


@constraint(Arcs_From, Hours)
def FlowEnergyReflex(n_F, n_T, h):
    """A flow one way is a negative flow the other way."""
    return FLOW[n_F, n_T, h] + FLOW[n_T, n_F, h] == 0


@constraint(Arcs, Hours)
def FlowEnergyUpperBound(n_F, n_T, h):
    """A flow is limited by its arc's capacity."""
    return FLOW[n_F, n_T, h] <= ArcStepLimit[n_F, n_T, h]


@constraint(Arcs_From)
def FlowEnergySymmetry(n_F, n_T):
    """An expansion serves both directions."""
    return N_IC_EXP[n_F, n_T] == N_IC_EXP[n_T, n_F]
