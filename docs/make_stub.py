"""Writes base.pyi, from which an editor knows DIETER's names in a variant."""

import textwrap
from pathlib import Path

import dieter_dsl
from dieter_dsl.language.components import Component
from dieter_dsl.language.declarations import handle_type
from dieter_dsl.language.handles import usage
from dieter_dsl.language.shipped import shipped_variants

STUB = Path(dieter_dsl.__file__).with_name("base.pyi")
HEAD = '''"""DIETER's names, for editors. `python make.py docs` writes this file."""

from typing import Any

from dieter_dsl.language import Parameter, Set, Variable
from dieter_dsl.language.handles import Constraint, Expression

def __getattr__(name: str) -> Any: ...  # another model's names

'''


def _entry(c: Component) -> str:
    summary = " ".join(c.doc.partition("\n\n")[0].split()).removesuffix(".")
    notes = [f"`{usage(c)}`", summary, getattr(c, "unit", None)]
    notes.append(c.variant and not c.replaces and f"needs the variant {c.variant}")
    text = "; ".join(filter(None, notes)).replace("\\", "\\\\").replace('"', "'")
    return f"{c.name}: {handle_type(c).__name__}\n" + textwrap.fill(f'"""{text}."""', 100) + "\n"


def stub() -> str:
    model = dieter_dsl.load_model("dieter")
    components = dict(model.components)
    for variant in shipped_variants():
        components = (
            dict(dieter_dsl.load_model(model, [variant]).as_written.components) | components
        )
    return HEAD + "".join(_entry(components[name]) for name in sorted(components))


if __name__ == "__main__":
    STUB.write_text(stub(), "utf-8", newline="\n")
    print(f"Wrote {STUB}")
