"""The example case, and the page that describes DIETER's tables."""

import re
import runpy

import numpy as np
import pytest
from data_helpers import dieter_model
from helpers import EXAMPLE, ROOT

from dieter_dsl.data import load_case
from dieter_dsl.data.layout import Layout
from dieter_dsl.language.components import InputDef
from dieter_dsl.language.text import text_of
from dieter_dsl.workflow.checking import check_case
from dieter_dsl.workflow.options import RunOptions

PAGE = (ROOT / "docs" / "dieter-case.md").read_text("utf-8")


def test_the_example_is_what_its_script_writes(tmp_path):
    runpy.run_path(str(ROOT / "data" / "make_example.py"))["write_example"](tmp_path)
    assert {f.name for f in tmp_path.iterdir()} == {f.name for f in EXAMPLE.iterdir()}
    written, kept = (load_case(dieter_model(), folder) for folder in (tmp_path, EXAMPLE))
    assert written.members.labels.equals(kept.members.labels)
    for name, values in kept.parameters.items():
        # Another machine's FFT may tip the last digit of a trace.
        last_digit = {"Load": 1, "Availability": 0.011}.get(name, 0)
        np.testing.assert_allclose(
            written.parameters[name].numbers, values.numbers, atol=last_digit
        )


def test_the_example_passes_the_check_without_a_warning():
    assert check_case(dieter_model(), RunOptions(EXAMPLE, hours=48)) == ()


def documented(title):
    """{column: (default, values)} from the table under a heading."""
    section = PAGE.split(f"\n## {title}\n")[1].split("\n## ")[0]
    rows = re.findall(r"^\| `(\w+)` \|([^|]*)\|([^|]*)\|", section, re.MULTILINE)
    return {name: (default.strip(), allowed.strip()) for name, default, allowed in rows}


def declared(c):
    low, high = c.within
    allowed = "" if low is None else f"≥ {low}" if high is None else f"{low} to {high}"
    allowed = "flag" if c.kind == "flag" else ", ".join(c.words) or allowed
    default = text_of(c.default).replace("z", "itself") if c.default else ""
    return default, text_of(c.values) if c.values else allowed


def test_the_manual_lists_the_settings_as_the_model_declares_them():
    settings = Layout(dieter_model()).settings
    assert documented("Settings") == {name: declared(c) for name, c in settings.items()}


@pytest.mark.parametrize("table", Layout(dieter_model()).tables)
def test_the_manual_lists_a_table_s_columns_as_the_model_declares_them(table):
    components = [reading.component for reading in Layout(dieter_model()).tables[table]]
    columns = {c.column: declared(c) for c in components if isinstance(c, InputDef)}
    assert documented(table) == columns
