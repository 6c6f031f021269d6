"""The design rain: the distribution of the year's largest rain in a day."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from course_lib._base.checks import check_record
from course_lib._base.display import ShownAsTable
from course_lib._base.errors import warn
from course_lib.io import read_annual_maxima, read_record
from course_lib.language import translate
from course_lib.rainfall import frequency
from course_lib.river._inputs import MissingInput, blamed_on, paths_of
from course_lib.river._readings import options_of
from course_lib.river._settings import Design
from course_lib.river._settings_values import Mistake

if TYPE_CHECKING:
    from course_lib.river import River

FEWEST_YEARS, YEAR_DAYS = 10, 330


@dataclass(frozen=True, repr=False, eq=False)
class DesignRain(ShownAsTable):
    """The distribution of the year's largest rain in a day.

    Attributes
    ----------
    maxima_mm
        The sample, by year.
    comparison
        The result of `frequency.compare` at `return_period`, with the one in use as `chosen`.
    distribution
        That one, fitted.
    """

    maxima_mm: pd.Series
    comparison: pd.DataFrame
    distribution: frequency.Distribution
    return_period: float

    def _heading(self) -> tuple[str, ...]:
        rain = translate("{years:g}-year rain (mm)", years=self.return_period)
        return (translate("Distribution"), rain, translate("Jackknife error (mm)"), "SLSC", "")

    def _rows(self) -> list[tuple[str, ...]]:
        return [
            (
                str(name),
                f"{row['quantile']:.0f}",
                f"{row.jackknife_error:.0f}",
                f"{row.slsc:.3f}",
                translate("in use") if row.chosen else "",
            )
            for name, row in self.comparison.dropna().iterrows()
        ]

    def _remarks(self) -> tuple[str, ...]:
        years = self.maxima_mm.index
        return (
            translate(
                "From {count} annual maxima, {first} to {last}.",
                count=len(years),
                first=years.min(),
                last=years.max(),
            ),
        )


def design_rain_of(river: "River") -> DesignRain:
    """From the maxima or the record under [design], or else from the basin's own rain."""
    design = river.settings.design
    if design.maxima or design.files:
        return design_rain(given_maxima(river.path.parent, design), design)
    if len((daily_mm := river._readings.daily_mm).columns):
        return design_rain(daily_maxima(daily_mm), design)
    return design_rain(own_maxima(river.basin_rain.rain_mm), design)


def given_maxima(folder: Path, design: Design) -> pd.Series:
    """From the table of maxima, or from the long record of rain, that [design] names."""
    if design.maxima and design.files:
        raise Mistake(("design", "files"), translate("Give either maxima or files."))
    key, patterns = (
        ("maxima", design.maxima)
        if design.maxima
        else ("files", [each.path for each in design.files])
    )
    paths = [
        path
        for number, pattern in enumerate(patterns)
        for path in paths_of(folder, pattern, ("design", key, number))
    ]
    with blamed_on("design", key):
        if design.maxima:
            return read_annual_maxima(paths, duration_h=24)
        options = {name: value for each in design.files for name, value in options_of(each).items()}
        record = read_record(paths, **options)
        check_record(record, ["rain_mm"])
        return frequency.annual_maxima(record.rain_mm, duration_h=24)


def daily_maxima(daily_mm: pd.DataFrame) -> pd.Series:
    """From the daily files that lie beside a finer record."""
    name = daily_mm.count().idxmax()
    warn(
        translate(
            "The design rain is from the daily record of {name}. To choose another, name it under "
            "[design].",
            name=name,
        )
    )
    return own_maxima(daily_mm[name].rename("rain_mm"))


def whole_years(rain_mm: pd.Series) -> int:
    days = rain_mm.groupby(rain_mm.index.year).count() * check_record(rain_mm.to_frame()) / 24
    return int((days >= YEAR_DAYS).sum())


def own_maxima(rain_mm: pd.Series) -> pd.Series:
    if (years := whole_years(rain_mm)) < FEWEST_YEARS:
        raise MissingInput(
            translate(
                "A design rain needs ten whole years of rain, better thirty, and the record has "
                "{years}. Download the daily rain (日別値, 降水量の日合計) of all years at the "
                "nearest station from JMA's 過去の気象データ・ダウンロード, and add [design] with "
                'files = ["daily_*.csv"]. Or give the office\'s table of 年最大日雨量 as '
                'maxima = "file.csv".',
                years=years,
            )
        )
    return frequency.annual_maxima(rain_mm, YEAR_DAYS, duration_h=24)


def design_rain(maxima_mm: pd.Series, design: Design) -> DesignRain:
    with blamed_on("design"):
        table = frequency.compare(maxima_mm, design.return_period)
        # If none passes the limit on SLSC, compare has warned of it, and has named the nearest.
        best = table.chosen.idxmax() if table.chosen.any() else table.slsc.idxmin()
        name = design.distribution or best
        distribution = frequency.fit(maxima_mm, name)
    return DesignRain(
        maxima_mm, table.assign(chosen=table.index == name), distribution, design.return_period
    )
