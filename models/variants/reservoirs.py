"""Water flows into a store, and what it cannot hold or use is spilt."""

from dieter_dsl import *
from dieter_dsl.base import *

TOPIC = "Stores"

Inflow = Parameter(Nodes_Storages, Hours, table="inflow", default=0, merge="sum", unit="MWh",
    tex=r"\widehat{I}^{\text{STO}}", doc="What nature adds to a store's level")
SpillCost = Parameter(Nodes_Storages, default=0, unit="currency/MWh",
    tex=r"c^{\text{spill}}", doc="Cost of spilling")


@subset(Nodes_Storages, tex=r"\mathcal{P}^{\text{res}}")
def Reservoirs(n, sto):
    """Stores that have an inflow."""
    return Count(given(Inflow[n, sto, h]) for h in Hours) > 0


SPILL = Variable(Reservoirs, Hours, lower=0, upper=lambda n, sto, h: Max(Inflow[n, sto, h], 0),
    unit="MWh", tex=r"STO^{\text{spill}}", doc="Inflow that is let pass")


@add_to(LevelChange, tex=r"\Delta^{\text{in}}")
def KeptInflow(n, sto, h):
    """The inflow that is not spilt."""
    return cases((Reservoirs.has(n, sto), Inflow[n, sto, h] - SPILL[n, sto, h]), otherwise=0)


@add_to(Z_op, tex=r"Z^{\text{spill}}")
def SpillingCost(h):
    """Cost of spilling."""
    return Sum(SpillCost[n, sto] * SPILL[n, sto, h] for n, sto in Reservoirs)


# These would keep a store from using the inflow of the same step.
drop(MaxOutflowStorage, MaxInflowStorage)


@check(warn=True)
def SomeStoreHasInflow():
    """No store has an Inflow, so the variant reservoirs has nothing to fill.

    Add the table inflow, in MWh per step.
    """
    return size(Reservoirs) > 0


@report(Reservoirs, unit="MWh")
def YearlyInflow(n, sto):
    """Inflow in a year."""
    return Sum(step_weight[h] * Inflow[n, sto, h] for h in Hours)


@report(Reservoirs, unit="MWh")
def YearlySpill(n, sto):
    """Spill in a year."""
    return Sum(step_weight[h] * SPILL[n, sto, h] for h in Hours)
