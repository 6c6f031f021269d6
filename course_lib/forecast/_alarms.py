"""Would the forecasts have raised the alarm in time, and how often in vain?"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from course_lib._base.checks import HOUR, Array, check_number, check_positive, check_record
from course_lib._base.display import ShownAsTable
from course_lib._base.errors import InputError
from course_lib.forecast._replay import numbers
from course_lib.forecast._scores import Forecasts, joined
from course_lib.language import translate

_APART_H = 24  # A river that passes the level again, or an alarm that comes again, sooner is one.
_GRACE_H = 6  # An alarm is right if the level is passed within its lead and so much more.


@dataclass(frozen=True, repr=False, eq=False)
class Alarms(ShownAsTable):
    """What the forecasts would have meant for the warning of one level.

    Attributes
    ----------
    table
        Indexed by `lead_h`: the floods that passed the level with an alarm before (`hits`) and
        without (`misses`), the `false_alarms`, and the hits' median hours of warning (`won_h`).
    level_m3s, least_chance
        The level, and the chance that raised an alarm. That is None if the central value did.
    """

    table: pd.DataFrame
    level_m3s: float
    least_chance: float | None

    def _heading(self) -> tuple[str, ...]:
        return (
            translate("Lead"),
            translate("Hits"),
            translate("Misses"),
            translate("False alarms"),
            translate("Warning time won (h)"),
        )

    def _rows(self) -> list[tuple[str, ...]]:
        return [
            (
                translate("{lead:.3g} h", lead=lead_h),
                *map(str, counts),
                "–" if np.isnan(won_h) else f"{won_h:.1f}",
            )
            for lead_h, *counts, won_h in self.table.itertuples()
        ]

    def _remarks(self) -> tuple[str, ...]:
        if self.least_chance is None:
            words = translate(
                "An alarm is a forecast of {level:,.4g} m³/s or more.", level=self.level_m3s
            )
        else:
            words = translate(
                "An alarm is a chance of {chance:.0%} or more of reaching {level:,.4g} m³/s.",
                chance=self.least_chance,
                level=self.level_m3s,
            )
        return (words,)


def score_alarms(
    forecasts: Forecasts,
    record: pd.DataFrame,
    level_m3s: float,
    *,
    chance: str | None = None,
    least_chance: float = 1 / 3,
) -> Alarms:
    """Count hits, misses and false alarms for a level, at each lead.

    Replay wet spells that made no flood too, or no false alarm can show. A flood begins when the
    river reaches the level after a day below it. It is a hit if an alarm was raised before that, at
    most the lead and six hours earlier. Alarms less than a day apart are one, and it is false if no
    flood follows it.

    Parameters
    ----------
    forecasts, record
        As for `score`.
    level_m3s
        The level as a discharge, such as `rating.discharge_m3s(5.5)`.
    chance, least_chance
        The name of that level's column of chances, and the chance that raises the alarm. It is
        below one half, since a miss costs more than a false alarm. Without `chance`, the alarm is
        raised by the forecast itself, at that lead or a shorter one.

    Returns
    -------
    Alarms
        Floods count only if a forecast was issued in the hours before them.
    """
    rows = joined(forecasts).drop_duplicates(["issued", "lead_h"]).sort_values(["issued", "lead_h"])
    dt_h = check_record(record, ["discharge_m3s"])
    check_positive("level_m3s", level_m3s)
    if chance is None:
        rows["raised"] = rows.groupby("issued").discharge_m3s.cummax() >= level_m3s
    elif str(chance).startswith("chance_") and chance in rows and rows[chance].notna().any():
        rows["raised"] = rows[chance] >= check_number("least_chance", least_chance, 0.001, 1)
    else:
        raise InputError(
            translate(
                "The forecasts have no chances under {chance!r}. Replay a method that has a band, "
                'with levels_m3s={{"high": …}}, and give chance="chance_high".',
                chance=chance,
            )
        )
    is_high = pd.Series(numbers(record, "discharge_m3s") >= level_m3s, record.index)
    lately = is_high.rolling(round(_APART_H / dt_h), min_periods=1).max().astype(bool)
    onsets = record.index[is_high & ~lately.shift(fill_value=False)]
    rows = rows[~lately.reindex(rows.issued, fill_value=True).to_numpy()]
    table = {}
    for lead_h, own in rows[rows.lead_h > 0].groupby("lead_h"):
        issued_h, onsets_h = ((each - record.index[0]) / HOUR for each in (own.issued, onsets))
        table[lead_h] = _counted(np.asarray(issued_h), own.raised.to_numpy(), onsets_h, lead_h)
    counts = pd.DataFrame(table.values(), table, ["hits", "misses", "false_alarms", "won_h"])
    return Alarms(counts.rename_axis("lead_h"), level_m3s, None if chance is None else least_chance)


def _counted(issued_h: Array, raised: np.ndarray, onsets_h: Array, lead_h: float) -> tuple:
    ahead_h = np.subtract.outer(np.asarray(onsets_h), issued_h)  # Floods × times of issue.
    in_time = (ahead_h > 0) & (ahead_h <= lead_h + _GRACE_H + 1e-9)
    won_h = np.where(in_time & raised, ahead_h, 0).max(axis=1, initial=0)[in_time.any(axis=1)]
    episodes = np.cumsum(np.diff(issued_h[raised], prepend=-np.inf) >= _APART_H)
    false_alarms = len(set(episodes) - set(episodes[in_time[:, raised].any(axis=0)]))
    hits = won_h[won_h > 0]
    return len(hits), len(won_h) - len(hits), false_alarms, np.median(hits) if len(hits) else np.nan
