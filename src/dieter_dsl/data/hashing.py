"""A fingerprint of the data."""

from __future__ import annotations

import hashlib
import json

import numpy as np

from dieter_dsl.data.case import Case


def input_hash(case: Case) -> str:
    """SHA-256 of the bound data. Spelling, file format and the order of rows play no part."""
    digest = hashlib.sha256(json.dumps(case.members.labels.to_list()).encode())
    arrays = {name: [np.array([r.start, r.stop])] for name, r in case.members.ranges.items()}
    for name, tuples in case.relations.items():
        arrays[name] = [tuples]
    for name, values in case.parameters.items():
        if len(values.keys):
            arrays.setdefault(name, []).extend([values.keys, values.numbers])
    for name, default in case.defaults.items():
        arrays.setdefault(name, []).append(np.array([default]))
    for name in sorted(arrays):
        for array in arrays[name]:
            digest.update(f"{name}{array.shape}".encode())
            # Zero and NaN each have several bit patterns.
            digest.update(np.where(np.isnan(array), np.nan, array + 0.0).astype("<f8").tobytes())
    return digest.hexdigest()
