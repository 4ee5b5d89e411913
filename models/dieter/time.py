"""Time.

Energy is counted per time step, and all steps have one length. A run over part of a year is
weighted so that it stands for the whole year. Steps count equally, unless the data weights them.
"""

from dieter_dsl import *

OPTIONAL = ["step_weight", "relative_weight"]

time_ratio = Parameter(default=1, within=(0, None), unit="h", tex=r"\tau", doc="Length of a step")
hours_in_year = Parameter(default=8760, within=(0, None), unit="h",
    tex=r"T^{\text{yr}}", doc="Length of a year")

Hours = Set(table="load", key="Hour", ordered=True, step=time_ratio, year=hours_in_year,
    index="h", tex=r"\mathcal{H}", doc="Time steps")


@subset(Hours, tex=r"\mathcal{H}^{+}")
def Hours2(h):
    """Every step but the first."""
    return h != Hours.first


@parameter(tex="w")
def year_weight():
    """How many times the modelled steps fit into a year."""
    return hours_in_year / (time_ratio * size(Hours))


step_weight = Parameter(Hours, table="step_weight", default=year_weight, within=(0, None),
    merge="mean", role="weight", tex="W", doc="How many times a step counts in a year")


@parameter(Hours, tex=r"\widetilde{W}")
def relative_weight(h):
    """A step's weight against that of equal steps."""
    return step_weight[h] / year_weight
