"""The frame of the notebook my_river: open a study, take a step, and show its tables in words."""

import inspect
import os
import re
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

from IPython.display import display
from matplotlib.figure import Figure

from course_lib._base.display import ShownAsTable, Table, as_html_text, as_table, show_time
from course_lib._base.errors import CourseWarning, InputError, message_of
from course_lib._base.notes import Note, as_note, merged, sentences
from course_lib._base.printing import printable
from course_lib._base.words import constant_name, distribution_name, store_name
from course_lib.language import translate
from course_lib.rainfall import losses
from course_lib.rainfall._parts import by_level
from course_lib.river import MissingInput, River
from course_lib.river._changes import check_paths
from course_lib.river._parts import step_that_raised
from course_lib.river._settings import Settings
from course_lib.river._settings_values import read_value
from course_lib.runoff._parts import equation_of
from course_lib.teaching._open_study import NoStudy, check_open, close_study, mark_open, not_applied
from course_lib.teaching._study_words import (
    Heading,
    Notice,
    first_sentence,
    gravity,
    in_notebook,
    kind_of,
    sections,
    series_name,
    step_name,
)
from course_lib.teaching.explorers._my_river_decisions import Correction
from course_lib.teaching.explorers._my_river_panel import Panel

__all__ = [
    "cascade",
    "constants",
    "design_rain",
    "fits",
    "left_out",
    "loss_law",
    "notes",
    "open_study",
    "repairs",
    "step",
]

# Each message that has been shown in full, with the cell that showed it.
_told: dict[str, str] = {}


def open_study(
    folder: str | os.PathLike = "", name: str = "", area_km2: float | None = None
) -> River:
    """The study in `folder`, which is begun if there is none. With nothing given, the example.

    A river.toml is never changed here. If `name` or `area_km2` differs from the study's, a button
    offers to apply it. Once this has failed, no step and no panel works until it succeeds.
    """
    _told.clear()
    close_study()
    typed = {"name": name or None, "area_km2": area_km2}
    typed = {key: value for key, value in typed.items() if value is not None}
    try:
        # As the river file would hold them: "４７２" is 472.
        given = read_value(Settings, {"name": "-", "area_km2": 1} | typed)
        river = _found_or_begun(folder, typed)
    except InputError as error:
        raise NoStudy(in_notebook(error)) from None
    mark_open(river, {key: getattr(given, key) for key in typed})
    if not_applied(river):
        display(Correction(river))
    try:
        check_paths(river.path.parent, river.settings)
    except InputError as error:  # The study must open all the same, for its panel to mend this.
        advice = translate("Put the file back, or remove it from the list under Files.")
        display(Notice("error", sentences(in_notebook(error), advice)))
    return river


def _found_or_begun(folder: str | os.PathLike, typed: dict[str, Any]) -> River:
    if not (folder or typed):
        return River.example()
    path = Path(folder).expanduser()
    if folder and (path.is_file() or (path / "river.toml").exists()):
        return River(path)
    if not folder or len(typed) < 2:
        raise InputError(
            translate(
                "To begin a study, give all three: folder, name and area_km2. To go on with "
                "one, give the folder that holds its river.toml."
            )
        )
    return River.create(path, **typed)


def step() -> AbstractContextManager[Callable[..., None]]:
    """`with step() as show:` runs one step of a study. `show(a, b)` displays its results.

    They are headed by the name of the notebook's `river`. If an input is lacking or wrong, the
    step says so and ends, and the notebook goes on. A message that another cell has given is
    folded. Any other exception is raised as usual.
    """
    check_open()
    caller = inspect.stack(0)[1]
    river = caller.frame.f_globals.get("river")
    return _step(caller.filename, river if isinstance(river, River) else None)


@contextmanager
def _step(cell: str, river: River | None) -> Iterator[Callable[..., None]]:
    under_tables: list[str] = []
    headings = [Heading.of(river)] if river else []

    def show(*results: Any) -> None:
        for result in results:
            if headings and not isinstance(result, Figure | Panel):  # Those bear the name already.
                display(headings.pop())
            if isinstance(result, ShownAsTable):
                under_tables.extend(as_table(result).remarks)
                result = _with_notes_in_words(result)
            display(result)

    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", CourseWarning)
            yield show
    except InputError as error:
        text = in_notebook(error)
        kind = "missing" if isinstance(error, MissingInput) else "error"
        is_repeat = _told.setdefault(text, cell) != cell
        show(Notice(kind, text, is_repeat, step_that_raised(river, error) if river else ""))
    finally:
        for each in caught:
            if each.category is not CourseWarning:
                warnings.warn_explicit(each.message, each.category, each.filename, each.lineno)
        given = [message_of(each.message) for each in caught if each.category is CourseWarning]
        parts = [part for each in map(as_note, given) for part in each.parts or [each]]
        for each_note in _gravest_first(part for part in parts if part not in under_tables):
            show(Notice(kind_of(each_note), in_notebook(each_note)))


def _gravest_first(notes: Iterable[str]) -> list[Note]:
    return sorted(merged(notes), key=lambda each: gravity(kind_of(each)))


def _with_notes_in_words(result: ShownAsTable) -> ShownAsTable:
    """By itself, a table gives the remedies that are for a script."""
    table = result if isinstance(result, Table) else as_table(result)
    remarks = tuple(map(in_notebook, _gravest_first(table.remarks)))
    return result if remarks == tuple(table.remarks) else replace(table, remarks=remarks)


@dataclass(frozen=True, repr=False)
class _View(Table):
    """A table with a title above it and remarks below."""

    title: str = ""

    def __repr__(self) -> str:
        return f"{printable(self.title)}\n{super().__repr__()}"

    def _repr_html_(self) -> str:
        return f"<p><b>{as_html_text(self.title)}</b></p>{super()._repr_html_()}"


def _with_units(constant: str) -> str:
    return {
        "k": translate("k (for mm and h)"),
        "k1": translate("k₁ (for mm and h)"),
        "k2": translate("k₂ (for mm and h)"),
    }.get(constant) or constant_name(constant)


def fits(river: River) -> list[ShownAsTable]:
    """`river.fits`: a table for each model, with the units of its constants."""
    views: list[ShownAsTable] = []
    for name, each in river.fits.items():
        values, model = asdict(each.model), each.runoff_model
        rows = [
            (_with_units(key), f"{value:#.3g}".rstrip(".") if value < 100 else f"{value:.0f}")
            for key, value in values.items()
            if key != "two_stores"
        ]
        if model.losses is not None:
            rows.append((translate("Runoff ratio f"), f"{model.losses:.2f}"))
        rows.append((translate("Baseflow at the start (m³/s)"), f"{model.baseflow_m3s:.1f}"))
        rows.append((translate("NSE of all floods"), f"{each.nse:.2f}"))
        title = store_name(name)
        if name == river.settings.model.store:
            title = translate("{name} (in use)", name=title)
        views.append(_View((), rows, each.notes, title))
    return views


def left_out(river: River) -> list[ShownAsTable]:
    """`river.left_out`: a table for each model, under its name."""
    return [
        _View(**vars(as_table(each)), title=store_name(name))
        for name, each in river.left_out.items()
    ]


def design_rain(river: River) -> ShownAsTable:
    """`river.design_rain`, with each distribution's name in full."""
    rain = as_table(river.design_rain)
    rows = [(distribution_name(name), *rest) for name, *rest in rain.rows]
    return _View(rain.heading, rows, title=" ".join(rain.remarks))


def repairs(river: River) -> ShownAsTable:
    """`river.repairs`, in words."""
    if river.repairs.empty:
        return Table((), [(translate("Repairs"), translate("none"))])
    heading = (
        translate("Repaired"),
        translate("Start"),
        translate("End"),
        translate("Time steps"),
        translate("What was done"),
    )
    rows = [
        (
            series_name(row.quantity),
            show_time(row.start),
            show_time(row.end),
            str(row.steps),
            row.change,
        )
        for row in river.repairs.itertuples()
    ]
    return Table(heading, rows)


def loss_law(river: River) -> ShownAsTable:
    """`river.loss_law`, with how well the floods settle each of its constants."""
    law, totals = river.loss_law, losses.flood_totals(river.floods)
    errors = losses.standard_errors(totals.rain_mm, totals.hours, totals.loss_mm)
    names = {
        "log10_c": translate("log₁₀ c, with c in mm"),
        "a": translate("a, the exponent of the rain"),
        "b": translate("b, the exponent of the duration"),
    }
    heading = (
        translate("Constant of the law"),
        translate("Estimate"),
        translate("Its standard error"),
        translate("Its 90% range"),
    )
    rows = [
        (
            names[row.Index],
            f"{row.value:z.2f}",
            f"{row.standard_error:.2f}",
            f"{row.low:z.2f} … {row.high:z.2f}",
        )
        for row in errors.itertuples()
    ]
    title = translate(
        "R′ = {c:.3g} R^{a:z.2f} T^{b:z.2f}, from {count} floods, which scatter by {scatter:.0%}",
        c=law.c,
        a=law.a,
        b=law.b,
        count=len(totals),
        scatter=law.sigma0,
    )
    return _View(heading, rows, title=re.sub(r"\^(-[\d.]+)", r"^(\1)", title))


def constants(river: River) -> ShownAsTable:
    """k and p from the terrain beside the fitted ones, with the storage that each pair gives."""
    stores = {translate("From the terrain"): river.terrain.store()}
    stores |= {store_name(name): each.model for name, each in river.fits.items()}
    peak_mm_h = max(flood.table.direct_runoff_mm_h.max() for flood in river.floods)
    heading = (
        "",
        translate("k (for mm and h)"),
        "p",
        translate("k qᵖ at the highest flood's {peak:.1f} mm/h (mm)", peak=peak_mm_h),
    )
    rows = []
    for name, store in stores.items():
        k, _, p, _ = equation_of(store)
        rows.append((name, f"{k:.1f}", f"{p:.2f}", f"{k * peak_mm_h**p:.0f}"))
    return Table(heading, rows)


def cascade(river: River) -> ShownAsTable:
    """`river.cascade`, a row a level."""
    heading = (translate("Interval that is halved (h)"), translate("Chance p of a dry first half"))
    rows = [
        (f"{24 / 2**level:.3g}", f"{p:.2f}", f"{alpha:.1f}")
        for level, (p, alpha) in enumerate(zip(*by_level(river.cascade), strict=True))
    ]
    return Table((*heading, translate("Evenness α")), rows)


@dataclass(frozen=True, repr=False)
class _Notices(Table):
    """On a page, each row is a box in the colour of its kind."""

    notices: Sequence[Notice] = ()

    def _repr_html_(self) -> str:
        return "".join(each._repr_html_() for each in self.notices)


def notes(river: River) -> ShownAsTable:
    """`river.notes`, in words, the gravest first. What is missing is named briefly."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", CourseWarning)  # They are all in the table.
        table = river.notes
    notices = [
        Notice(
            kind_of(row.text) if row.kind == "warning" else row.kind,
            in_notebook(row.text),
            is_repeat=row.kind == "missing",
            step=row.step,
            section=step_name(row.step),
        )
        for row in table.itertuples()
    ]
    if not notices:
        return Table((), [(translate("Warnings"), translate("none"))])
    order = {name: place for place, name in enumerate(sections())}
    notices.sort(key=lambda each: (gravity(each.kind), order.get(each.section, len(order))))
    rows = [
        (each.title, first_sentence(each.text) if each.is_repeat else each.text) for each in notices
    ]
    return _Notices((), rows, notices=notices)
