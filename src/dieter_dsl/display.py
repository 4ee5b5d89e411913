"""Lets the language's objects show themselves as maths, though `typeset` builds on them."""

from collections.abc import Callable
from typing import Any

typesetter: Callable[[], Any]
"""Gives the module that has `latex_of` and `model_html`. The package sets it as it is imported."""
