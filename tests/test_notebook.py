"""Runs the example notebook in a real kernel."""

import nbformat
import pytest
from helpers import ROOT
from nbclient import NotebookClient


@pytest.mark.slow
def test_the_notebook_runs_and_shows_figures_and_maths(tmp_path):
    notebook = nbformat.read(ROOT / "docs" / "example.ipynb", as_version=4)
    NotebookClient(notebook, timeout=600, resources={"metadata": {"path": tmp_path}}).execute()
    shown = [out.get("data", {}) for cell in notebook.cells for out in cell.get("outputs", [])]
    assert sum("application/vnd.plotly.v1+json" in data for data in shown) == 2
    assert any("WindLimit" in data.get("text/html", "") for data in shown)
    assert (tmp_path / "abatement.xlsx").is_file()
