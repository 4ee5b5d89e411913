"""An electricity store starts where it ends, at a level that the model chooses."""

from dieter_dsl import *
from dieter_dsl.base import *

TOPIC = "Stores"


@constraint(Nodes_Storages, replace=True)
def StorageLevelStart(n, sto):
    """The first step carries on from the last."""
    h = Hours.first
    return STO_L[n, sto, h] == STO_L[n, sto, Hours.last] + LevelChange[n, sto, h]


drop(StorageLevelEnd)
