"""How well the river's floods could have been forecast, and how often an alarm would be false."""

import warnings
from dataclasses import dataclass, field, fields
from functools import cache
from typing import Any, NamedTuple

import pandas as pd

from course_lib._base.display import ShownAsTable, as_table
from course_lib._base.errors import CourseWarning, InputError, message_of, warn
from course_lib._base.notes import note
from course_lib._base.progress import counted
from course_lib.channel.rating import Rating
from course_lib.design_storms import pick_storms
from course_lib.forecast import Alarms, Forecaster, Noise, Skill, replay, score, score_alarms
from course_lib.forecast._corrected import FEWEST_FLOODS, Rehearsal
from course_lib.forecast._forecaster import too_few_floods
from course_lib.forecast._parts import corrected_over_filter, rehearse
from course_lib.forecast._scores import skill_of
from course_lib.language import translate
from course_lib.river._inputs import blamed_on, lacking
from course_lib.river._season import in_season
from course_lib.river._settings import Forecast, Settings
from course_lib.river._settings_values import Mistake, check_keys
from course_lib.runoff.floods import Floods
from course_lib.runoff.model import RunoffModel

_MOST_FLOODS, _MOST_STORMS = 10, 20  # Choices that bound the time.
_ALARM = "alarm level"  # The name of the level that is scored, among the forecasts' columns.


def method_name(method: str) -> str:
    return {
        "corrected": translate("Kalman filter, corrected by past errors"),
        "ekf": translate("Extended Kalman filter"),
        "particle": translate("Particle filter"),
        "slide": translate("Slide"),
        "persistence": translate("Persistence"),
        "open": translate("The model alone"),
    }[method]


@dataclass(frozen=True, repr=False, eq=False)
class Forecasts(ShownAsTable):
    """The ten highest floods and the other wettest spells, each replayed without hindsight.

    The constants, the correction and the choice of method for each come from other floods.

    Attributes
    ----------
    records, tables
        Each flood's piece of the record and its result of `replay`, the highest flood first.
    skill
        The result of `forecast.score`, for those floods together.
    rating, levels_m
        The curve that held at the highest flood, if any, and the warning levels by name.
    method, reason
        The method for the next flood, and why, in words.
    wet_tables, wet_skill
        The other wet spells' forecasts, and the score of floods and spells together.
    alarms
        The result of `forecast.score_alarms` on all of them.
    """

    records: tuple[pd.DataFrame, ...]
    tables: tuple[pd.DataFrame, ...]
    skill: Skill
    rating: Rating | None
    levels_m: dict[str, Any] | None
    method: str = field(default="ekf", kw_only=True)
    reason: str = field(default="", kw_only=True)
    wet_tables: tuple[pd.DataFrame, ...] = field(default=(), kw_only=True)
    wet_skill: Skill | None = field(default=None, kw_only=True)
    alarms: Alarms | None = field(default=None, kw_only=True)

    def _heading(self) -> tuple[str, ...]:
        return as_table(self.skill).heading

    def _rows(self) -> list[tuple[str, ...]]:
        return list(as_table(self.skill).rows)

    def _remarks(self) -> tuple[str, ...]:
        about = translate(
            "From {count} flood(s), with the last three hours' rain going on. This is a study, and "
            "not an approved warning system.",
            count=len(self.tables),
        )
        return about, *filter(None, [self.reason]), *as_table(self.skill).remarks


class _Spell(NamedTuple):
    rows: pd.DataFrame
    model: RunoffModel  # Fitted without it.


def replay_study(
    record: pd.DataFrame,
    floods: Floods,
    models: list[RunoffModel],
    ratings: dict[pd.Timestamp | None, Rating],
    settings: Settings,
) -> Forecasts:
    """`models` has one for each flood, and last the one that was fitted to all."""
    choice, dt_h = settings.forecast, floods[0].dt_h
    _check(floods, ratings, choice)
    flows = record[["rain_mm", "discharge_m3s"]]
    peaks_m3s = floods.table.peak_m3s.nlargest(_MOST_FLOODS)
    highest = [
        _Spell(floods.records[number].loc[: floods[number].end, flows.columns], models[number])
        for number in peaks_m3s.index
    ]
    others = _other_wet_spells(flows, floods, models, highest, settings.left_out_months)
    leads_h = choice.leads_h or tuple(dt_h * steps for steps in _steps_ahead(dt_h))
    curves = [_curve_of(spell, ratings) for spell in highest]
    with blamed_on("forecast"):
        noise, level_m3s = Noise(**choice.noise or {}), _alarm_level_m3s(choice, ratings, peaks_m3s)

        @cache
        def rehearsal(model: RunoffModel, number: int) -> Rehearsal:
            return rehearse(
                Forecaster(model, dt_h, "ekf", leads_h, noise=noise), highest[number].rows
            )

        def past_of(spell: _Spell) -> list[Rehearsal]:
            if choice.method not in (None, "corrected"):
                return []
            numbers = [n for n, each in enumerate(highest) if not _overlap(each.rows, spell.rows)]
            return [rehearsal(spell.model, number) for number in numbers]

        def replayed(spell: _Spell, **more: Any) -> pd.DataFrame:
            method = _choose(choice, past := past_of(spell))[0]
            more |= {"past": past if method == "corrected" else None, "noise": noise}
            return replay(spell.model, spell.rows, method, leads_h, **more)

        tables, known, alarm = [], [], {_ALARM: level_m3s}
        for spell, curve in counted(translate("Floods"), list(zip(highest, curves, strict=True))):
            levels_m = choice.levels_m if curve else None
            tables.append(replayed(spell, rating=curve, levels_m=levels_m, levels_m3s=alarm))
            known.append(replayed(spell, rain_forecast="observed"))
        wet = [replayed(spell, levels_m3s=alarm) for spell in counted(translate("Storms"), others)]
        unseen = [rehearsal(each.model, n) for n, each in enumerate(highest) if past_of(each)]
    try:
        skill = score(tables, record, known)
    except InputError as error:
        raise Mistake(("forecast", "leads_h"), message_of(error)) from None
    method, reason = _choose(choice, unseen)
    if choice.method in (None, "corrected") and len(highest) <= FEWEST_FLOODS:
        warn(too_few := too_few_floods(len(highest) - 1))
        method, reason = "ekf", too_few.finding
    chance = f"chance_{_ALARM}" if tables[0].low_m3s.notna().any() else None
    return Forecasts(
        tuple(spell.rows for spell in highest),
        tuple(tables),
        skill,
        curves[0],
        choice.levels_m if curves[0] else None,
        method=method,
        reason=reason,
        wet_tables=tuple(wet),
        wet_skill=skill_of([*tables, *wet], record),
        alarms=score_alarms([*tables, *wet], record, level_m3s, chance=chance),
    )


def _choose(choice: Forecast, past: list[Rehearsal]) -> tuple[str, str]:
    """Of the two methods that have a band and are quick, the better on these floods. And why."""
    if choice.method in (None, "corrected") and len(past) < FEWEST_FLOODS:
        return "ekf", ""
    if choice.method:
        return choice.method, translate(
            "Method: {name}, by choice.", name=method_name(choice.method)
        )
    ratio = corrected_over_filter(past)
    method = "corrected" if ratio < 1 else "ekf"
    return method, translate(
        "Method: {name}. On {count} floods left out in turn, the correction has {ratio:.2f} times "
        "the plain filter's RMSE.",
        name=method_name(method),
        count=len(past),
        ratio=ratio,
    )


def _overlap(one: pd.DataFrame, other: pd.DataFrame) -> bool:
    return len(one.index.intersection(other.index)) > 1  # One may begin where the other ends.


def _other_wet_spells(
    flows: pd.DataFrame,
    floods: Floods,
    models: list[RunoffModel],
    highest: list[_Spell],
    months: tuple[int, ...],
) -> list[_Spell]:
    """The wettest storms that are not among the highest floods. False alarms arise in those."""
    rain_mm = in_season(flows.rain_mm, months).where(flows.discharge_m3s.notna())
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", CourseWarning)  # A storm with a gap is no test.
        try:
            storms = pick_storms(rain_mm, 24, _MOST_STORMS)
        except InputError:
            return []
    spells = []
    for rows in (flows.loc[storm_mm.index] for storm_mm in storms.values()):
        inside = {models[n] for n, flood in enumerate(floods) if _overlap(flood.table, rows)}
        # With two fitted floods in it, no model is innocent of both.
        if len(inside) < 2 and not any(_overlap(each.rows, rows) for each in highest):
            spells.append(_Spell(rows, inside.pop() if inside else models[-1]))
    return spells


def _curve_of(spell: _Spell, ratings: dict[pd.Timestamp | None, Rating]) -> Rating | None:
    peak = spell.rows.discharge_m3s.idxmax()
    return next(
        (each for start, each in reversed(ratings.items()) if not start or start <= peak), None
    )


def _alarm_level_m3s(
    choice: Forecast, ratings: dict[pd.Timestamp | None, Rating], peaks_m3s: pd.Series
) -> float:
    """The one given, or the lowest warning level, or one that half of the highest floods pass."""
    if choice.level_m3s:
        return choice.level_m3s
    if choice.levels_m:
        return float(list(ratings.values())[-1].discharge_m3s(list(choice.levels_m.values())).min())
    return float(f"{0.95 * peaks_m3s.median():.2g}")


def _steps_ahead(dt_h: float) -> list[int]:
    """The whole steps that come nearest to 1, 3 and 6 hours."""
    return sorted({max(round(lead_h / dt_h), 1) for lead_h in (1, 3, 6)})


def _check(floods: Floods, ratings: dict[pd.Timestamp | None, Rating], choice: Forecast) -> None:
    if floods[0].dt_h >= 24:
        raise lacking(
            translate("A forecast needs hourly rain and flow."), translate("Download them.")
        )
    if choice.levels_m and not ratings:
        raise Mistake(
            ("forecast", "levels_m"),
            translate("Warning levels need a rating curve. Add [rating], or leave them out."),
        )
    check_keys(choice.noise or {}, [each.name for each in fields(Noise)], ("forecast", "noise"))
    if len(floods) == 1:
        warn(
            note(
                translate(
                    "With one flood, the forecasts use constants that were fitted to that very "
                    "flood. That is hindsight, and flatters them."
                )
            )
        )
