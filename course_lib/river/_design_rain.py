"""The design rain: the distribution of the year's largest rain in a day."""

import warnings
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from course_lib._base.checks import check_record
from course_lib._base.display import ShownAsTable
from course_lib._base.errors import CourseWarning, InputError, message_of, warn
from course_lib._base.notes import Weight, note, sentences
from course_lib._base.words import distribution_name
from course_lib.io import read_annual_maxima
from course_lib.language import translate
from course_lib.rainfall import frequency
from course_lib.river import _record
from course_lib.river._inputs import MissingInput, blamed_on, lacking, paths_of
from course_lib.river._listing import listed
from course_lib.river._readings import read_design_files
from course_lib.river._season import in_season
from course_lib.river._settings import Design
from course_lib.river._settings_values import Mistake

if TYPE_CHECKING:
    from course_lib.river import River

FEWEST_YEARS, YEAR_DAYS = 10, 330
_ROBUST = ["gumbel", "sqrt_et"]  # With two parameters, no single storm can bend the tail.
_MOST_SLSC = 0.04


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
    source
        Where the maxima came from, in words.
    """

    maxima_mm: pd.Series
    comparison: pd.DataFrame
    distribution: frequency.Distribution
    return_period: float
    source: str = field(default="", kw_only=True)

    def _heading(self) -> tuple[str, ...]:
        rain = translate("{years:g}-year rain (mm)", years=self.return_period)
        return (translate("Distribution"), rain, translate("Jackknife error (mm)"), "SLSC", "")

    def _rows(self) -> list[tuple[str, ...]]:
        return [
            (
                str(name),
                f"{row['quantile']:.0f}",
                f"{row.jackknife_error:.0f}" if pd.notna(row.jackknife_error) else "–",
                f"{row.slsc:.3f}",
                translate("in use") if row.chosen else "",
            )
            for name, row in self.comparison.dropna(subset="quantile").iterrows()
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
            *filter(None, [self.source]),
        )


def design_rain_of(river: "River") -> DesignRain:
    """From the maxima or the record under [design], or else from the study's own rain."""
    design = river.settings.design
    if design.maxima and design.files:
        raise Mistake(("design", "files"), translate("Give either maxima or files."))
    sample = _of_table if design.maxima else _of_long_record if design.files else _of_own_rain
    maxima_mm, source = sample(river)
    return design_rain(maxima_mm, design, source)


def _of_table(river: "River") -> tuple[pd.Series, str]:
    paths = [
        path
        for number, pattern in enumerate(river.settings.design.maxima)
        for path in paths_of(river.path.parent, pattern, ("design", "maxima", number))
    ]
    with blamed_on("design", "maxima"):
        maxima_mm = read_annual_maxima(paths, duration_h=24)
    names = [path.name for path in paths]
    if river.settings.left_out_months:
        finding = translate(
            "The table of annual maxima is used as it is, so the design rain may still hold rain "
            "of the months that are left out."
        )
        remedy = translate("If some maxima fell in those months, give the daily record instead.")
        warn(note(finding, remedy=remedy))
    source = translate("The annual maxima are those of the table {names}.", names=listed(names))
    return _without_discarded(river, maxima_mm, names).dropna(), source


def _of_long_record(river: "River") -> tuple[pd.Series, str]:
    rain_mm = read_design_files(river.path.parent, river.settings)
    station, files = rain_mm.attrs["station"], rain_mm.attrs["files"]
    rain_mm = _without_discarded(river, rain_mm, [*filter(None, [station]), *files])
    months = river.settings.left_out_months
    with blamed_on("design", "files"):
        maxima_mm = seasonal_maxima(rain_mm, months)
    return maxima_mm, _source(_credited(station, files), maxima_mm.attrs["step_h"], months)


def _of_own_rain(river: "River") -> tuple[pd.Series, str]:
    readings, months = river._kept, river.settings.left_out_months
    if len(readings.daily_mm.columns):
        name = readings.daily_mm.count().idxmax()
        rain_mm = readings.daily_mm[name].rename("rain_mm")
        if whole_years(in_season(rain_mm, months)) >= FEWEST_YEARS:
            credited = _credited(name, readings.daily_files[name])
            finding = translate(
                "The design rain is from the daily record of {name}.", name=credited
            )
            remedy = translate("Check that this gauge has the basin's climate.")
            where = translate("To choose another, name it under [design].")
            warn(note(finding, remedy=remedy, in_file=sentences(remedy, where)))
            source = _source(credited, 24, months)
            return seasonal_maxima(rain_mm, months), source
    records_mm = [river.basin_rain.rain_mm, *(each for _, each in readings.daily_mm.items())]
    years = max(whole_years(in_season(each, months)) for each in records_mm)
    if years < FEWEST_YEARS:
        raise _too_few_years(years)
    what = translate("the basin's rain ({names})", names=listed(list(readings.gauges_mm)))
    return seasonal_maxima(records_mm[0], months), _source(what, readings.rain_step_h, months)


def _without_discarded(river: "River", rain_mm: pd.Series, names: list[str]) -> pd.Series:
    """A discard may name the station or a file. One that fits no file of the study is a mistake."""
    discards = river.settings.repair.discard
    known_as = [*names, *(Path(name).stem for name in names)]
    for number, each in enumerate(discards):
        if each.quantity == "rain_mm" and _record.named_by(each, rain_mm, known_as).empty:
            others: list[str] = []
            with suppress(MissingInput):  # The design rain needs no other files.
                if _record.is_in(readings := river._readings, each):
                    continue
                others = [*readings.gauges_mm, *readings.daily_mm]
            raise _record.nothing_to_discard(number, [*others, *names])
    return _record.long_rain_without(rain_mm, known_as, discards)


def _source(what: str, step_h: float, months: Sequence[int]) -> str:
    if months:
        what = translate(
            "{what}, without month(s) {months}", what=what, months=listed(sorted(set(months)), 12)
        )
    if step_h >= 24:
        return translate("The annual maxima are of calendar days, from {what}.", what=what)
    return translate("The annual maxima are of a moving 24 hours, from {what}.", what=what)


def _credited(station: str, files: Sequence[str]) -> str:
    """A gauge without a name of its own was named after a file, and needs no mention."""
    is_named = station and not any(station in name for name in files)
    return f"{station} ({listed(files)})" if is_named else listed(files)


def seasonal_maxima(rain_mm: pd.Series, months: Sequence[int], duration_h: float = 24) -> pd.Series:
    """Months that are left out count as complete, so fewer days may lack in the rest."""
    min_days = round(365 - (365 - YEAR_DAYS) * (1 - len(set(months)) / 12))
    return frequency.annual_maxima(in_season(rain_mm, months), min_days, duration_h=duration_h)


def whole_years(series: pd.Series, min_days: float = YEAR_DAYS) -> int:
    days = series.groupby(series.index.year).count() * check_record(series.to_frame()) / 24
    return int((days >= min_days).sum())


def design_rain(maxima_mm: pd.Series, design: Design, source: str = "") -> DesignRain:
    with blamed_on("design"), warnings.catch_warnings():
        warnings.simplefilter("ignore", CourseWarning)  # They are for a script. Ours follow.
        table = frequency.compare(maxima_mm, design.return_period)
    if design.distribution:
        name: str = design.distribution
    elif table.chosen.any():
        name = table.chosen.idxmax()
    else:
        name = table.slsc[_ROBUST].fillna(float("inf")).idxmin()
        finding = translate(
            "No distribution has both an SLSC of 0.04 or less and a jackknife error, which with "
            "{count} years can be chance. {name} is used, with an SLSC of {slsc:.3f}, because one "
            "outstanding year moves it little.",
            count=len(maxima_mm),
            name=distribution_name(name),
            slsc=table.slsc[name],
        )
        remedy = translate("Look for a wrong year on probability paper, and add years if you can.")
        warn(note(finding, remedy=remedy))
    distribution = _fit_named(maxima_mm, name)
    if design.distribution and distribution.slsc > _MOST_SLSC:
        finding = translate(
            "{name} is used, by choice, though its SLSC of {slsc:.3f} is above 0.04.",
            name=distribution_name(name),
            slsc=distribution.slsc,
        )
        warn(note(finding))
    if len(unfit := table.index[table.jackknife_error.isna()]):
        finding = translate(
            "{unfit} cannot be fitted to the annual maxima, or not with every one year left out, "
            "so there is no jackknife error. The design rain is by {name}.",
            unfit=", ".join(map(distribution_name, unfit)),
            name=distribution_name(name),
        )
        warn(note(finding, Weight.CHECK if name in unfit else Weight.RECORD))
    table = table.assign(chosen=table.index == name)
    return DesignRain(maxima_mm, table, distribution, design.return_period, source=source)


def _fit_named(maxima_mm: pd.Series, name: str) -> frequency.Distribution:
    try:
        return frequency.fit(maxima_mm, name)
    except InputError as error:
        raise Mistake(
            ("design", "distribution"),
            translate(
                "{name} cannot be fitted to these maxima. Remove this line, and another is "
                "chosen. The reason: {error}",
                name=name,
                error=message_of(error),
            ),
        ) from None


def _too_few_years(years: int) -> MissingInput:
    return lacking(
        translate(
            "A design rain needs ten whole years of rain, better thirty, and the record has "
            "{years}.",
            years=years,
        ),
        translate(
            "Download the daily rain (日別値, 降水量の日合計) of all years at the nearest station "
            "from JMA's 過去の気象データ・ダウンロード, or ask the office for its table of "
            "年最大日雨量."
        ),
        translate(
            'Upload it under Files, or add [design] with files = ["daily_*.csv"] or maxima = '
            '"file.csv".'
        ),
    )
