"""The design rain, the cascade from the river's own rain, and the design flood."""

import math
import warnings
from dataclasses import dataclass

import numpy as np
import pandas as pd

from course_lib._base.checks import check_record
from course_lib._base.display import ShownAsTable
from course_lib._base.errors import CourseWarning, InputError, warn
from course_lib.design_flood import Study, flood_quantile, peak_discharges
from course_lib.language import translate
from course_lib.rainfall.cascade import Cascade, estimate
from course_lib.river._inputs import MissingInput, blamed_on, if_the_data_allow
from course_lib.river._settings import Design
from course_lib.river._settings_values import Mistake
from course_lib.runoff.floods import Floods

_RETURN_PERIODS = (2, 10, 30, 50, 100, 200)
_SIMULATED_YEARS, _YEARS_FOR_THE_RANGE = 50_000, 4000
_WETTEST_DAYS = 8
_HEAVY_SHARES = (0.1, 0.25, 0.5, 0.75, 1)  # Of the mean intensity of those days.
_HARMLESS_MISFIT = 0.1
_NINETY_PERCENT = 1.645  # Standard errors to either side.


def given_cascade(design: Design) -> Cascade:
    if not design.alpha:
        raise Mistake(
            ("design", "p"), translate("{key} is missing. Add a line {key} = …", key="alpha")
        )
    p, alpha = (each if len(each) > 1 else each[0] for each in (design.p or (0,), design.alpha))
    levels = max(len(design.p), len(design.alpha))
    with blamed_on("design", "alpha"):
        return Cascade(p, alpha, levels if levels > 1 else 7)


def wettest_days_mm(rain_mm: pd.Series, dt_h: float) -> pd.Series:
    """The largest 24-hour totals that do not overlap, by the time at which each ends."""
    totals_mm = rain_mm.rolling(round(24 / dt_h)).sum().dropna()
    found: dict[pd.Timestamp, float] = {}
    while len(found) < _WETTEST_DAYS and totals_mm.max() > 0:
        end = totals_mm.idxmax()
        found[end] = totals_mm[end]
        totals_mm = totals_mm[abs(totals_mm.index - end) >= pd.Timedelta(days=1)]
    return pd.Series(found, dtype=float)


def own_cascade(rain_mm: pd.Series, measured_h: float) -> Cascade:
    dt_h = check_record(rain_mm.to_frame())
    days_mm = wettest_days_mm(rain_mm, dt_h)
    if measured_h > 3 or len(days_mm) < _WETTEST_DAYS:
        raise _too_little_rain()
    levels = min(math.ceil(math.log2(24 / max(dt_h, measured_h))), 7)
    misfits = {}
    # Light rain is far more fitful than a flood's, and would make the design storms too sharp.
    # But the heaviest rain alone is too even. So see which limit gives the observed bursts.
    with warnings.catch_warnings():
        # Levels that lack an estimate take their neighbour's, and this tests them as they are.
        warnings.simplefilter("ignore", CourseWarning)
        for share in _HEAVY_SHARES:
            # A mean of gauges has no bucket. Against heavy rain, one gauge's hardly matters.
            table = estimate(rain_mm, tip_mm=0, min_mm_h=share * days_mm.mean() / 24)
            try:
                cascade = Cascade.from_estimate(table, levels)
                ratios = cascade.compare_intensities(rain_mm, _WETTEST_DAYS).ratio
            except InputError:  # Too little rain is so heavy.
                continue
            misfits[cascade] = np.sum(np.log(ratios) ** 2)
    if not misfits:
        raise _too_little_rain()
    return min(misfits, key=misfits.__getitem__)


def _too_little_rain() -> MissingInput:
    return MissingInput(
        translate(
            "A cascade needs hourly or finer rain with {count} wet days or more. Download a "
            "few seasons of it and add them to files. Or take p and alpha from a similar "
            "basin, as in lesson 10, and give them under [design].",
            count=_WETTEST_DAYS,
        )
    )


def checked_bursts(cascade: Cascade, rain_mm: pd.Series) -> pd.DataFrame:
    dt_h = check_record(rain_mm.to_frame())
    days = len(wettest_days_mm(rain_mm, dt_h))
    if dt_h > 3 or not days:
        raise MissingInput(
            translate(
                "To test the cascade, download the hourly rain of some storms, and add it to files."
            )
        )
    with if_the_data_allow():
        table = cascade.compare_intensities(rain_mm, days)
    outside = table[~table.observed_mm_h.between(table.low_mm_h, table.high_mm_h)]
    if len(worst := (outside.ratio - 1).abs().nlargest(1)) and worst.item() > _HARMLESS_MISFIT:
        warn(
            translate(
                "On the wettest days, the cascade's heaviest {hours:g} h hold {ratio:.2f} times "
                "the observed rain. Its floods will be off in the same direction. Try another "
                "alpha under [design]: a larger one gives more even rain.",
                hours=worst.index[0],
                ratio=outside.ratio[worst.index[0]],
            )
        )
    return table


@dataclass(frozen=True, repr=False, eq=False)
class DesignFlood(ShownAsTable):
    """The flood of each return period, from random storms through the river's model.

    Attributes
    ----------
    study, peaks_m3s
        What was simulated, and its annual peaks.
    table
        By `return_period`: `rain_mm`, `flood_m3s`, and `low_m3s` and `high_m3s`, the floods if
        all rain were scaled to the ends of the 90% range of that period's rain.
    return_period, flood_m3s
        The period that the river file asks for, and its flood.
    limits
        What these figures rest on, in words.
    """

    study: Study
    peaks_m3s: np.ndarray
    table: pd.DataFrame
    return_period: float
    flood_m3s: float
    limits: tuple[str, ...]

    def _heading(self) -> tuple[str, ...]:
        return (
            translate("Return period (years)"),
            translate("Daily rain (mm)"),
            translate("Flood (m³/s)"),
            translate("With the rain's error (m³/s)"),
        )

    def _rows(self) -> list[tuple[str, ...]]:
        digits = 0 if self.flood_m3s >= 100 else 1
        return [
            (
                f"{row.Index:g}",
                f"{row.rain_mm:.0f}",
                f"{row.flood_m3s:.{digits}f}",
                f"{row.low_m3s:.{digits}f} … {row.high_m3s:.{digits}f}",
            )
            for row in self.table.itertuples()
        ]

    def _remarks(self) -> tuple[str, ...]:
        return self.limits


def design_flood(study: Study, return_period: float, floods: Floods) -> DesignFlood:
    rain = study.daily_rain

    def simulated_m3s(count: int, scale: float = 1) -> np.ndarray:
        # A few distributions allow a year with less than no rain.
        totals_mm = np.maximum(rain.sample(count, seed=0, stratified=True), 0)
        return peak_discharges(scale * totals_mm, study.cascade, study.model)

    years = np.unique([*_RETURN_PERIODS, return_period])
    rain_mm = rain.quantile(years)
    error = _NINETY_PERCENT * np.array([rain.jackknife(each)[1] for each in years]) / rain_mm

    # The same storms with less and more rain. Between these scales the flood is nearly a line.
    scales = [max(1 - error.max(), 0), 1, 1 + error.max()]
    peaks_m3s = simulated_m3s(_SIMULATED_YEARS)
    # Their ratios need far fewer years, as all three share the luck of the draw.
    few_m3s = np.array(
        [flood_quantile(simulated_m3s(_YEARS_FOR_THE_RANGE, scale), years) for scale in scales]
    )
    ratios = np.divide(few_m3s, few_m3s[1], out=np.ones_like(few_m3s), where=few_m3s[1] > 0)
    floods_m3s = ratios * flood_quantile(peaks_m3s, years)
    ranges_m3s = [
        np.interp([1 - share, 1 + share], scales, column)
        for share, column in zip(error, floods_m3s.T, strict=True)
    ]
    table = pd.DataFrame(ranges_m3s, pd.Index(years, name="return_period"), ["low_m3s", "high_m3s"])
    table.insert(0, "flood_m3s", floods_m3s[1])
    table.insert(0, "rain_mm", rain_mm)
    flood_m3s = float(table.flood_m3s[return_period])

    highest_m3s = floods.table.peak_m3s.max()
    if highest_m3s > flood_m3s:
        warn(
            translate(
                "A flood of {observed:.0f} m³/s is in the record, above the {years:g}-year flood "
                "of {design:.0f} m³/s. Check that the maxima are of this basin's rain, and "
                "whether its floods come from storms of more than a day.",
                observed=highest_m3s,
                years=return_period,
                design=flood_m3s,
            )
        )
    rarity = _SIMULATED_YEARS / max(int(np.sum(peaks_m3s >= highest_m3s)), 1)
    limits = (
        translate(
            "By this study, the record's highest flood, {observed:.0f} m³/s, comes about once in "
            "{years:.0f} years. The design flood is {ratio:.1f} times as high; beyond that record, "
            "the model is untested.",
            observed=highest_m3s,
            years=rarity,
            ratio=flood_m3s / highest_m3s,
        ),
        translate(
            "Each storm lasts one day, falls evenly on the basin, and finds it dry. Rain on the "
            "days before would raise the flood, and a calendar day holds less than the wettest 24 "
            "hours. One gauge's maxima are not those of a large basin."
        ),
        translate(
            "The range is that of the rain's sampling error alone. This is a check on a plan, and "
            "not the method by which a plan's 基本高水 is set."
        ),
    )
    return DesignFlood(study, peaks_m3s, table, return_period, flood_m3s, limits)
