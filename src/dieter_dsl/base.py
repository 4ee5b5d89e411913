"""The model under a variant: `from dieter_dsl.base import G, Hours`."""

import sys as _sys
from typing import Any as _Any

# Private names only: any other must reach `__getattr__`, as a model may use it.
from dieter_dsl.language import loading as _loading
from dieter_dsl.language import tracing as _tracing


def __getattr__(name: str) -> _Any:
    importing = _tracing.running_operation(_sys._getframe(1)) == "IMPORT_FROM"
    return _loading.in_base(name, importing)
