"""When a stretched storm is too rare to believe, in a shorter burst or in a part of the basin."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from course_lib._base.checks import check_positive
from course_lib.design_storms._storms import Part, Rain, basin_rain, mean_of, moving_sums_mm, step_h
from course_lib.language import translate
from course_lib.rainfall.frequency import annual_maxima, fit


@dataclass(frozen=True)
class Limit:
    """The most rain that stretching may put into some hours.

    Parameters
    ----------
    duration_h, depth_mm
        The hours, and the depth, such as the 500-year one from a table.
    part
        The sub-basin, or the several, whose mean rain is meant. By default the whole basin.
    """

    duration_h: float
    depth_mm: float
    part: Part = None

    def __post_init__(self) -> None:
        check_positive("duration_h", self.duration_h)
        check_positive("depth_mm", self.depth_mm)
        if not isinstance(self.part, str | None):
            object.__setattr__(self, "part", tuple(self.part))

    def __str__(self) -> str:
        return f"{self._place()}: {self.depth_mm:.0f} mm"

    def _place(self) -> str:
        if self.part is None:
            return translate("{hours:g} h, whole basin", hours=self.duration_h)
        part = self.part if isinstance(self.part, str) else " + ".join(self.part)
        return translate("{hours:g} h in {part}", hours=self.duration_h, part=part)

    def _raised_to_mm(self, observed_mm: Rain, stretched_mm: Rain, model: Any) -> float:
        """The stretched depth, or 0 if it is no more than fell: that is never implausible."""
        dt_h = step_h(observed_mm)
        before_mm, after_mm = (
            moving_sums_mm(mean_of(rain_mm, model, self.part), dt_h, self.duration_h).max()
            for rain_mm in (observed_mm, stretched_mm)
        )
        return float(after_mm) if after_mm > before_mm + 1e-9 else 0.0


def limits_from_record(
    rain_mm: Rain,
    durations_h: float | Sequence[float],
    return_period: float = 500,
    *,
    model: Any = None,
    part: Part = None,
    distribution: str = "gev",
) -> list[Limit]:
    """A `Limit` for each duration: the rare depth of a distribution fitted to its annual maxima.

    Parameters
    ----------
    rain_mm, model, part
        Ten years or more of rain, and the part of the basin; see `basin_rain`.
    durations_h
        One or several, such as the time of concentration and half the design duration.
    return_period
        In years. 500 is only our choice; follow your office's standard.
    distribution
        A name that `frequency.fit` knows. Use the one that gave the design depth.

    Returns
    -------
    list of Limit
        Join several lists with +.
    """
    mean_mm, limits = basin_rain(rain_mm, model, part), []
    for hours in pd.Series(durations_h).tolist():
        fitted = fit(annual_maxima(mean_mm, duration_h=hours), distribution)
        limits.append(Limit(hours, float(fitted.quantile(return_period)), part))
    return limits
