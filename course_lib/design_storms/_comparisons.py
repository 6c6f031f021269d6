"""How far to believe a design flood: other roads to it, and other choices on the same road."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from course_lib._base.checks import check_count, check_number, check_series
from course_lib._base.display import ShownAsTable
from course_lib._base.errors import InputError
from course_lib._base.notes import Weight, note
from course_lib._fast.storm_peaks import peak_finder
from course_lib.design_storms._plan import Plan
from course_lib.design_storms._storms import route, without_dams
from course_lib.language import translate
from course_lib.rainfall._parts import check_same_duration
from course_lib.rainfall.cascade import Cascade
from course_lib.rainfall.frequency import Distribution, fit
from course_lib.runoff.model import RunoffModel

_CHOICES = ("storms", "model", "depth_mm", "duration_h", "limits", "most_ratio", "climate_factor")


@dataclass(frozen=True, repr=False, eq=False)
class Comparison(ShownAsTable):
    """Peaks without dams, each set beside the first.

    Attributes
    ----------
    peaks_m3s
        By a description. A peak is NaN where every storm is rejected.
    notes
        What to bear in mind.
    """

    peaks_m3s: dict[str, float]
    notes: tuple[str, ...] = ()

    @property
    def table(self) -> pd.DataFrame:
        """`peak_m3s`, and `change_percent` from the first row."""
        peaks = pd.Series(self.peaks_m3s)
        return pd.DataFrame(
            {"peak_m3s": peaks, "change_percent": 100 * (peaks / peaks.iloc[0] - 1)}
        )

    def _heading(self) -> tuple[str, ...]:
        return "", translate("Without dams (m³/s)"), translate("Beside the first")

    def _rows(self) -> list[tuple[str, ...]]:
        return [
            (name, translate("all rejected"), "")
            if np.isnan(peak_m3s)
            else (name, f"{peak_m3s:,.0f}", f"{round(change):+d}%" if row else "")
            for row, (name, peak_m3s, change) in enumerate(self.table.itertuples())
        ]

    def _remarks(self) -> tuple[str, ...]:
        return self.notes


def sensitivity(plan: Plan, choices: Mapping[str, Mapping[str, Any]] | None = None) -> Comparison:
    """The basic design flood with one choice changed at a time, the largest change first.

    Parameters
    ----------
    plan
        The plan as it stands, which is the first row.
    choices
        From a description to the fields of `Plan` that change, such as
        `{"Gumbel": {"depth_mm": 410}}`. By default: the depth by ±10%, the climate factor, each
        kind of rejection dropped, and the deciding storm left out.

    Returns
    -------
    Comparison
    """
    base_m3s, peaks_m3s = plan.basic_peak_m3s, {}
    for name, changes in (_usual_choices(plan) if choices is None else choices).items():
        if not isinstance(changes, Mapping) or not set(changes) <= set(_CHOICES):
            raise InputError(
                translate(
                    "The choice {name!r} must be a dict whose keys are among {known}.",
                    name=name,
                    known=_CHOICES,
                )
            )
        changed = replace(plan, **changes)
        if set(changes) <= {"limits", "most_ratio"}:  # These leave every flood as it is.
            changed._routed.update(plan._routed)
        peaks_m3s[name] = changed.basic_peak_m3s if changed._kept else np.nan
    order = sorted(
        peaks_m3s, key=lambda name: -np.nan_to_num(abs(peaks_m3s[name] - base_m3s), nan=np.inf)
    )
    return Comparison(
        {translate("As planned"): base_m3s} | {name: peaks_m3s[name] for name in order}
    )


def _usual_choices(plan: Plan) -> dict[str, dict[str, Any]]:
    factor = 1.1 if plan.climate_factor == 1 else 1
    choices: dict[str, dict[str, Any]] = {
        translate("Design depth {change:+.0%}", change=change): {
            "depth_mm": (1 + change) * plan.depth_mm
        }
        for change in (0.1, -0.1)
    }
    choices[translate("Climate factor {factor:g}", factor=factor)] = {"climate_factor": factor}
    if plan.most_ratio is not None:
        choices[translate("No ceiling on the ratio")] = {"most_ratio": None}
    if plan.limits:
        choices[translate("No limits on bursts or parts")] = {"limits": ()}
    deciding = plan.basic_storm
    if others := {name: rain_mm for name, rain_mm in plan.storms.items() if name != deciding}:
        choices[translate("Without the storm {storm}", storm=deciding)] = {"storms": others}
    return choices


def cross_check(
    plan: Plan,
    return_period: float,
    *,
    annual_peaks_m3s: ArrayLike | None = None,
    rain: Distribution | None = None,
    cascade: Cascade | None = None,
    storms: int = 200,
    seed: int = 0,
) -> Comparison:
    """The basic design flood beside other estimates, all without dams or a climate factor.

    Parameters
    ----------
    plan, return_period
        The plan, and the return period of its design depth, in years.
    annual_peaks_m3s
        The observed peak of each year, with the effect of any dam taken out (ダム戻し). Ten or
        more give a T-year flood by the GEV. Of fewer, only the largest is shown.
    rain, cascade
        The distribution of the year's largest rain, and a cascade of the same duration. They give
        the T-year flood of lesson 11: the flow that a random year's storm passes with the chance
        1 / T. Each storm falls evenly on an empty basin.
    storms, seed
        How many random patterns to route, each at three depths. With 200, the flood changes by a
        few percent from seed to seed.

    Returns
    -------
    Comparison
    """
    years = check_number("return_period", return_period, 2)
    today = replace(plan, climate_factor=1, model=without_dams(plan.model))
    kept_m3s = [today._flood(name).peak_m3s for name in today._kept]
    peaks_m3s = {
        translate("Stretched storms: the largest kept"): today.basic_peak_m3s,
        translate("Stretched storms: the median kept"): float(np.median(kept_m3s)),
    }
    notes: list[str] = [
        note(
            translate("These are for the climate of the record, without the climate factor."),
            Weight.RECORD,
        )
    ]
    if rain is not None or cascade is not None:
        if not (isinstance(rain, Distribution) and isinstance(cascade, Cascade)):
            raise InputError(translate("Give both rain, a fitted distribution, and a cascade."))
        label = translate("Random cascade: the {years:g}-year flood", years=years)
        peaks_m3s[label] = _cascade_flood_m3s(today.model, rain, cascade, years, storms, seed)
    if annual_peaks_m3s is not None:
        observed_m3s = check_series("annual_peaks_m3s", annual_peaks_m3s)
        if len(observed_m3s) >= 10:  # The fewest that `fit` takes.
            fitted = fit(annual_peaks_m3s, "gev")
            label = translate("Annual peaks: the {years:g}-year flood (GEV)", years=years)
            peaks_m3s[label] = float(fitted.quantile(years))
            notes.append(
                note(
                    translate(
                        "The flood from the annual peaks has a jackknife error of {error:,.0f} "
                        "m³/s.",
                        error=fitted.jackknife(years)[1],
                    ),
                    Weight.RECORD,
                )
            )
        label = translate("Annual peaks: the largest of {count}", count=len(observed_m3s))
        peaks_m3s[label] = float(observed_m3s.max())
        if observed_m3s.max() > today.basic_peak_m3s:
            notes.append(
                note(
                    translate("A flood in the record is larger than the plan's."),
                    Weight.GRAVE,
                    remedy=translate("Review the rejections."),
                )
            )
    return Comparison(peaks_m3s, tuple(notes))


def _cascade_flood_m3s(
    model: Any, rain: Distribution, cascade: Cascade, years: float, count: int, seed: int
) -> float:
    """For each pattern, find the depth that gives a flow Q, and the chance of a larger depth.

    The mean of these chances is the chance that Q is passed. So no storm is spent on a common year.
    """
    check_same_duration(rain, cascade.duration_h)
    patterns = cascade.disaggregate(np.ones(check_count("storms", count, 10)), seed)
    # The T-year depth, and one on each side. How far off they lie is a choice: wide enough to hold
    # the depth that most patterns need, and near enough for a straight line.
    depths_mm = rain.quantile([years**0.4, years, 20 * years]).clip(0)
    storms_mm = np.concatenate([depth_mm * patterns for depth_mm in depths_mm])
    dt_h = cascade.duration_h / 2**cascade.levels
    if isinstance(model, RunoffModel):
        peaks_m3s = peak_finder(model, dt_h)(storms_mm)
    else:
        peaks_m3s = np.array([route(model, each, dt_h).peak_m3s for each in storms_mm])
    low_m3s, middle_m3s, high_m3s = peaks_m3s.reshape(3, count)
    # A pattern's peak is taken as linear in its depth, on each side of the T-year depth.
    slopes = np.diff([low_m3s, middle_m3s, high_m3s], axis=0).clip(1e-9)
    below, above = np.diff(depths_mm)[:, None] / slopes

    def excess_chance(flow_m3s: float) -> float:
        gap_m3s = flow_m3s - middle_m3s
        needed_mm = depths_mm[1] + gap_m3s * np.where(gap_m3s < 0, below, above)
        return np.mean(1 / rain.return_period(needed_mm.clip(0))) - 1 / years

    return brentq(excess_chance, 0.999 * middle_m3s.min(), 1.001 * middle_m3s.max())
