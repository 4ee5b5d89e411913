"""Writes api.md from the docstrings of the public names."""

import inspect
import itertools
import re
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path

import dieter_dsl

PAGE = Path(__file__).with_name("api.md")
INTRODUCTION = """# Python reference

Every public name of `dieter_dsl`, as `help()` and an editor show it. The page is generated from
the docstrings by `python make.py docs`, and the tests run its examples."""
TOPICS = {
    "workflow": "Solving",
    "results": "Results",
    "studies": "Studies",
    "reporting": "Reports",
    "typeset": "Typesetting",
    "language": "The language",
    "errors": "Errors",
}


def public_names() -> dict[str, object]:
    return {name: getattr(dieter_dsl, name) for name in dir(dieter_dsl) if name[0] != "_"}


def members_of(kind: type) -> Iterator[tuple[str, object]]:
    """The methods and properties that a class of the package documents."""
    seen = set()
    for owner in kind.__mro__:
        if owner is not kind and owner in public_names().values():
            return
        for name, member in vars(owner).items() if "dieter_dsl" in owner.__module__ else ():
            is_member = inspect.isfunction(member) or isinstance(member, property | cached_property)
            if is_member and name[0] != "_" and name not in seen and member.__doc__:
                seen.add(name)
                yield name, member


def _signature(name: str, value: object) -> str:
    """With the names and defaults of the arguments; an editor shows their types."""
    if not callable(value) or (inspect.isclass(value) and issubclass(value, Exception)):
        return name
    arguments = [
        argument.replace(annotation=argument.empty)
        for argument in inspect.signature(value).parameters.values()
        if argument.name != "self"
    ]
    return f"{name}{inspect.Signature(arguments)}"


def _entry(heading: str, name: str, value: object) -> Iterator[str]:
    yield f"{heading} `{name}`"
    is_handed_out = inspect.isclass(value) and not re.search(rf"\b{name}\(", value.__doc__ or "")
    if not is_handed_out and (signature := _signature(name, value)) != name:
        yield f"`{signature}`"
    paragraphs = (inspect.getdoc(value) or "").split("\n\n")
    for is_example, run in itertools.groupby(paragraphs, lambda text: text.startswith(">>>")):
        text = "\n\n".join(run)
        yield f"```pycon\n{text}\n```" if is_example else text


def page() -> str:
    blocks, names = [INTRODUCTION], public_names()
    topics = {name: TOPICS[value.__module__.split(".")[1]] for name, value in names.items()}
    for title in dict.fromkeys(TOPICS.values()):
        blocks.append(f"## {title}")
        for name in sorted((n for n in names if topics[n] == title), key=str.casefold):
            blocks += _entry("###", name, value := names[name])
            for own, member in members_of(value) if inspect.isclass(value) else ():
                blocks += _entry("####", f"{name}.{own}", member)
    return "\n\n".join(blocks) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8", newline="\n")
    print(f"Wrote {PAGE}")
