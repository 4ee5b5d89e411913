"""Each store has its own standing loss, start and end, and its level can be bounded or pinned.

A gas store is a store too. Unless its data says otherwise, a store starts and ends at its
StartLevel, as in the base model.
"""

from dieter_dsl import *
from dieter_dsl.base import *

TOPIC = "Stores"
EXCLUDES = {"cyclic_storage": "store_levels makes a store cyclic by its column Cyclic"}

Stores = Set(Nodes_Storages | Nodes_GasStorages,
    tex=r"\mathcal{P}^{\text{store}}", doc="Electricity and gas stores")

StandingLoss = Parameter(Stores, default=0, within=(0, 1),
    tex=r"\lambda^{\text{L}}", doc="Share of the level that is lost in an hour")
Cyclic = Parameter(Stores, values=bool, default=0,
    doc="Whether it starts where it ends, at a level that the model chooses")
FreeEnd = Parameter(Stores, values=bool, default=0, doc="Whether it may end at any level")
InitialLevel = Parameter(Stores, within=(0, None), unit="MWh", unit_on={Nodes_GasStorages: "t"},
    tex=r"\widehat{L}_{0}", doc="What a store brings into the first step, in place of StartLevel")
PinnedLevel = Parameter(Stores, Hours, table="pinned_level", sparse=True, within=(0, None),
    unit="MWh", unit_on={Nodes_GasStorages: "t"},
    tex=r"\widehat{L}", doc="The level at the end of a step")
LevelFloor = Parameter(Stores, Hours, table="level_floor", within=(0, 1), merge="max",
    tex=r"\sigma^{\text{min}}", doc="Least level, as a share of the usable size")
LevelCeiling = Parameter(Stores, Hours, table="level_ceiling", within=(0, 1), merge="min",
    tex=r"\sigma^{\text{max}}", doc="Highest level, as a share of the usable size")
StepStretch = Parameter(Hours, table="step_stretch", default=1, within=(0, None), merge="mean",
    tex=r"\chi", doc="How long a step lasts for stores, as a multiple of time_ratio")


@parameter(Stores, Hours, check_units=False, tex=r"\phi")
def Retention(n, s, h):
    """The share of the level that outlasts a step."""
    return (1 - StandingLoss[n, s]) ** (StepStretch[h] * time_ratio)


def opening(n, s, last_level, size):
    """What a store brings into the first step."""
    kept = Retention[n, s, Hours.first]
    return cases(
        (Cyclic[n, s], kept * last_level),
        (given(InitialLevel[n, s]), InitialLevel[n, s]),
        otherwise=kept * StartLevel[n, s] * size,
    )


def closing(n, s, size):
    return cases((given(InitialLevel[n, s]), InitialLevel[n, s]), otherwise=StartLevel[n, s] * size)


def has_fixed_end(n, s):
    return ~Cyclic[n, s] & ~FreeEnd[n, s]


@constraint(Nodes_Storages, replace=True)
def StorageLevelStart(n, sto):
    """A store starts where it ends, or at its given level."""
    h = Hours.first
    start = opening(n, sto, STO_L[n, sto, Hours.last], UsableEnergy[n, sto])
    return STO_L[n, sto, h] == start + StepStretch[h] * LevelChange[n, sto, h]


@constraint(Nodes_Storages, Hours2, replace=True)
def StorageBalance(n, sto, h):
    """The level carries over from step to step, less its standing loss."""
    kept = Retention[n, sto, h] * STO_L[n, sto, h - 1]
    return STO_L[n, sto, h] == kept + StepStretch[h] * LevelChange[n, sto, h]


@constraint(Nodes_Storages, where=has_fixed_end, replace=True)
def StorageLevelEnd(n, sto):
    """A store ends at its given level, unless it is cyclic or its end is free."""
    return STO_L[n, sto, Hours.last] == closing(n, sto, UsableEnergy[n, sto])


@constraint(Nodes_Storages, Hours, where=given(PinnedLevel))
def StorageLevelPinned(n, sto, h):
    """The level is the given one."""
    return STO_L[n, sto, h] == PinnedLevel[n, sto, h]


@constraint(Nodes_Storages, Hours, where=given(LevelFloor))
def StorageLevelFloor(n, sto, h):
    """The level stays above its floor."""
    return STO_L[n, sto, h] >= LevelFloor[n, sto, h] * UsableEnergy[n, sto]


@constraint(Nodes_Storages, Hours, where=given(LevelCeiling))
def StorageLevelCeiling(n, sto, h):
    """The level stays below its ceiling."""
    return STO_L[n, sto, h] <= LevelCeiling[n, sto, h] * UsableEnergy[n, sto]


@constraint(Nodes_GasStorages, replace=True)
def GasStorageBalanceFirstHours(n, gs):
    """A gas store starts where it ends, or at its given level."""
    h = Hours.first
    start = opening(n, gs, H2_GS_L[n, gs, Hours.last], GasCapacity[n, gs])
    return H2_GS_L[n, gs, h] == start + StepStretch[h] * (H2_GS_IN[n, gs, h] - H2_GS_OUT[n, gs, h])


@constraint(Nodes_GasStorages, Hours2, replace=True)
def GasStorageBalance(n, gs, h):
    """The gas in store carries over from step to step, less its standing loss."""
    kept = Retention[n, gs, h] * H2_GS_L[n, gs, h - 1]
    return H2_GS_L[n, gs, h] == kept + StepStretch[h] * (H2_GS_IN[n, gs, h] - H2_GS_OUT[n, gs, h])


@constraint(Nodes_GasStorages, where=has_fixed_end, replace=True)
def GasStorageLevelEnd(n, gs):
    """A gas store ends at its given level, unless it is cyclic or its end is free."""
    return H2_GS_L[n, gs, Hours.last] == closing(n, gs, GasCapacity[n, gs])


@constraint(Nodes_GasStorages, Hours, where=given(PinnedLevel))
def GasLevelPinned(n, gs, h):
    """The gas in store is the given amount."""
    return H2_GS_L[n, gs, h] == PinnedLevel[n, gs, h]


@constraint(Nodes_GasStorages, Hours, where=given(LevelFloor))
def GasLevelFloor(n, gs, h):
    """The gas in store stays above its floor."""
    return H2_GS_L[n, gs, h] >= LevelFloor[n, gs, h] * GasCapacity[n, gs]


@constraint(Nodes_GasStorages, Hours, where=given(LevelCeiling))
def GasLevelCeiling(n, gs, h):
    """The gas in store stays below its ceiling."""
    return H2_GS_L[n, gs, h] <= LevelCeiling[n, gs, h] * GasCapacity[n, gs]


# These know no standing loss, and would spare a cyclic store in its first step alone.
drop(MaxOutflowStorage, MaxInflowStorage)


@check(Stores, where=Cyclic)
def CyclicStoreHasNoEnds(n, s):
    """{s} at {n} is Cyclic, so the model chooses its start and end; but its data gives one too.

    Clear its InitialLevel and FreeEnd, or its Cyclic.
    """
    return ~given(InitialLevel[n, s]) & ~FreeEnd[n, s]
