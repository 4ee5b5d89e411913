"""An arc's rating changes from step to step, and its expansion has a limit."""

from dieter_dsl import *
from dieter_dsl.base import *

TOPIC = "Network"

ArcRating = Parameter(Arcs, Hours, table="arc_rating", default=1, within=(0, None), merge="mean",
    tex=r"\widehat{C}^{\text{Arc}}", doc="Share of an arc's capacity that can be used")
MaxArcExpansion = Parameter(Arcs, within=(0, None), unit="MW",
    tex=r"\widehat{N}^{\text{IC\_EXP}}", doc="Largest expansion of a link")


@expression(Arcs, Hours, replace=True)
def ArcStepLimit(n_F, n_T, h):
    """The most that an arc carries in a step, at its rating."""
    return time_ratio * ArcRating[n_F, n_T, h] * ArcCapacity[n_F, n_T]


@constraint(Arcs, where=given(MaxArcExpansion))
def ArcExpansionBound(n_F, n_T):
    """Expansion stays within its limit, with earlier builds."""
    return N_IC_EXP[n_F, n_T] + CapAdd_N_IC_EXP[n_F, n_T] <= MaxArcExpansion[n_F, n_T]


@parameter(Arcs, tex=r"K^{\text{rated}}")
def RatedSteps(n_F, n_T):
    """The number of steps for which an arc has a rating."""
    return Count(given(ArcRating[n_F, n_T, h]) for h in Hours)


@check(warn=True)
def SomeArcHasLimit():
    """No arc has a rating or a MaxArcExpansion, so the variant arc_limits changes nothing.

    Add the table arc_rating, or that column (MW) to arcs.
    """
    return Count((RatedSteps[a, b] > 0) | given(MaxArcExpansion[a, b]) for a, b in Arcs) > 0


@check(Arcs, where=lambda n_F, n_T: RatedSteps[n_F, n_T] > 0, warn=True)
def RatedArcHasCapacity(n_F, n_T):
    """The arc from {n_F} to {n_T} has an ArcRating, but no capacity of its own to rate.

    Give it a TransferCapacity; or, if it is made of lines, rate those in line_derating.
    """
    existing = TransferCapacity[n_F, n_T] + CapAdd_N_IC_EXP[n_F, n_T]
    return (existing > 0) | Arcs_Expandable.has(n_F, n_T)


@check(Arcs, where=given(MaxArcExpansion), warn=True)
def LimitedArcExpands(n_F, n_T):
    """The arc from {n_F} to {n_T} has a MaxArcExpansion, but cannot expand.

    Give it a TransExpansionCost; or, if it is made of lines, give those a MaxLineCapacity.
    """
    return Arcs_Expandable.has(n_F, n_T) | (MaxArcExpansion[n_F, n_T] == 0)
