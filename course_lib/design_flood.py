"""Design floods: random storms through a runoff model.

The T-year flood is found by simulating many years, and ranking their peaks:

1. Draw each year's largest daily rain: `Distribution.sample`, in `rainfall/frequency.py`.
2. Give that rain a random pattern in time: `Cascade.disaggregate`, in `rainfall/cascade.py`.
3. Run it through the model from empty, and keep the peak: `route_peaks`.
4. Sort the peaks, and read the one that is passed once in T years: `flood_quantile`.

`peak_discharges` does steps 2 and 3 together, and `cover_ratios` says how many storms of the T-year
rain stay under that flood. Each shows its plain loop in its docstring. Step 3 is no more than the
model's own `simulate`. `_fast/` only gets the same peaks sooner, so you need not read it.

The method is that of Yamamoto and Lu, ランダムカスケードモデルによる流量分布算出の試み, §4 and §5.
Its §6 claims it only for basins where the rain's pattern in space matters little, and a `Study` of
a larger one warns.

Wherever a model goes, give a `RunoffModel`, such as a fit's `runoff_model`. A bare store with
`area_km2` works too, but has no baseflow, and no losses unless they are Kimura's own.

Examples
--------
The 100-year flood of the Doki river, to the nearest 100 m³/s:

>>> totals_mm = DOKI.daily_rain.sample(20_000, seed=0, stratified=True)
>>> peaks_m3s = peak_discharges(totals_mm, DOKI.cascade, DOKI.runoff_model)
>>> round(float(flood_quantile(peaks_m3s, 100)), -2)
1600.0
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import ndtr

from course_lib._base.checks import Array, check_count, check_series
from course_lib._base.display import ShownAsTable, as_table
from course_lib._base.errors import InputError, warn
from course_lib._base.labels import storm_rows
from course_lib._base.notes import Weight, note
from course_lib._base.threads import on_threads
from course_lib._fast.storm_peaks import peak_finder
from course_lib.language import translate
from course_lib.rainfall._parts import check_same_duration, exceedance, storm_maker
from course_lib.rainfall.cascade import Cascade
from course_lib.rainfall.frequency import Distribution, lognormal
from course_lib.runoff._interface import Model
from course_lib.runoff._parts import as_runoff_model
from course_lib.runoff.model import RunoffModel
from course_lib.runoff.storage import Kimura, StorageModel

__all__ = [
    "DOKI",
    "Study",
    "cover_ratios",
    "flood_quantile",
    "peak_discharges",
    "repeat_cover_ratios",
    "route_peaks",
]

_LARGE_BASIN_KM2 = 200  # The source gives no number. This is about twice its own basin.
_BLOCK_VALUES = 2**17  # A block of storms takes 1 MB, which stays in the processor's cache.
_BLOCKS_A_TASK = 8  # A choice: long tasks cost less to hand to a thread, but move the bar seldom.


def peak_discharges(
    daily_totals_mm: ArrayLike,
    cascade: Cascade,
    model: Model,
    area_km2: float | None = None,
    seed: int = 0,
    *,
    progress: bool = False,
    threads: int | None = None,
) -> Array:
    """The peak discharge of one random storm for each daily total.

        peak = the largest discharge of model(cascade(total))

    It equals `route_peaks` on `cascade.disaggregate(daily_totals_mm, seed)`, in steps of
    duration_h / 2^levels hours, but never holds all the storms. The whole basin gets one
    hyetograph, so see `Study` for the limit on its area.

    Parameters
    ----------
    daily_totals_mm
        The gross rain of each day, or of the cascade's `duration_h`. For many storms a total, use
        `np.repeat`.
    cascade, seed
        How each day is split, and the seed of its random numbers.
    model, area_km2
        A `RunoffModel`, or a bare store and its area.
    progress, threads
        Whether to show a bar, and how many threads to use. The result depends on neither.

    Returns
    -------
    array
        One peak a total, in m³/s, with the model's baseflow.

    Plain code
    ----------
    A storm a year, each run through the model in full. The library makes and routes them in blocks,
    on several threads, and gets each peak from `_fast/storm_peaks.py`.

    >>> import numpy as np
    >>> from course_lib.design_flood import DOKI, peak_discharges
    >>> def annual_peaks_m3s(totals_mm, cascade, model, seed):
    ...     dt_h = cascade.duration_h / 2**cascade.levels
    ...     dry_day_mm = np.zeros(round(24 / dt_h))  # The peak may come after the rain.
    ...     peaks_m3s = []
    ...     for storm_mm in cascade.disaggregate(totals_mm, seed):
    ...         flood = model.simulate(np.append(storm_mm, dry_day_mm), dt_h)
    ...         peaks_m3s.append(flood.peak_m3s)
    ...     return peaks_m3s
    >>> totals_mm = DOKI.daily_rain.sample(20, seed=0)  # Each year's largest daily rain.
    >>> mine = annual_peaks_m3s(totals_mm, DOKI.cascade, DOKI.runoff_model, seed=1)
    >>> theirs = peak_discharges(totals_mm, DOKI.cascade, DOKI.runoff_model, seed=1)
    >>> np.allclose(mine, theirs, rtol=1e-3)
    True
    """
    model = as_runoff_model(model, area_km2)
    totals_mm = check_series("daily_totals_mm", np.atleast_1d(daily_totals_mm), copy=False)
    if not isinstance(cascade, Cascade):
        raise InputError(translate("Give a cascade, such as Cascade(p=0, alpha=2)."))
    make_storms, steps = storm_maker(cascade, seed), 2**cascade.levels

    def storms_from(first: int, stop: int) -> Array:
        return make_storms(totals_mm[first:stop].copy(), first)

    dt_h = cascade.duration_h / steps
    return _in_blocks(storms_from, (len(totals_mm), steps), dt_h, model, progress, threads)


def route_peaks(
    storms_mm: ArrayLike,
    dt_h: float | None,
    model: Model,
    area_km2: float | None = None,
    *,
    threads: int | None = None,
) -> Array:
    """The peak discharge of each storm, from an empty model.

        peak = the largest q(t) × area / 3.6 + baseflow,    where ds/dt = r − q

    r is the effective rain and q the runoff, in mm/h. The model says how q follows the storage s.

    Each is within 0.1% of the true peak: `simulate`'s `peak_m3s`, or `peak_mm_h` × area / 3.6,
    with enough dry steps after the rain. A peak that falls between two steps is higher than any
    value that `simulate` lists. The six stores take quick paths. Slopes and basins are run in
    full, storm by storm, so lump them first.

    Parameters
    ----------
    storms_mm
        One storm, or a table with one storm a row: the gross depth in each step.
    dt_h
        The step in hours. Give None to take it from a Series' times.
    model, area_km2
        A `RunoffModel`, or a bare store and its area.
    threads
        How many to use. The result does not depend on it.

    Returns
    -------
    array
        One peak a storm, in m³/s, with the model's baseflow.

    Plain code
    ----------
    The store s = k q^p with a runoff ratio, in small steps of Euler's method. Its flow falls once
    the rain stops, so no dry steps are needed. The library takes any model, and its quick paths are
    in `_fast/storm_peaks.py`.

    >>> import numpy as np
    >>> from course_lib.design_flood import route_peaks
    >>> from course_lib.runoff.model import RunoffModel
    >>> from course_lib.runoff.storage import PowerLaw
    >>> def peak_m3s(storm_mm, dt_h, k, p, runoff_ratio, area_km2, sub_steps=1000):
    ...     storage_mm = runoff_mm_h = peak_mm_h = 0.0
    ...     for rain_mm in storm_mm:
    ...         effective_mm_h = runoff_ratio * rain_mm / dt_h
    ...         for _ in range(sub_steps):
    ...             storage_mm += (effective_mm_h - runoff_mm_h) * dt_h / sub_steps
    ...             runoff_mm_h = (storage_mm / k) ** (1 / p)
    ...             peak_mm_h = max(peak_mm_h, runoff_mm_h)
    ...     return peak_mm_h * area_km2 / 3.6
    >>> storms_mm = [[5, 20, 60, 15], [60, 20, 15, 5]]
    >>> mine = [peak_m3s(storm_mm, 2, 20, 0.6, 0.7, 100) for storm_mm in storms_mm]
    >>> model = RunoffModel(PowerLaw(k=20, p=0.6), area_km2=100, losses=0.7)
    >>> np.allclose(mine, route_peaks(storms_mm, 2, model), rtol=1e-3)
    True
    """
    rows_mm, step_h = storm_rows(storms_mm, dt_h)
    return _in_blocks(
        lambda first, stop: rows_mm[first:stop].copy(),
        (len(rows_mm), len(rows_mm[0])),
        step_h,
        as_runoff_model(model, area_km2),
        False,
        threads,
    )


def flood_quantile(peaks_m3s: ArrayLike, return_period: ArrayLike) -> Array:
    """The T-year flood among n simulated annual peaks.

        Fᵢ = (i − 0.4) / (n + 0.2)

    is Cunnane's position of the i-th smallest. The flood is read at F = 1 − 1 / T, along a straight
    line between two peaks.

    Parameters
    ----------
    peaks_m3s
        One peak a simulated year.
    return_period
        T in years, or several.

    Returns
    -------
    array
        The flood in m³/s for each T.

    Plain code
    ----------
    Sort the peaks, give each its position, and read between two of them.

    >>> import numpy as np
    >>> from course_lib.design_flood import flood_quantile
    >>> def flood_m3s(peaks_m3s, return_period):
    ...     count = len(peaks_m3s)
    ...     positions = [(rank - 0.4) / (count + 0.2) for rank in range(1, count + 1)]
    ...     return np.interp(1 - 1 / return_period, positions, sorted(peaks_m3s))
    >>> peaks_m3s = [310, 120, 480, 205, 950, 160, 270, 620]
    >>> np.allclose(flood_m3s(peaks_m3s, 10), flood_quantile(peaks_m3s, 10))
    True
    """
    peaks_m3s = check_series("peaks_m3s", peaks_m3s, copy=False)
    rank = (1 - exceedance(return_period)) * (len(peaks_m3s) + 0.2) + 0.4
    if np.min(rank) < 1 or np.max(rank) > len(peaks_m3s):
        raise InputError(
            translate(
                "{count} peaks do not reach that return period. Simulate more.",
                count=len(peaks_m3s),
            )
        )
    return np.quantile(peaks_m3s, (rank - 1) / max(len(peaks_m3s) - 1, 1)).astype(float)


@dataclass(frozen=True, repr=False)
class Study(ShownAsTable):
    """What a design flood needs. It shows its losses, and says so if it has none.

    Above 200 km² it warns: one hyetograph for the whole basin is then doubtful, and a cascade from
    one gauge is too violent. `Cascade.compare_intensities` tests the second.

    Parameters
    ----------
    daily_rain
        The distribution of the year's largest daily rain, in mm, or of its largest rain over the
        cascade's `duration_h`.
    cascade
        How that rain is split.
    model
        A `RunoffModel`, or a bare store.
    area_km2
        The basin's area. A `RunoffModel` has its own.
    """

    daily_rain: Distribution
    cascade: Cascade
    model: Any
    area_km2: Any = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "area_km2", self.runoff_model.area_km2)
        _check_study(self)

    @property
    def runoff_model(self) -> RunoffModel:
        """The model with its area, whichever way they were given."""
        return as_runoff_model(self.model, self.area_km2)

    def _rows(self) -> list[tuple[str, ...]]:
        p, alpha = (
            ", ".join(f"{value:.3g}" for value in np.atleast_1d(values))
            for values in (self.cascade.p, self.cascade.alpha)
        )
        rain = f"{self.daily_rain.quantile(100):.0f} mm ({self.daily_rain.name})"
        label = translate("100-year daily rain")
        if self.cascade.duration_h != 24:
            label = translate("100-year rain in {hours:g} h", hours=self.cascade.duration_h)
        return [
            (label, rain),
            (translate("Cascade"), f"p = {p}; α = {alpha}"),
            *as_table(self.runoff_model).rows,
        ]

    def _remarks(self) -> tuple[str, ...]:
        return as_table(self.runoff_model).remarks


def _check_study(study: Study) -> None:
    duration_h = study.daily_rain.duration_h
    if study.cascade.duration_h != 24:
        check_same_duration(study.daily_rain, study.cascade.duration_h)
    elif duration_h not in (None, 24):
        warn(
            note(
                translate(
                    "The rain was fitted to the maxima of {hours:g} h, but each storm is spread "
                    "over a day.",
                    hours=duration_h,
                ),
                Weight.GRAVE,
                text=translate(
                    "daily_rain was fitted to the maxima of {hours:g} h, but each storm is spread "
                    "over a day. Fit annual_maxima(..., duration_h=24).",
                    hours=duration_h,
                ),
            )
        )
    if study.area_km2 > _LARGE_BASIN_KM2:
        warn(
            note(
                translate(
                    "The basin has {area:g} km². The cascade method was tested on 106.8 km², and "
                    "holds only where the rain's pattern in space matters little. Above about "
                    "{limit:g} km², a cascade from one gauge can make the floods much too large.",
                    area=study.area_km2,
                    limit=_LARGE_BASIN_KM2,
                ),
                in_script=translate(
                    "Estimate it from the basin's mean rain, test it with "
                    "cascade.compare_intensities(rain_mm), and check against observed peaks."
                ),
                remedy=translate(
                    "Check the result against the gauged peaks, and use the mean rain of several "
                    "gauges."
                ),
            )
        )


DOKI = Study(
    daily_rain=lognormal(a=21.28, mu=4.34, sigma=0.58),
    cascade=Cascade(p=0, alpha=(1.2, 1.5, 2, 2.5, 3, 4, 5)),
    model=Kimura(k=20.1, p=0.35, lag_h=1, f1=0.5, rsa_mm=100),
    area_km2=106.8,
)
"""The Doki river above Haraikawa bridge. All is the source's but α, which it gives only in a
figure. Ours matches the largest hour and ten minutes of wet days at three Kagawa gauges."""


def cover_ratios(
    study: Study,
    peaks_m3s: ArrayLike,
    return_periods: ArrayLike,
    seed: int,
    storms: int = 1000,
    repeats: int = 10,
) -> pd.DataFrame:
    """The share of storms with the T-year rain whose peak is at most the T-year flood Q_T.

        cover ratio = storms with a peak ≤ Q_T / all storms    (eq. 13)

    Parameters
    ----------
    study, peaks_m3s
        The study, and its simulated annual peaks, which give Q_T.
    return_periods
        T in years, or several.
    seed, storms, repeats
        `repeats` sets of `storms` random storms are made for each T.

    Returns
    -------
    DataFrame
        For each T: `rain_mm`, `flood_m3s`, and the mean `cover_ratio` of the sets with its
        standard `deviation`.

    Plain code
    ----------
    Give one rain many patterns, and count the peaks that stay under the flood. The library counts
    them in sets, to show the scatter too.

    >>> import numpy as np
    >>> from course_lib.design_flood import DOKI, cover_ratios, flood_quantile, peak_discharges
    >>> def cover_ratio(study, annual_peaks_m3s, return_period, storms, seed):
    ...     flood_m3s = flood_quantile(annual_peaks_m3s, return_period)
    ...     totals_mm = [study.daily_rain.quantile(return_period)] * storms
    ...     peaks_m3s = peak_discharges(totals_mm, study.cascade, study.runoff_model, seed=seed)
    ...     covered = 0
    ...     for peak_m3s in peaks_m3s:
    ...         covered += peak_m3s <= flood_m3s
    ...     return covered / storms
    >>> totals_mm = DOKI.daily_rain.sample(2000, seed=0)
    >>> annual_m3s = peak_discharges(totals_mm, DOKI.cascade, DOKI.runoff_model)
    >>> theirs = cover_ratios(DOKI, annual_m3s, 50, seed=1, storms=100, repeats=10).cover_ratio
    >>> np.allclose(cover_ratio(DOKI, annual_m3s, 50, storms=1000, seed=1), theirs)
    True
    """
    years = np.atleast_1d(return_periods)
    rain_mm, flood_m3s = study.daily_rain.quantile(years), flood_quantile(peaks_m3s, years)
    totals_mm = np.repeat(
        rain_mm, check_count("storms", storms, 1) * check_count("repeats", repeats, 2)
    )
    found_m3s = peak_discharges(totals_mm, study.cascade, study.model, study.area_km2, seed)
    ratios = np.mean(
        found_m3s.reshape(len(years), repeats, storms) <= flood_m3s[:, None, None], axis=2
    )
    columns = {
        "rain_mm": rain_mm,
        "flood_m3s": flood_m3s,
        "cover_ratio": ratios.mean(axis=1),
        "deviation": ratios.std(axis=1, ddof=1),
    }
    return pd.DataFrame(columns, pd.Index(years, name="return_period"))


def repeat_cover_ratios(
    study: Study,
    return_periods: ArrayLike,
    seed: int,
    *,
    rains: int = 1000,
    repeats: int = 500,
    storms: int = 2000,
) -> pd.DataFrame:
    """The cover ratios of many studies that differ only in their random daily rains.

    The source draws 1,000 daily rains, not stratified, so its Q_T is partly chance, and so is its
    cover ratio. The `deviation` of `cover_ratios` leaves that out, since it holds Q_T fixed.

    To be quick, daily rains are put in 200 classes, and each class's storms are routed once.
    A study then draws how many of its rains fall in each class, and weights the peaks by that.

    Parameters
    ----------
    study, return_periods
        The study, and T in years, or several.
    seed, rains, repeats
        `repeats` studies each draw `rains` daily rains.
    storms
        How many to route for each class. Each T-year rain gets ten times as many.

    Returns
    -------
    DataFrame
        A row a study, and a column a return period. `.quantile([0.05, 0.95])` is the 90% band.
    """
    years = np.atleast_1d(return_periods)
    chances = exceedance(years)
    for name, count in {"rains": rains, "repeats": repeats, "storms": storms}.items():
        check_count(name, count, 1)
    if chances.min() * rains < 1:
        raise InputError(
            translate(
                "{count} daily rains do not reach that return period. Give more rains.", count=rains
            )
        )

    # The classes are equally wide on probability paper, so the rare rains are well resolved.
    # The ends, in standard deviations, are the driest year in 30,000 and the wettest in 300,000.
    heights = np.linspace(-4, 4.5, 200)
    class_mm = study.daily_rain.quantile(1 / ndtr(-heights))
    class_chances = np.diff(ndtr((heights[1:] + heights[:-1]) / 2), prepend=0, append=1)
    totals_mm = np.append(
        np.repeat(class_mm, storms), np.repeat(study.daily_rain.quantile(years), 10 * storms)
    )
    annual_m3s, design_m3s = np.split(
        peak_discharges(totals_mm.clip(0), study.cascade, study.runoff_model, seed=seed),
        [len(class_mm) * storms],
    )
    class_peaks_m3s = np.sort(annual_m3s.reshape(-1, storms), axis=1)
    shares = np.random.default_rng(seed).multinomial(rains, class_chances, repeats) / rains
    ratios = []
    for chance, peaks_m3s in zip(chances, design_m3s.reshape(len(years), -1), strict=True):
        # A storm is covered if less than 1 − 1 / T of the study's years lie below its peak.
        # 500 evenly spaced quantiles stand for the storms, which gives the ratio to 0.002.
        typical_m3s = np.quantile(peaks_m3s, (np.arange(500) + 0.5) / 500)
        below = np.array([each.searchsorted(typical_m3s) for each in class_peaks_m3s]) / storms
        ratios.append(np.mean(shares @ below < 1 - chance, axis=1))
    return pd.DataFrame(np.transpose(ratios), columns=pd.Index(years, name="return_period"))


def _in_blocks(
    storms_from: Callable[[int, int], Array],
    shape: tuple[int, int],
    dt_h: float,
    model: RunoffModel,
    progress: bool,
    threads: int | None,
) -> Array:
    """Make and route the storms a block at a time, so that only their peaks are kept.

    `peak_finder` is the quick path. It must equal `simulate`'s `peak_m3s` within 0.1%, and
    tests/test_design_flood.py holds it to that.
    """
    count, steps = shape
    find_peaks = peak_finder(model, dt_h)
    block, peaks_m3s = max(_BLOCK_VALUES // steps, 1), np.empty(count)
    if not isinstance(model.store, StorageModel):  # Slow, and a block cannot be interrupted.
        block = 1
    task = block * min(count // (16 * block) + 1, _BLOCKS_A_TASK)  # Enough for every thread.

    def work(start: int) -> None:
        for first in range(start, min(start + task, count), block):
            stop = min(first + block, count)
            peaks_m3s[first:stop] = find_peaks(storms_from(first, stop))

    if threads is not None:
        check_count("threads", threads, 1, 256)
    list(on_threads(work, range(0, count, task), progress, threads))
    return peaks_m3s
