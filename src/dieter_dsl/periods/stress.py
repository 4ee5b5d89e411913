"""What a period asks of a system, before it is known what the system will build.

Cost follows the residual load: demand, less the supply that the weather allows. So periods are
compared by the residual loads of many plausible mixes of plant, from none to more than enough.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from dieter_dsl.compiler.program import Floats
from dieter_dsl.periods.series import Series

MIXES = 48
MOST_SUPPLY = 1.4
"""The energy that the largest mix could supply, as a multiple of demand."""
STEP_QUANTILES = np.array([0.3, 0.6, 0.85, 0.97])
PERIOD_QUANTILES = np.array([0, 0.5, 0.8, 0.95])


def mixes_of(series: Sequence[Series]) -> Floats:
    """A row for each mix, whose product with the stacked series is its residual load.

    The mean demand is 1. The first mix is demand alone. Without roles, each parameter is a demand.
    """
    means = np.concatenate([np.abs(s.numbers).mean(axis=1) for s in series])
    roles = np.concatenate([[s.parameter.role or ""] * len(s.keys) for s in series])
    if not (roles != "").any():
        owners = np.concatenate([[place] * len(s.keys) for place, s in enumerate(series)])
        return np.array([_scaled(owners == place, means) for place in range(len(series))])
    # The members of an added index, such as weather years, take turns; and the last key of a
    # supply is its kind, such as wind.
    worlds = _numbered([tuple(k[: len(s.parameter.added)]) for s in series for k in s.keys])
    kinds = _numbered([(s.parameter.name, *k[-1:]) for s in series for k in s.keys])
    seen = np.unique(worlds[roles != ""])
    random, mixes = np.random.RandomState(0), []  # its numbers never change between versions
    for number in range(max(MIXES, 8 * len(seen))):
        here = worlds == seen[number % len(seen)]
        turn, turns = number // len(seen), max(MIXES // len(seen), 8)
        # A weak grid makes some places count for more than their size.
        places = random.gamma(2, size=len(means)) if turn % 2 else 1
        mix = _scaled(places * (here & (roles == "demand")), means)
        supplies = np.unique(kinds[here & (roles == "supply")])
        shares = random.dirichlet(np.full(len(supplies), 1.5)) if len(supplies) else ()
        for kind, share in zip(supplies, shares, strict=True):
            # Good sites are built first.
            sites = random.gamma(1, size=len(means)) * means**3 * (here & (kinds == kind))
            mix -= MOST_SUPPLY * turn / turns * share * _scaled(sites, means)
        mixes.append(mix)
    return np.array(mixes)


def _numbered(things: Sequence[object]) -> np.typing.NDArray[np.intp]:
    numbers: dict[object, int] = {}
    return np.array([numbers.setdefault(thing, len(numbers)) for thing in things])


def _scaled(weights: np.typing.ArrayLike, means: Floats) -> Floats:
    """So that the weighted sum of the series has the mean 1."""
    weights = np.asarray(weights, float)
    return np.asarray(weights / (weights @ means or 1))


class Stress:
    """Measures periods against the whole calendar. Loads are by mix, period and step."""

    def __init__(self, loads: Floats) -> None:
        self._step_levels = np.quantile(loads, STEP_QUANTILES, axis=(1, 2))
        self._period_levels = np.quantile(loads.mean(axis=2), PERIOD_QUANTILES, axis=1)
        self.shares = np.repeat(1 - np.append(STEP_QUANTILES, PERIOD_QUANTILES), len(loads))
        """For each measure, the share of the time in which it is above 0."""

    def of(self, loads: Floats) -> Floats:
        """For each period, its mean load above each of some levels: by step, and as a whole.

        The plant that serves the load above a level is paid for in the time above it, so the
        rarer a level, the more its excess counts.
        """
        by_step = np.maximum(loads - self._step_levels[:, :, None, None], 0).mean(axis=3)
        whole = np.maximum(loads.mean(axis=2) - self._period_levels[:, :, None], 0)
        excess = np.concatenate([by_step, whole]).reshape(len(self.shares), -1)
        return np.asarray(excess.T / self.shares / np.sqrt(len(loads)))
