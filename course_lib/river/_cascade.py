"""The cascade of a study, fitted to the heaviest bursts of the basin's wettest 24 hours.

`cascade.estimate` cuts a record by the clock, so on a short record it depends on where midnight
falls in the few large storms. Here each storm is taken from the start of its own wettest 24 hours.
"""

import math

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

from course_lib._base.checks import Array, check_record
from course_lib._base.errors import warn
from course_lib._base.notes import note
from course_lib.language import translate
from course_lib.rainfall._frequency_maxima import separate_peaks
from course_lib.rainfall.cascade import Cascade
from course_lib.river import _range
from course_lib.river._inputs import MissingInput, blamed_on, if_the_data_allow, lacking
from course_lib.river._settings import Design
from course_lib.river._settings_values import Mistake

_WETTEST_DAYS = 8  # At least. A longer record gives one for each year, like its annual maxima.
_BURSTS_H = (1, 3, 6, 12)
_PATTERNS = 4000  # Their mean burst is then good to 1%.
_ALPHAS = (0.3, 100)  # From nearly all the rain in one half, to nearly even rain.
_HARMLESS_MISFIT = 0.1


def given_cascade(design: Design) -> Cascade:
    if not design.alpha:
        raise Mistake(
            ("design", "p"), translate("{key} is missing. Add a line {key} = …", key="alpha")
        )
    p, alpha = (each if len(each) > 1 else each[0] for each in (design.p or (0,), design.alpha))
    levels = max(len(design.p), len(design.alpha))
    with blamed_on("design", "alpha"):
        return Cascade(p, alpha, levels if levels > 1 else 7)


def wettest_days_mm(rain_mm: pd.Series, dt_h: float) -> Array:
    """The wettest spells of 24 hours that do not overlap and have no gap, a row each."""
    steps = max(round(24 / dt_h), 1)
    count = max(_WETTEST_DAYS, round(rain_mm.count() * dt_h / 8766))
    ends = separate_peaks(rain_mm.rolling(steps).sum().round(6).to_numpy(), 0, steps, count)
    return np.reshape([rain_mm.iloc[end + 1 - steps : end + 1] for end in ends], (-1, steps))


def own_cascade(rain_mm: pd.Series, measured_h: float) -> Cascade:
    """α is searched at the first and the last level, and is a geometric series between them.

    p stays 0. Bursts cannot tell it from a small α, and heavy rain seldom stops altogether.
    """
    dt_h = check_record(rain_mm.to_frame())
    days_mm = wettest_days_mm(rain_mm, dt_h)
    if measured_h > 3 or len(days_mm) < _WETTEST_DAYS:
        raise _too_little_rain()
    step_h = max(dt_h, measured_h)
    levels = min(math.ceil(math.log2(24 / step_h)), 7)
    widths = sorted({max(round(max(hours, step_h) / dt_h), 1) for hours in (0, *_BURSTS_H)})

    def cascade_of(log_alphas: Array) -> Cascade:
        first, last = log_alphas
        return Cascade(0, np.exp(np.linspace(first, last, levels)).round(3).tolist(), levels)

    def burst_shares(storms_mm: Array) -> Array:
        """Of all their rain, as a gauge with the record's step would see it."""
        so_far_mm = np.pad(storms_mm.cumsum(axis=1), ((0, 0), (1, 0)))
        places = np.linspace(0, storms_mm.shape[1], days_mm.shape[1] + 1)
        before = np.minimum(places.astype(int), storms_mm.shape[1] - 1)
        read_mm = so_far_mm[:, before] + (places - before) * storms_mm[:, before]
        bursts_mm = [(read_mm[:, n:] - read_mm[:, :-n]).max(axis=1).sum() for n in widths]
        return np.array(bursts_mm) / storms_mm.sum()

    def misfits(log_alphas: Array) -> Array:
        patterns = cascade_of(log_alphas).disaggregate(np.ones(_PATTERNS), _range.SEED)
        return np.log(burst_shares(patterns) / observed)

    observed, bounds = burst_shares(days_mm), np.log(_ALPHAS)
    found = least_squares(misfits, np.log([3, 5]), bounds=bounds, diff_step=0.05, ftol=1e-3)
    return cascade_of(found.x)


def _too_little_rain() -> MissingInput:
    return lacking(
        translate(
            "A cascade needs hourly or finer rain with {count} wet days or more.",
            count=_WETTEST_DAYS,
        ),
        translate(
            "Download a few seasons of it, or take the cascade's p and α from a similar basin."
        ),
        translate(
            "Upload the rain under Files, or give p and alpha under [design], as found in lesson "
            "10."
        ),
    )


def checked_bursts(cascade: Cascade, rain_mm: pd.Series) -> pd.DataFrame:
    dt_h = check_record(rain_mm.to_frame())
    days_mm = wettest_days_mm(rain_mm, dt_h)
    if dt_h > 3 or not len(days_mm):
        raise lacking(
            translate("There is no hourly rain to test the cascade against."),
            translate("Download the hourly rain of some storms."),
        )
    # Laid end to end from a midnight, each spell is one calendar day.
    step = rain_mm.index[1] - rain_mm.index[0]
    times = pd.date_range(pd.Timestamp("2000") + step, periods=days_mm.size, freq=step)
    with if_the_data_allow():
        table = cascade.compare_intensities(pd.Series(days_mm.ravel(), times), len(days_mm))
    outside = table[~table.observed_mm_h.between(table.low_mm_h, table.high_mm_h)]
    if len(worst := (outside.ratio - 1).abs().nlargest(1)) and worst.item() > _HARMLESS_MISFIT:
        finding = translate(
            "On the wettest days, the cascade's heaviest {hours:g} h hold {ratio:.2f} times the "
            "observed rain. Its floods will be off in the same direction.",
            hours=worst.index[0],
            ratio=outside.ratio[worst.index[0]],
        )
        in_file = translate("Try another alpha under [design]: a larger one gives more even rain.")
        remedy = translate("Try another evenness α for the cascade, and compare the floods.")
        warn(note(finding, remedy=remedy, in_file=in_file))
    return table
