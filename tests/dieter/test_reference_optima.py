import json

import pytest
from helpers import SHARED, dieter_json, needs_shared

LISTING = SHARED / "cases" / "expected.json"
ENTRIES = json.loads(LISTING.read_text()) if LISTING.exists() else []
QUICK = {"mixed-1", "mixed-2", "mixed-3 --hours=48 --resolution=3h"}


def cases():
    for entry in ENTRIES:
        name = " ".join([entry["case"], *entry["args"]])
        yield pytest.param(entry, id=name, marks=() if name in QUICK else pytest.mark.slow)


@needs_shared
@pytest.mark.parametrize("entry", list(cases()) or [None])
def test_the_optimum_is_the_reference_one(entry):
    answer = dieter_json("solve", SHARED / "cases" / entry["case"], *entry["args"])
    assert answer["status"] == "optimal"
    assert answer["objective"] == pytest.approx(entry["objective"], rel=entry["tolerance"])
