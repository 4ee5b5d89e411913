import json

import pytest
from helpers import SHARED, needs_shared

import dieter_dsl


@pytest.mark.slow
@needs_shared
def test_the_own_method_finishes_a_month_of_a_large_case_without_help():
    entries = json.loads((SHARED / "cases" / "expected.json").read_text())
    (expected,) = (e for e in entries if (e["case"], e["args"]) == ("nem", ["--hours=720"]))
    result = dieter_dsl.solve(SHARED / "cases" / "nem", hours=720, time_limit=900)
    assert result.manifest["algorithm"] == "dieter-ipm"
    assert result.objective == pytest.approx(expected["objective"], rel=1e-7)
