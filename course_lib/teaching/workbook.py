"""A workbook to take to a meeting."""

import os
import re
from collections.abc import Iterable
from datetime import datetime
from io import BytesIO
from pathlib import Path
from typing import Any, Literal

import pandas as pd
from matplotlib.figure import Figure
from openpyxl import Workbook
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.drawing.image import Image
from openpyxl.styles import Alignment, Font
from openpyxl.utils import get_column_letter

from course_lib._base.display import as_table
from course_lib._base.errors import InputError
from course_lib._base.words import column_name, constant_name
from course_lib.io._conventions import QUANTITIES
from course_lib.language import translate
from course_lib.runoff._parts import (
    constants_of,
    losses_in_words,
)
from course_lib.runoff.calibration import evaluate
from course_lib.runoff.model import RunoffModel
from course_lib.runoff.validation import LeftOut, Validation
from course_lib.teaching.plots.your_own_flood import (
    _fitted_run,
    fitted_flood,
    left_out_errors,
    other_floods,
)

__all__ = ["save_workbook"]


def save_workbook(
    path: str | os.PathLike,
    validation: Validation,
    *,
    overwrite: bool = False,
    headings: Literal["names", "words"] = "names",
    left_out: LeftOut | None = None,
    numbered: bool = False,
) -> Path:
    """Write the model, the separation table, the scores and the figures to an .xlsx file.

    A file that is already there is replaced only if `overwrite` is True. With `numbered` it is
    kept, and the new one is called name_2.xlsx, name_3.xlsx and so on. The `headings` are the
    library's "names", for a program to read, or "words" with units, for people. `left_out`, from
    `leave_one_out`, adds a sheet with the test of a model that was fitted to all the floods.
    """
    if headings not in ("names", "words"):
        raise InputError(
            translate('headings is {value!r}. Give "names" or "words".', value=headings)
        )
    path = Path(path).expanduser()
    if path.suffix.lower() != ".xlsx":
        raise InputError(translate("The name {name} must end in .xlsx.", name=path.name))
    if not isinstance(validation, Validation):
        raise InputError(translate("Give the result of validate(model, flood, floods) to save."))
    if not isinstance(left_out, LeftOut | None):
        raise InputError(translate("Give the result of leave_one_out as left_out."))
    stem, number = path.stem, 1
    while numbered and not overwrite and path.exists():
        number += 1
        path = path.with_stem(f"{stem}_{number}")
    content = BytesIO()
    book = _build(validation, left_out)
    if headings == "words":
        _put_in_words(book, validation.fitted_on.table.attrs.get("stations", {}))
    book.save(content)  # Built first, so that a failure cannot spoil an old file.
    try:
        with path.open("wb" if overwrite else "xb") as file:
            file.write(content.getvalue())
    except FileExistsError:
        raise InputError(
            translate(
                "{path} exists already. Choose another name, or give overwrite=True.", path=path
            )
        ) from None
    except OSError as error:
        raise InputError(
            translate(
                "{path} cannot be written: {reason}. Close it in Excel, or choose another place.",
                path=path,
                reason=error.strerror,
            )
        ) from None
    return path


def _build(validation: Validation, left_out: LeftOut | None) -> Workbook:
    flood = validation.fitted_on
    result = evaluate(validation.model, flood)
    book = Workbook()
    summary = book.active
    summary.title = translate("Summary")
    _write(summary, _summary_rows(validation, result.notes, left_out))
    summary.column_dimensions["A"].width, summary.column_dimensions["B"].width = 26, 48
    for label, value in summary.iter_rows():
        label.font = Font(bold=True)
        label.alignment = value.alignment = Alignment(
            horizontal="left", vertical="top", wrap_text=True
        )
    _add_figure(summary, fitted_flood(validation), "D2")

    computed = result.table[["direct_runoff_mm_h", "discharge_m3s"]].add_prefix("model_")
    _add_table(
        book, translate("Separation"), flood.table.join(computed).rename_axis("time").reset_index()
    )
    scores = _add_table(
        book, translate("Scores"), validation.table.rename_axis("flood").reset_index()
    )
    if left_out is None or not validation.table.is_fitted_flood.all():
        _add_figure(scores, other_floods(validation), f"A{len(validation.table) + 4}")
    if left_out is not None:
        name = translate("Left out")
        sheet = _add_table(book, name, left_out.table.reset_index())
        _add_figure(sheet, left_out_errors({name: left_out}), f"A{len(left_out.table) + 4}")
    _add_table(
        book,
        translate("Hydrographs"),
        pd.concat(dict(enumerate(validation.hydrographs)))
        .rename_axis(["flood", "time"])
        .reset_index(),
    )
    return book


def _in_words(text: str) -> str:
    """A name in quotes is something to type, and one in a file's name is the user's. Both stay."""
    words = {name: column_name(name) for name in QUANTITIES}
    words |= {name: constant_name(name) for name in ("lag_h", "rsa_mm", "f1")}
    names = rf"""(?<![\w"'./-])({"|".join(words)})(?![\w"'=-]|\.\w)"""
    return re.sub(names, lambda found: words[found[1]], text, flags=re.ASCII)


def _put_in_words(book: Workbook, stations: Iterable[str]) -> None:
    summary, *tables = book
    labels = {
        translate("Station, {quantity}", quantity=name): translate(
            "Station, {quantity}", quantity=_in_words(name)
        )
        for name in stations
    } | {"n": translate("Roughness n"), "depth_m": translate("Soil depth (m)")}
    for label, value in summary.iter_rows():
        if label.value == "two_stores":
            value.value += 1
        if label.value == translate("Note"):
            value.value, value.data_type = _in_words(value.value), "s"
        label.value = labels.get(label.value) or constant_name(label.value)
    words = _column_words()
    for sheet in tables:
        for cell in sheet[1]:
            cell.value = words[cell.value]
            cell.alignment = Alignment(wrap_text=True, vertical="center")
            sheet.column_dimensions[cell.column_letter].width = 18
        sheet.row_dimensions[1].height = 48


def _column_words() -> dict[str, str]:
    words = {
        "time": translate("Time"),
        "flood": translate("Flood"),
        "start": translate("Start"),
        "rain_mm": translate("Rain (mm)"),
        "effective_rain_mm": translate("Effective rain (mm)"),
        "discharge_m3s": translate("Observed flow (m³/s)"),
        "observed_m3s": translate("Observed flow (m³/s)"),
        "runoff_mm_h": translate("Runoff q (mm/h)"),
        "baseflow_mm_h": translate("Baseflow (mm/h)"),
        "direct_runoff_mm_h": translate("Direct runoff (mm/h)"),
        "model_direct_runoff_mm_h": translate("Computed direct runoff (mm/h)"),
        "model_discharge_m3s": translate("Computed flow (m³/s)"),
        "peak_m3s": translate("Observed peak (m³/s)"),
        "runoff_ratio": translate("Runoff ratio f"),
        "is_fitted_flood": translate("Used in the fit"),
    }
    for name, what in {
        "m3s": translate("Computed flow (m³/s)"),
        "nse": translate("NSE"),
        "peak_error_percent": translate("Peak error (%)"),
        "timing_error_h": translate("Timing error (h)"),
        "volume_error_percent": translate("Volume error (%)"),
    }.items():
        words[name] = what
        words[f"own_{name}"] = translate("{what}, with the flood's own f", what=what)
        words[f"carried_{name}"] = translate("{what}, with the fitted losses", what=what)
    return words


def _summary_rows(
    validation: Validation, model_notes: tuple[str, ...], left_out: LeftOut | None
) -> list[tuple[str, Any]]:
    flood = validation.fitted_on
    origin = flood.table.attrs
    row, run = _fitted_run(validation)
    fitted, count = validation.table.loc[row], int(validation.table.is_fitted_flood.sum())
    remarks = list(as_table(validation).remarks)
    if left_out is not None:
        if count == len(validation.table):
            remarks = []  # They would say that the model has not been tested.
        tested, *doubts = as_table(left_out).remarks
        remarks += [translate("With each flood left out in turn: {result}", result=tested), *doubts]
    if count > 1:
        joint = translate(
            "The model was fitted to {count} floods together. This sheet shows the highest.",
            count=count,
        )
        remarks.insert(0, joint)
    notes = (*remarks, *model_notes, *flood.notes, *origin.get("notes", ()))
    return [
        *([(translate("Data"), translate("Synthetic"))] if origin.get("synthetic") else []),
        *((translate("File"), name) for name in origin.get("files", ())),
        *(
            (translate("Station, {quantity}", quantity=quantity), name)
            for quantity, name in origin.get("stations", {}).items()
        ),
        (translate("Area (km²)"), flood.area_km2),
        (translate("Start"), flood.start),
        (translate("End"), flood.end),
        (translate("Initial loss (mm)"), flood.initial_loss_mm),
        (translate("Total rain (mm)"), flood.total_rain_mm),
        (translate("Direct runoff (mm)"), flood.direct_runoff_mm),
        (translate("Runoff ratio f"), flood.runoff_ratio),
        (translate("Observed peak (m³/s)"), fitted.peak_m3s),
        *_model_rows(validation.model),
        (translate("Units of the constants"), translate("s in mm, q in mm/h, t in h")),
        (translate("NSE of discharge"), fitted[f"{run}_nse"]),
        (translate("Peak error (%)"), fitted[f"{run}_peak_error_percent"]),
        (translate("Timing error (h)"), fitted[f"{run}_timing_error_h"]),
        (translate("Volume error (%)"), fitted[f"{run}_volume_error_percent"]),
        *((translate("Note"), note) for note in notes),
    ]


def _model_rows(model: Any) -> list[tuple[str, Any]]:
    store = model.store if isinstance(model, RunoffModel) else model
    rows = [(translate("Model"), type(store).__name__), *constants_of(store).items()]
    if isinstance(model, RunoffModel):
        rows.append((translate("Losses"), losses_in_words(model) or translate("none")))
        rows.append((translate("Baseflow (m³/s)"), model.baseflow_m3s))
    return rows


def _write(sheet: Any, rows: Iterable[Iterable[Any]]) -> None:
    for row_number, row in enumerate(rows, 1):
        for column_number, value in enumerate(row, 1):
            cell = sheet.cell(row_number, column_number)
            if isinstance(value, str):
                cell.value = ILLEGAL_CHARACTERS_RE.sub("\ufffd", value)
                # A station called "=…" must not become a formula, now or when the cell is edited.
                cell.data_type, cell.quotePrefix = "s", value.startswith(tuple("=+-@"))
            elif isinstance(value, datetime):
                cell.value, cell.number_format = value.replace(tzinfo=None), "yyyy-mm-dd hh:mm"
            else:
                cell.value = value
                cell.number_format = "0.000" if isinstance(value, float) else "General"


def _add_table(book: Workbook, title: str, table: pd.DataFrame) -> Any:
    sheet = book.create_sheet(title)
    _write(sheet, [table.columns, *table.itertuples(index=False)])
    sheet.freeze_panes = "B2"
    for number, name in enumerate(table.columns, 1):
        sheet.cell(1, number).font = Font(bold=True)
        sheet.column_dimensions[get_column_letter(number)].width = max(len(name) + 3, 18)
    return sheet


def _add_figure(sheet: Any, figure: Figure, anchor: str) -> None:
    png = BytesIO()
    figure.savefig(png, format="png", dpi=200)  # Sharp enough to print.
    image = Image(png)
    image.width, image.height = 0.4 * image.width, 0.4 * image.height
    sheet.add_image(image, anchor)
