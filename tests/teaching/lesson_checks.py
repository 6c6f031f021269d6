"""The checks of test_lessons.py that run inside a lesson's kernel, after its last cell.

pytest does not explain an assert here, so each one says what it found.
"""

import inspect
import json
import re
import warnings
from contextlib import contextmanager
from io import BytesIO
from pathlib import Path
from types import SimpleNamespace

from matplotlib.figure import Figure
from matplotlib.text import Text
from PIL import Image

from course_lib import CourseWarning, language
from course_lib.teaching import check, exercises
from course_lib.teaching._explorer import Explorer

WORD = re.compile("[A-Za-z]{4,}")


class Lesson:
    """A notebook's cells, and the value that each code cell showed. No cell may have failed."""

    def __init__(self, path, watcher):
        self.path, self.translated = Path(path), watcher.translated
        self.edition = "ja" if self.path.parent.name == "ja" else "en"
        self.cells = [
            SimpleNamespace(id=cell["id"], kind=cell["cell_type"], source="".join(cell["source"]))
            for cell in json.loads(self.path.read_bytes())["cells"]
        ]
        code = [cell for cell in self.cells if cell.kind == "code"]
        self.own_words = set(WORD.findall(" ".join(cell.source for cell in code)))
        self.shown = []
        for cell, result in zip(code, watcher.results, strict=True):
            with self.blaming(cell):
                result.raise_error()
            self.shown.append((cell, result.result))

    @contextmanager
    def blaming(self, cell, part=""):
        try:
            yield
        except Exception as error:
            place = f"{self.path.name} ({self.edition}), cell {cell.id}{part}"
            raise AssertionError(f"{place}: {type(error).__name__}: {error}") from error


def positions(control):
    if hasattr(control, "options"):
        return "index", [0, len(control.options) - 1]
    if hasattr(control, "base"):
        return "value", [control.base**control.min, control.base**control.max]
    return "value", [control.min, control.max]


@contextmanager
def redrawn_by_hand(explorer):
    """Inside, a move draws nothing until `_redraw` is called. Afterwards the controls are back."""
    controls = explorer.controls.values()
    originals = [control.value for control in controls]
    for control in controls:
        control.unobserve(explorer._redraw, "value")
    try:
        yield
    finally:
        for control, original in zip(controls, originals, strict=True):
            control.value = original
            control.observe(explorer._redraw, "value")


def move_to_both_ends(explorer, control):
    trait, ends = positions(control)
    original, pictures = getattr(control, trait), set()
    for end in ends:
        setattr(control, trait, end)
        explorer._redraw()
        assert not re.search(r"\b(nan|inf)\b", explorer.readout), explorer.readout
        fits = explorer._readout.get_window_extent().x1 <= explorer._figure.bbox.x1
        assert fits, f"too wide: {explorer.readout}"
        pictures.add(Image.open(BytesIO(explorer._picture.value)).tobytes())
    assert len(pictures) == 2, "it changes nothing"
    setattr(control, trait, original)


def sliders(path, watcher):
    lesson = Lesson(path, watcher)
    explorers = [(cell, each) for cell, each in lesson.shown if isinstance(each, Explorer)]
    assert explorers, f"{lesson.path.name} has no explorer"
    for cell, explorer in explorers:
        with redrawn_by_hand(explorer):
            for name, control in explorer.controls.items():
                with lesson.blaming(cell, f", slider {name}"):
                    move_to_both_ends(explorer, control)
            for side in (0, 1):  # And one after another, until all are at one end together.
                for place, (name, control) in enumerate(explorer.controls.items()):
                    trait, ends = positions(control)
                    setattr(control, trait, ends[side])
                    if side or place:  # The first slider's low end has been drawn.
                        with lesson.blaming(cell, f", sliders up to {name}"):
                            explorer._redraw()
            with lesson.blaming(cell, ", sliders at their ends"):
                read_every_word(explorer, lesson)


@contextmanager
def in_english_and_strict():
    """As in any other test. start_lesson chose the edition, and lets our warnings pass."""
    edition = language.get_language()
    language.set_language("en")
    try:
        with warnings.catch_warnings(action="error", category=CourseWarning):
            yield
    finally:
        language.set_language(edition)


@in_english_and_strict()
def solutions(path, watcher):
    lesson, names = Lesson(path, watcher), watcher.names
    number_of_lesson = str(int(lesson.path.name[:2]))
    functions = exercises._function_exercises(number_of_lesson)
    seed = names["seed"] if number_of_lesson == "19" else None
    known = exercises._short_exercises(number_of_lesson, seed) | functions
    seen, written = [], {}
    for place, cell in enumerate(lesson.cells):
        if not (found := re.search(r'^check\("(.+?)", (\w+)[,)]', cell.source, re.M)):
            continue
        number, name = found.groups()
        seen.append(number)
        with lesson.blaming(cell, f", exercise {number}"):
            hint, solution = lesson.cells[place + 1 : place + 3]
            folded = hint.source.startswith("<details>") and solution.source.startswith("<details>")
            assert folded, "a folded hint and a folded solution must follow"
            scope = names | written  # A solution may call the functions written before it.
            exec(re.search(r"```python\n(.*?)```", solution.source, re.S)[1], scope)
            verdict = check(number, scope[name], seed=seed)
            assert verdict.status == "right", f"the solution in {solution.id} gets: {verdict}"
            # The slips are the library's, so the other edition would only repeat them.
            for slip, cause in known[number].slips.items() if lesson.edition == "en" else ():
                verdict = check(number, slip, seed=seed)
                assert verdict.status == "slip" and cause in verdict.message, (cause, verdict)
            if number in functions:
                written[name] = scope[name]
                stub, cases = names[name], functions[number].cases()
                assert check(number, stub).status == "waiting" and stub.__doc__, "it is no stub"
                assert len(cases) >= 3 and len(functions[number].slips) >= 2, "few cases or slips"
                assert list(inspect.signature(stub).parameters) == list(cases[0]), list(cases[0])
                assert "dt_h" not in cases[0] or len({case["dt_h"] for case in cases}) > 1, "1 dt_h"
    assert len(seen) >= 3 and sorted(seen) == sorted(known), f"{path} checks {seen}"
    assert functions or number_of_lesson in ("0", "19"), f"{path} has no function to write"


def untranslated(text, lesson):
    """What is left of the text without the pieces that `translate` gave.

    A literal may be the same as one of those pieces in English, but then it shows in Japanese.
    """
    if lesson.edition == "ja" and text.isascii():  # Also if the catalogue has left it in English.
        return text
    for piece in sorted((each for each in lesson.translated if each in text), key=len)[::-1]:
        if WORD.search(piece):
            text = text.replace(piece, " ")
    return text


def read_every_word(shown, lesson):
    figure = shown._figure if isinstance(shown, Explorer) else shown
    texts = [text.get_text() for text in figure.findobj(Text)]
    texts += [control.description for control in getattr(shown, "controls", {}).values()]
    for text in texts:
        if text and text != getattr(shown, "readout", None):
            code_name = re.search(r"[a-z]{2}_[a-z]|\b(ln3|gumbel|gev|lp3)\b", text)
            assert not code_name, f"{text!r} has a code name"
            words = set(WORD.findall(untranslated(text, lesson)))
            assert words <= lesson.own_words, f"{text!r} does not go through translate"


def words(path, watcher):
    lesson = Lesson(path, watcher)
    figures = [(cell, each) for cell, each in lesson.shown if isinstance(each, Explorer | Figure)]
    assert figures, f"{lesson.path.name} has no figure"
    for cell, each in figures:
        with lesson.blaming(cell):
            read_every_word(each, lesson)
