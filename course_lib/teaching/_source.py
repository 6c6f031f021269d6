"""`show_source`: a method's equation and plain code, taken from its docstring."""

import doctest
import inspect
import re
from dataclasses import dataclass
from typing import Any

from course_lib._base.display import as_html_text
from course_lib._base.errors import InputError
from course_lib._base.printing import printable
from course_lib.language import translate

_SECTION = re.compile(r"^(\w[\w ]*)\n-{3,}\n", re.MULTILINE)


@dataclass(frozen=True, repr=False)
class Source:
    place: str
    words: str
    code: str

    def __repr__(self) -> str:
        return printable(f"{self.place}\n\n{self.words}\n\n{self.code}")

    def _repr_html_(self) -> str:
        from pygments import highlight  # It comes with Jupyter.
        from pygments.formatters import HtmlFormatter
        from pygments.lexers import PythonLexer

        # The colours come with their own background, so that they read in a dark theme too.
        look = HtmlFormatter(noclasses=True, prestyles="background:#f8f8f8;color:#000;padding:8px")
        return (
            f"<p><b>{as_html_text(self.place)}</b></p>"
            f'<pre style="white-space:pre-wrap">{as_html_text(self.words)}</pre>'
            f"{highlight(self.code, PythonLexer(), look)}"
        )


def show_source(thing: Any) -> Source:
    """Show how a method is computed: its equation, and a plain loop that agrees with the library.

    The loop can be pasted into a cell and run as it is. For a call that has no such loop, this
    shows the library's own code.

    Parameters
    ----------
    thing
        A function, a class or a method of the course, such as `Kimura`. Or a model of that class.

    Examples
    --------
    >>> from course_lib import Kimura
    >>> "def kimura(" in repr(show_source(Kimura))
    True
    """
    thing = _definition_of(thing)
    file = thing.__module__.replace(".", "/")
    file += "/__init__.py" if inspect.getfile(thing).endswith("__init__.py") else ".py"
    lines, number = inspect.getsourcelines(thing)
    place = translate(
        "{name}: {file}, line {line}", name=thing.__qualname__, file=file, line=number
    )
    summary, *rest = _SECTION.split(inspect.getdoc(thing) or "")
    plain = dict(zip(rest[::2], rest[1::2], strict=True)).get("Plain code")
    if plain is None:
        words = translate("This call has no plain loop of its own. Here is the library's code.")
        return Source(place, words, inspect.cleandoc("\n" + "".join(lines)))
    about = plain.partition(">>>")[0]
    return Source(place, f"{summary.strip()}\n\n{about.strip()}".strip(), _without_prompts(plain))


def _definition_of(thing: Any) -> Any:
    found = inspect.unwrap(getattr(thing, "fget", thing))  # A property holds its function.
    if inspect.ismethod(found):
        owner, found = found.__self__, found.__func__
        # `simulate` and `route` are shared by all models. The method is in the model's class.
        if "Plain code" not in (found.__doc__ or "") and "Plain code" in (owner.__doc__ or ""):
            found = owner
    if not (inspect.isclass(found) or inspect.isfunction(found)):
        found = type(found)
    if not str(found.__module__).startswith("course_lib."):
        raise InputError(
            translate(
                "show_source was given a {kind}. Give a function or a class of the course, without "
                "quotes or brackets, as in show_source(Kimura).",
                kind=type(thing).__name__,
            )
        )
    return found


def _without_prompts(text: str) -> str:
    code = ""
    for part in doctest.DocTestParser().get_examples(text):
        lines = part.source.rstrip()
        if part.want:  # In a cell, only the last expression would show by itself.
            lines = f"print({lines})  # {' '.join(part.want.split())}"
        code += f"\n{lines}\n\n" if lines.startswith("def ") else f"{lines}\n"
    return re.sub(r"\n{3,}", "\n\n", code).strip()
