"""Gauges at the door: each one's rain by its name, and whether it is near enough."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from course_lib._base.checks import Array, check_series
from course_lib._base.errors import InputError, warn
from course_lib._base.labels import as_text, is_default, listed, positions
from course_lib._base.notes import note
from course_lib.language import translate
from course_lib.rainfall._areal_basin import as_table, check_points, is_north_first, names_degrees

_FAR_M = 50_000  # Three times the spacing of AMeDAS gauges.
_MOST_FAR_SHARE = 0.25  # A choice: a far gauge with little weight does little harm.


class Gauges(NamedTuple):
    xy: Array
    rain_mm: Array  # Steps × gauges, in the order of `xy`.
    turned: bool  # Whether the columns' names made x and y change places.
    named_degrees: bool  # Whether the columns are called longitude and latitude.


def check_gauges(gauge_xy: Any, rain_mm: Any) -> Gauges:
    """The gauges that the rain names, in its order."""
    gauge_xy = as_table(gauge_xy)
    xy = check_points("gauge_xy", gauge_xy)
    if isinstance(gauge_xy, pd.DataFrame) and isinstance(rain_mm, pd.Series | pd.DataFrame):
        xy = xy[_rows_for(gauge_xy.index, rain_mm.axes[-1])]
    if np.shape(rain_mm)[-1:] != (len(xy),) or np.ndim(rain_mm) > 2:
        raise InputError(
            translate(
                "rain_mm has the shape {shape}, but there are {count} gauges. Give one column a "
                "gauge.",
                shape=np.shape(rain_mm),
                count=len(xy),
            )
        )
    values = (
        np.ma.filled(np.ma.ravel(rain_mm).astype(object), np.nan)
        if np.ma.is_masked(rain_mm)
        else np.ravel(rain_mm)
    )
    missing = pd.isna(values)
    depths_mm = check_series("rain_mm", np.where(missing, 0, values), copy=False)
    depths_mm[missing] = np.nan
    return Gauges(
        xy, depths_mm.reshape(-1, len(xy)), is_north_first(gauge_xy), names_degrees(gauge_xy)
    )


def as_rain(rain_mm: Any) -> Any:
    """A dict by gauge becomes a Series, or a DataFrame if it holds steps."""
    if not isinstance(rain_mm, Mapping):
        return rain_mm
    has_steps = any(np.ndim(each) for each in rain_mm.values())
    return pd.DataFrame(dict(rain_mm)) if has_steps else pd.Series(dict(rain_mm))


def _rows_for(placed: pd.Index, measured: pd.Index) -> np.ndarray | slice:
    """The row of the coordinates for each gauge of the rain."""
    if is_default(placed) or is_default(measured):
        if not placed.equals(measured) and set(placed) == set(measured):
            warn(
                note(
                    translate(
                        "The gauges' positions and their rain are numbered in different orders, "
                        "and were paired in the order given."
                    ),
                    text=translate(
                        "gauge_xy and rain_mm have the same row numbers in different orders, and "
                        "were paired in the order given. To pair them by number, use sort_index() "
                        "on both."
                    ),
                )
            )
        return slice(None)
    rows = positions("gauge_xy", placed, "rain_mm", measured)
    if rows is None:
        return slice(None)
    if len(rows) < len(placed):
        warn(
            note(
                translate(
                    "These gauges have a place but no rain, and are left out: {names}.",
                    names=listed(as_text(placed).delete(rows)),
                )
            )
        )
    return rows


def check_same_frame(gauges: Gauges, targets: Array) -> None:
    """Gauges in metres with targets in degrees, or with another origin, are far apart."""
    xy = gauges.xy
    if gauges.turned and _gap_m(xy[:, ::-1], targets) == 0 < _gap_m(xy, targets):
        warn(
            note(
                translate("The gauges' two coordinates may be swapped."),
                text=translate(
                    "The columns of gauge_xy were taken by their names, x first, but the gauges "
                    "lie around the targets only in the order given. If X is north, as in "
                    'Japanese surveys, name the columns "east" and "north".'
                ),
            )
        )
    # 20 times the size of either is a choice: far beyond any network around its own basin.
    size = max(np.ptp(xy, axis=0).max(), np.ptp(targets, axis=0).max())
    if len(xy) > 2 and np.abs(xy.mean(axis=0) - targets.mean(axis=0)).max() > 20 * size > 0:
        raise InputError(
            translate("The gauges are far from the targets. Give both in the same coordinates.")
        )


def _gap_m(first: Array, second: Array) -> float:
    """The distance between the rectangles around two sets of points."""
    gaps = np.maximum(
        first.min(axis=0) - second.max(axis=0), second.min(axis=0) - first.max(axis=0)
    )
    return float(np.hypot(*np.maximum(gaps, 0)))


def warn_if_far(distances_m: Array, shares: list[tuple[np.ndarray, Array]]) -> None:
    """Warn if far gauges decide the result. `shares` holds working gauges and their weights."""
    away_m = distances_m.min(axis=0)
    for working, share in shares:
        far = away_m[working] > _FAR_M
        if share[far].sum() > _MOST_FAR_SHARE:
            warn(
                note(
                    translate(
                        "Gauges {km:.0f} km or more from the basin or the targets carry "
                        "{share:.0%} of the weight, at one step or more.",
                        km=away_m[working][far].min() // 1000,
                        share=share[far].sum(),
                    ),
                    in_script=translate(
                        "Check that both are in metres from one origin, or use nearer gauges."
                    ),
                    remedy=translate("Check the gauges' positions, or use nearer gauges."),
                )
            )
            return
