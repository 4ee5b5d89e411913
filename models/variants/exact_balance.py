"""Supply equals demand, so no surplus can be thrown away and prices can be negative."""

from dieter_dsl import *
from dieter_dsl.base import *

TOPIC = "Network"
EXCLUDES = {
    "line_losses": "line_losses bounds a loss from below only, so a surplus would burn on its arcs",
}


@constraint(DemandZones, Hours, replace=True)
def EnergyBalance(n, h):
    """Supply equals demand and line losses."""
    return Supply[n, h] == loss_factor_tx * Demand[n, h]
