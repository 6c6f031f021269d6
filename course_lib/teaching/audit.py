"""A synthetic river, and a report on it in which a seed has planted faults, for lesson 19.

The report's numbers come from one calculation, `_report_on`, in which each fault is one line.
"""

import warnings
from copy import deepcopy
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pandas as pd

from course_lib._base.checks import Array, check_count
from course_lib._base.display import ShownAsTable
from course_lib._base.errors import CourseWarning
from course_lib.channel.rating import Rating
from course_lib.language import translate
from course_lib.rainfall.steps import step_average
from course_lib.runoff.calibration import fit
from course_lib.runoff.scores import score
from course_lib.runoff.separation import Separation, separate
from course_lib.runoff.storage import Kimura
from course_lib.runoff.units import to_discharge_m3s
from course_lib.teaching._audit_river import P, River, made_up_river

__all__ = ["study_to_audit"]

# By the letters that the lesson gives them.
_FAULTS = dict(
    zip("abcdef", ("losses", "area", "rating", "hindsight", "step", "clock"), strict=True)
)
_LONG_STEP_H = 6
_CLOCK_ERROR_H = 4


@dataclass(frozen=True, repr=False, eq=False)
class _Report(ShownAsTable):
    """Its words are the same whatever was done. Only its numbers and tables tell."""

    fit_flood: pd.DataFrame
    test_flood: pd.DataFrame
    design: pd.DataFrame
    runoff_ratio: float
    k: float
    lag_h: float
    nse: float
    test_error_percent: float

    @property
    def flood_m3s(self) -> float:
        return float(self.design.discharge_m3s.max())

    def _rows(self) -> list[tuple[str, ...]]:
        data = translate("Hourly rain, and discharge by the office's rating. Both are synthetic.")
        losses = translate("The runoff ratio is f = {f:.3f}.", f=self.runoff_ratio)
        model = translate(
            "With p = {p:g}, the fit gives k = {k:.2f} and a lag of {lag:.2f} h.",
            p=P,
            k=self.k,
            lag=self.lag_h,
        )
        test = translate("The model was tested on a second flood. The scores are in the appendix.")
        result = translate(
            "By the office's method, the design flood at the gauge is {flood:,.0f} m³/s.",
            flood=self.flood_m3s,
        )
        return [
            (translate("1. Data"), data),
            (translate("2. Losses"), losses),
            (translate("3. Model"), model),
            (translate("4. Test"), test),
            (translate("5. Design flood"), result),
        ]


@dataclass(frozen=True, repr=False, eq=False)
class _Study(River):
    seed: int
    report: _Report


def study_to_audit(seed: int) -> _Study:
    """A synthetic river's data, and a report on it with up to three faults, or none.

    Parameters
    ----------
    seed
        A whole number from 0 to 999,999. Each gives another river and other faults.

    Returns
    -------
    study
        The data, which are right: `area_km2` above the gauge, `whole_basin_km2`, the `rating`
        and its `gaugings`, the hourly `fit_flood` and `test_flood`, and `design_rain_mm`.
        Its `report` has the constants `runoff_ratio`, `k` and `lag_h`, the scores `nse` and
        `test_error_percent`, the result `flood_m3s`, and the tables that were used:
        `fit_flood`, `test_flood` and `design`.

    Examples
    --------
    >>> study = study_to_audit(1)
    >>> list(study.fit_flood), list(study.report.fit_flood)
    (['rain_mm', 'stage_m'], ['rain_mm', 'discharge_m3s'])
    """
    return deepcopy(_case(seed)[0])  # The reader may change the tables, but not the checker's.


def _case(seed: int) -> tuple[_Study, str, _Report]:
    """The study, the letters of its faults, and the report as it should have been."""
    return _planted(check_count("seed", seed, 0, 999_999))


@lru_cache(maxsize=8)
def _planted(seed: int) -> tuple[_Study, str, _Report]:
    random = np.random.default_rng(seed)
    river = made_up_river(random)
    right = _report_on(river, set())
    count = random.choice(4, p=[0.15, 0.2, 0.35, 0.3])
    while True:
        letters = "".join(sorted(random.choice(list(_FAULTS), count, replace=False)))
        report = _report_on(river, {_FAULTS[letter] for letter in letters})
        # If the faults cancelled, the report's own figure would pass for the corrected one.
        if not letters or abs(report.flood_m3s / right.flood_m3s - 1) > 0.08:
            return _Study(**vars(river), seed=seed, report=report), letters, right


def _report_on(river: River, faults: set[str]) -> _Report:
    """The office's method, carried out with these faults."""
    tables = [_table(river, flood, faults) for flood in (river.fit_flood, river.test_flood)]
    with warnings.catch_warnings(action="ignore", category=CourseWarning):  # They would tell.
        first, second = (separate(t, river.area_km2, t.index[0], t.index[-1]) for t in tables)
        fitted = fit(Kimura, first, fixed={"p": P, "f1": 1}).model
    # Rounded as they are printed, so that the reader can repeat each run.
    model = Kimura(round(fitted.k, 2), P, round(fitted.lag_h, 2))
    runoff_ratio = round((second if "hindsight" in faults else first).runoff_ratio, 3)

    rain_mm = river.design_rain_mm.to_numpy()
    if "step" in faults:
        rain_mm = step_average(rain_mm, 1, _LONG_STEP_H)
    effective_mm = runoff_ratio * rain_mm
    if "losses" in faults:
        effective_mm = runoff_ratio * effective_mm
    runoff_mm_h = model.simulate(effective_mm, 1).runoff_mm_h
    area_km2 = river.whole_basin_km2 if "area" in faults else river.area_km2
    design = {
        "rain_mm": rain_mm,
        "runoff_mm_h": runoff_mm_h,
        "discharge_m3s": to_discharge_m3s(runoff_mm_h, area_km2),
    }
    fit_score = score(*_observed_and_computed(model, first, first.runoff_ratio), dt_h=1)
    observed, computed = _observed_and_computed(model, second, runoff_ratio)
    return _Report(
        fit_flood=tables[0],
        test_flood=tables[1],
        design=pd.DataFrame(design, river.design_rain_mm.index).round(2),
        runoff_ratio=runoff_ratio,
        k=model.k,
        lag_h=model.lag_h,
        nse=fit_score.nse,
        test_error_percent=float(100 * (computed.max() / observed.max() - 1)),
    )


def _table(river: River, flood: pd.DataFrame, faults: set[str]) -> pd.DataFrame:
    rating = river.rating
    if "rating" in faults:  # The low-water segment, for every stage.
        rating = Rating(rating.a[:1], rating.b[:1], [], rating.highest_m)
    late_h = _CLOCK_ERROR_H if "clock" in faults else 0
    return flood[[]].assign(
        rain_mm=flood.rain_mm.shift(late_h, fill_value=0),
        discharge_m3s=np.round(rating.discharge_m3s(flood.stage_m.to_numpy()), 1),
    )


def _observed_and_computed(
    model: Kimura, flood: Separation, runoff_ratio: float
) -> tuple[Array, Array]:
    run = model.simulate(runoff_ratio * flood.table.rain_mm.to_numpy(), 1)
    return flood.table.direct_runoff_mm_h.to_numpy(), run.runoff_mm_h
