"""Sets the user's options on HiGHS, and explains those that it refuses."""

from __future__ import annotations

import ctypes
import re
from collections.abc import Mapping
from functools import cache

import highspy
import numpy as np

from dieter_dsl.errors import suggest
from dieter_dsl.solvers.highs.native import FAILED, Instance, has_hipo
from dieter_dsl.solvers.options import bad_value, typed_option

_KINDS: dict[int, type] = {
    int(highspy.HighsOptionType.kBool): bool,
    int(highspy.HighsOptionType.kInt): int,
    int(highspy.HighsOptionType.kDouble): float,
    int(highspy.HighsOptionType.kString): str,
}


@cache
def option_kinds() -> dict[str, type]:
    instance, kinds = Instance(), dict[str, type]()
    name, kind = ctypes.c_char_p(), np.zeros(1, np.int32)
    for index in range(instance.call("getNumOptions")):
        instance.call("getOptionName", index, ctypes.byref(name))
        instance.call("getOptionType", name, kind)
        kinds[(name.value or b"").decode()] = _KINDS[int(kind[0])]
    return kinds


def typed_options(options: Mapping[str, object]) -> dict[str, object]:
    return {key: typed_option(key, value, option_kinds()) for key, value in options.items()}


def set_options(instance: Instance, options: Mapping[str, object]) -> None:
    """Set options that have their right types. This takes over the instance's log."""
    log: list[str] = []
    instance.listen(log.append, lambda: False)
    for key, value in options.items():
        if key in ("output_flag", "log_to_console"):
            continue  # the log is always read, to learn what ran; `Highs` decides who sees it
        if key.endswith("solver") and value == "hipo" and not has_hipo():
            value = "ipx"
        log.clear()
        too_wide = isinstance(value, int) and abs(value) >= 2**31
        if too_wide or instance.call("setStringOptionValue", key, str(value)) == FAILED:
            raise bad_value(key, value, _remedy(key, str(value), " ".join(log)))


def _remedy(key: str, value: str, complaint: str) -> str:
    if choices := re.findall(r'(\w+)"', complaint.partition("one of")[2]):
        return suggest(value, choices)
    if limit := re.search(r"(below lower|above upper) bound of (\S+)", complaint):
        return f"give at {'least' if limit[1] == 'below lower' else 'most'} {limit[2]}."
    return f"see {key} in HiGHS's list of options."
