"""Documents as text and as files."""

from __future__ import annotations

import re
import shutil
import subprocess
import tempfile
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

from dieter_dsl.errors import DieterError, Fault, suggest
from dieter_dsl.files import replacing
from dieter_dsl.language import Model, load_model
from dieter_dsl.language.handles import Declared
from dieter_dsl.language.loading import FilePath
from dieter_dsl.typeset.elements import Element, Format
from dieter_dsl.typeset.html import Html
from dieter_dsl.typeset.latex import Latex
from dieter_dsl.typeset.markdown import Markdown
from dieter_dsl.typeset.paper import Paper

_FORMATS: dict[str, type[Format]] = {"latex": Latex, "markdown": Markdown, "html": Html}
_SUFFIXES = {".tex": "latex", ".md": "markdown", ".html": "html", ".htm": "html", ".pdf": "pdf"}
_LATEX_SECONDS = 120
_INSTALL = (
    "install TeX Live (Debian and Ubuntu: apt install texlive-latex-recommended "
    "texlive-fonts-recommended lmodern), MacTeX or MiKTeX; or write latex or html instead."
)


def document(
    model: Model | FilePath,
    format: str = "latex",
    *,
    fragment: bool = False,
    only: Sequence[str] = (),
) -> str:
    """The model's formulation as "latex", "markdown" or "html".

    A `fragment` has no title or preamble, to go into another document. `only` names the
    components to show; as a fragment they are bare equations.

    >>> from dieter_dsl import document
    >>> latex = document("transport", fragment=True, only=["MeetDemand"])
    >>> "x_{i,j}" in latex
    True
    """
    paper = Paper(load_model(model))
    names = [str(name) for name in ([only] if isinstance(only, str | Declared) else only)]
    elements = paper.some(names, bare=fragment) if names else paper.whole()
    return render(paper.title, elements, format, fragment)


def write_document(
    model: Model | FilePath,
    path: FilePath,
    format: str | None = None,
    *,
    fragment: bool = False,
    only: Sequence[str] = (),
) -> Path:
    """Writes `document` to a file. The format, which may be "pdf", defaults to the suffix's.

    >>> from dieter_dsl import write_document
    >>> write_document("transport", "appendix.tex").name
    'appendix.tex'
    """
    return write(lambda f: document(model, f, fragment=fragment, only=only), path, format, fragment)


def render(title: str, elements: Iterable[Element], format: str, fragment: bool) -> str:
    if format == "pdf":
        raise DieterError(Fault("", "a PDF is not text.", "write it to a file (--out FILE.pdf)."))
    if format not in _FORMATS:
        what = f"there is no format {format!r}."
        raise DieterError(Fault("", what, suggest(format, [*_FORMATS, "pdf"])))
    return _FORMATS[format](title, list(elements), fragment).render()


def write(text: Callable[[str], str], path: FilePath, format: str | None, fragment: bool) -> Path:
    """The file appears whole, or not at all."""
    path = Path(path).expanduser()
    implied = _SUFFIXES.get(path.suffix.lower())
    format = format or implied
    if format is None:
        fix = f"end it in one of {', '.join(_SUFFIXES)}, or give the format."
        raise DieterError(Fault(str(path), "its suffix names no format.", fix))
    if path.suffix == ".py" or (implied and format != implied and format in _SUFFIXES.values()):
        what = f"this is not the name of a {format} file."
        raise DieterError(Fault(str(path), what, "change the suffix, or the format."))
    if format == "pdf" and fragment:
        raise DieterError(Fault(str(path), "a PDF cannot be a fragment.", "write latex instead."))
    content = compile_pdf(text("latex")) if format == "pdf" else text(format).encode()
    with replacing(path) as new:
        new.write_bytes(content)
    return path


def compile_pdf(latex: str) -> bytes:
    program = shutil.which("pdflatex")
    if program is None:
        raise DieterError(Fault("", "a PDF needs pdflatex, which is not on the PATH.", _INSTALL))
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder, "document.tex")
        source.write_text(latex, encoding="utf-8")
        command = [program, "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape"]
        for _ in range(2):  # the second pass fills in the equation numbers
            try:
                run = subprocess.run(
                    [*command, source.name], cwd=folder, capture_output=True, timeout=_LATEX_SECONDS
                )
            except subprocess.TimeoutExpired as error:
                what = f"pdflatex did not finish in {_LATEX_SECONDS} s."
                raise DieterError(Fault("", what, "write latex, and run it yourself.")) from error
            if run.returncode:
                raise DieterError(_latex_fault(run.stdout.decode(errors="replace")))
        return source.with_suffix(".pdf").read_bytes()


def _latex_fault(log: str) -> Fault:
    error = re.search(r"^!.*(\n.*){0,2}", log, re.MULTILINE)
    said = " ".join((error.group() if error else log[-300:]).split())
    fix = _INSTALL if "not found" in said else "correct the `tex=` that this quotes."
    return Fault("", f"pdflatex stopped: {said}", fix)
