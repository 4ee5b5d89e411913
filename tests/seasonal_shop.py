"""A small model with a store, which knows nothing of power. A day has four steps."""

import numpy as np

SHOP = """
length = Parameter(default=6, unit="h")
Steps = Set(ordered=True, step=length, index="t")
Weight = Parameter(Steps, default=1, role="weight", merge="mean")
Need = Parameter(Steps, role="demand", merge="sum")
Sun = Parameter(Steps, role="supply", within=(0, 1), merge="mean")
keep = Parameter(default=1)
fuel = Parameter(default=8)
most = Parameter(default=1000)

Panels = Variable(lower=0, role="capacity")
Size = Variable(lower=0, role="capacity")
made = Variable(Steps, lower=0)
bought = Variable(Steps, lower=0, upper=most, role="flow")
stock = Variable(Steps, lower=0, role="level")

@constraint(Steps)
def Making(t): return made[t] <= Sun[t] * Panels
@constraint(Steps)
def Balance(t): return stock[t] == keep * stock[cyclic(t - 1)] + made[t] + bought[t] - Need[t]
@constraint(Steps)
def Room(t): return stock[t] <= Size
@constraint
def Roof(): return Panels <= 500
@minimize
def Cost(): return 60 * Panels + Size / 2 + Sum(Weight[t] * fuel * bought[t] for t in Steps)
"""


def seasons(days=30, seed=0):
    """The sun shines in the middle days, and the need is highest in the others."""
    random, steps = np.random.default_rng(seed), np.arange(4 * days)
    summer = np.sin(np.pi * steps / len(steps)) ** 2
    sun = np.tile([0, 1, 0.8, 0], days) * summer * random.uniform(0.6, 1, len(steps))
    need = 10 - 4 * summer + random.uniform(0, 2, len(steps))
    return {"Steps": (steps + 1).tolist(), "Need": need, "Sun": sun.round(3)}


def values(result, name):
    return result.value(name)["value"].to_numpy()
