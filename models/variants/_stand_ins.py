"""What variants may use, for a copy of DIETER whose steps have no weights of their own."""

from dieter_dsl import *
from dieter_dsl.base import Hours, year_weight


@parameter(Hours, tex="W")
def step_weight(h):
    """How many times a step counts in a year."""
    return year_weight


@parameter(Hours, tex=r"\widetilde{W}")
def relative_weight(h):
    """A step's weight against that of equal steps."""
    return 1
