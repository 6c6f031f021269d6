"""The frame of the notebook my_river: open a study, take a step, and show its tables in words."""

import inspect
import os
import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from IPython.display import display

from course_lib._base.display import ShownAsTable, Table, as_html_text, as_table, show_time
from course_lib._base.errors import CourseWarning, InputError, warn
from course_lib._base.printing import printable
from course_lib._base.words import constant_name, distribution_name, store_name
from course_lib.language import translate
from course_lib.rainfall import losses
from course_lib.rainfall._parts import by_level
from course_lib.river import MissingInput, River
from course_lib.runoff._parts import equation_of
from course_lib.teaching._study_words import (
    Notice,
    first_sentence,
    sections,
    series_name,
    step_name,
)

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


class _NoStudy(InputError):
    """It stops Run All, because the cells below would show the study that was open before."""

    def _render_traceback_(self) -> list[str]:  # What Jupyter shows in place of a traceback.
        return [str(self)]


def open_study(
    folder: str | os.PathLike = "", name: str = "", area_km2: float | None = None
) -> River:
    """The study in `folder`, which is begun if there is none. With nothing given, the example.

    `name` and `area_km2` serve only to begin a study. A river.toml is never changed here.
    """
    _told.clear()
    try:
        if not (folder or name or area_km2):
            return River.example()
        path = Path(folder).expanduser()
        if folder and (path.is_file() or (path / "river.toml").exists()):
            river = River.open(path)
            if name not in ("", river.name) or area_km2 not in (None, river.area_km2):
                warn(
                    translate(
                        "This folder holds the study of {name}, {area:g} km², and that is used. To "
                        "change these, edit its river.toml. For another river, give a new folder.",
                        name=river.name,
                        area=river.area_km2,
                    )
                )
            return river
        if not (folder and name) or area_km2 is None:
            raise InputError(
                translate(
                    "To begin a study, give all three: folder, name and area_km2. To go on with "
                    "one, give the folder that holds its river.toml."
                )
            )
        return River.create(path, name, area_km2)
    except InputError as error:
        raise _NoStudy(str(error)) from None


def step() -> AbstractContextManager[Callable[..., None]]:
    """`with step() as show:` runs one step of a study. `show(a, b)` displays its results.

    If an input is lacking or wrong, the step says so and ends, and the notebook goes on. A message
    that another cell has given is folded. Any other exception is raised as usual.
    """
    return _step(cell=inspect.stack(0)[1].filename)


@contextmanager
def _step(cell: str) -> Iterator[Callable[..., None]]:
    under_tables: list[str] = []

    def show(*results: Any) -> None:
        for result in results:
            display(result)
            if isinstance(result, ShownAsTable):
                under_tables.extend(as_table(result).remarks)

    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", CourseWarning)
            yield show
    except InputError as error:
        text = str(error)
        is_repeat = _told.setdefault(text, cell) != cell
        display(Notice("missing" if isinstance(error, MissingInput) else "error", text, is_repeat))
    finally:
        for each in caught:
            if each.category is not CourseWarning:
                warnings.warn_explicit(each.message, each.category, each.filename, each.lineno)
        for text in dict.fromkeys(
            str(each.message) for each in caught if each.category is CourseWarning
        ):
            lines = [line for line in text.split("\n") if line not in under_tables]
            if lines and text not in under_tables:
                display(Notice("warning", "\n".join(lines)))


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


def notes(river: River) -> ShownAsTable:
    """`river.notes`, in words. What is missing is named briefly, as its step has said the rest."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", CourseWarning)  # They are all in the table.
        table = river.notes
    rows = [
        (
            step_name(row.step),
            Notice(row.kind, row.text).title,
            first_sentence(row.text) if row.kind == "missing" else row.text,
        )
        for row in table.itertuples()
    ]
    order = list(sections())
    rows.sort(key=lambda row: order.index(row[0]) if row[0] in order else len(order))
    return Table((), rows) if rows else Table((), [(translate("Warnings"), translate("none"))])
