"""Wind and solar pay their marginal cost too, as dispatchable plant does."""

from dieter_dsl import *
from dieter_dsl.base import *

TOPIC = "Plants"


@expression(Hours, replace=True)
def GenerationCost(h):
    """Cost of all generation."""
    return Sum(MarginalCost[n, t] * G[n, t, h] for n, t in Nodes_Techs)
