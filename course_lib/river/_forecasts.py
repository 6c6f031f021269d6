"""How well the river's floods could have been forecast."""

from dataclasses import dataclass, fields
from typing import Any

import pandas as pd

from course_lib._base.display import ShownAsTable, as_table
from course_lib._base.errors import InputError, message_of, warn
from course_lib._base.notes import note
from course_lib._base.progress import counted
from course_lib.channel.rating import Rating
from course_lib.forecast import Noise, Skill, replay, score
from course_lib.language import translate
from course_lib.river._floods import peak_time
from course_lib.river._inputs import blamed_on, lacking
from course_lib.river._settings import Forecast
from course_lib.river._settings_values import Mistake, check_keys
from course_lib.runoff.floods import Floods
from course_lib.runoff.model import RunoffModel

_MOST_FLOODS = 10


@dataclass(frozen=True, repr=False, eq=False)
class Forecasts(ShownAsTable):
    """The ten highest floods, each replayed by a model that was fitted without it.

    Attributes
    ----------
    records, tables
        Each flood's piece of the record and its result of `replay`, the highest flood first.
    skill
        The result of `forecast.score`, for all of them together.
    rating, levels_m
        The curve that held at the highest flood, if any, and the warning levels by name.
    """

    records: tuple[pd.DataFrame, ...]
    tables: tuple[pd.DataFrame, ...]
    skill: Skill
    rating: Rating | None
    levels_m: dict[str, Any] | None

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
        return (about, *as_table(self.skill).remarks)


def replay_floods(
    record: pd.DataFrame,
    floods: Floods,
    models: list[RunoffModel],
    ratings: dict[pd.Timestamp | None, Rating],
    choice: Forecast,
) -> Forecasts:
    """`models` has one for each flood."""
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
    leads_h = choice.leads_h or tuple(floods[0].dt_h * n for n in _steps_ahead(floods[0].dt_h))
    pieces, tables, known, curves = [], [], [], []
    for number in counted(translate("Floods"), floods.table.peak_m3s.nlargest(_MOST_FLOODS).index):
        flood = floods[number]
        piece = floods.records[number].loc[: flood.end, ["rain_mm", "discharge_m3s"]]
        earlier = [
            each for start, each in ratings.items() if not start or start <= peak_time(flood)
        ]
        curves.append(earlier[-1] if earlier else None)
        with blamed_on("forecast"):
            given = (models[number], piece, choice.method, leads_h)
            noise, levels_m = Noise(**choice.noise or {}), choice.levels_m if earlier else None
            tables.append(replay(*given, noise=noise, rating=curves[-1], levels_m=levels_m))
            known.append(replay(*given, noise=noise, rain_forecast="observed"))
        pieces.append(piece)
    try:
        skill = score(tables, record, known)
    except InputError as error:
        raise Mistake(("forecast", "leads_h"), message_of(error)) from None
    return Forecasts(
        tuple(pieces), tuple(tables), skill, curves[0], choice.levels_m if curves[0] else None
    )


def _steps_ahead(dt_h: float) -> list[int]:
    """The whole steps that come nearest to 1, 3 and 6 hours."""
    return sorted({max(round(lead_h / dt_h), 1) for lead_h in (1, 3, 6)})
