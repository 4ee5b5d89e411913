"""What a type checker, and so an editor, makes of model files and variants."""

import json
import os
import runpy
import subprocess
import sys

import pytest
from helpers import ROOT

VARIANT = """
from dieter_dsl import *
from dieter_dsl.base import *

Limit = Parameter(default=1, within=(0, None))

@expression(DemandZones, Hours, replace=True)
def Supply(n, h):
    return Sum(G[n, t, h] for t in Nodes_Techs[n, :])

@constraint(Nodes_Techs, where=lambda n, t: t == "coal")
def Capped(n, t):
    return N_TECH[n, t] <= Limit

Misspelt = N_TEHC
WrongKeyword = Variable(lb=0)
NoExpression = add_to(G)
"""


@pytest.mark.slow
def test_the_names_that_an_editor_completes_are_up_to_date():
    script = runpy.run_path(str(ROOT / "docs" / "make_stub.py"))
    assert script["STUB"].read_text("utf-8") == script["stub"](), "run `python make.py docs`"


@pytest.mark.slow
def test_a_variant_anywhere_has_red_lines_only_under_its_mistakes(tmp_path):
    pytest.importorskip("basedpyright")
    (tmp_path / "variant.py").write_text(VARIANT, "utf-8")
    (tmp_path / "pyrightconfig.json").write_text('{"typeCheckingMode": "standard"}', "utf-8")
    command = [sys.executable, "-m", "basedpyright", "--outputjson", "--pythonpath", sys.executable]
    environment = os.environ | {"PYTHONPATH": str(ROOT / "src")}
    said = subprocess.run(command, capture_output=True, cwd=tmp_path, env=environment).stdout
    errors = [d for d in json.loads(said)["generalDiagnostics"] if d["severity"] == "error"]
    lines = [VARIANT.splitlines()[error["range"]["start"]["line"]] for error in errors]
    assert [line.split()[0] for line in lines] == ["Misspelt", "WrongKeyword", "NoExpression"]
