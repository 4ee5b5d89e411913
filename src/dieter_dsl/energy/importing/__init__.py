"""Converts the data of Dieter.jl, or a PyPSA network, into a case folder."""

from __future__ import annotations

import os
from pathlib import Path

from dieter_dsl.energy.importing import dieter_jl, from_pypsa
from dieter_dsl.energy.importing.converted import Imported
from dieter_dsl.errors import DataError, Fault

__all__ = ["Imported", "import_case"]


def import_case(source: str | os.PathLike[str], case: str | os.PathLike[str]) -> Imported:
    """Writes the folder `case`, whole or not at all.

    `source` is PyPSA's netCDF file or CSV folder, or Dieter.jl's CSV folder or SQLite database.
    """
    target = Path(case).expanduser().resolve()
    if target.exists() and (target.is_file() or any(target.iterdir()) or target == Path.cwd()):
        what = "this exists already, and will not be overwritten."
        raise DataError(Fault(str(case), what, "give a new folder."))
    path = Path(source).expanduser()
    if not path.exists():
        raise DataError(Fault(str(path), "there is no such folder or file.", "check the path."))
    converted = from_pypsa.convert(path) if from_pypsa.is_network(path) else dieter_jl.convert(path)
    converted.write(Path(case))
    return converted.notes
