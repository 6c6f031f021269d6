"""What a record holds, and how its times and its step are shown."""

from collections.abc import Iterable

import pandas as pd

from course_lib._base.display import show_time
from course_lib.language import translate

RAIN, DISCHARGE, STAGE = QUANTITIES = ("rain_mm", "discharge_m3s", "stage_m")
DAY_S = 86400
MOST_STEPS = 6_000_000  # 114 years of 10-minute steps.


def show_seconds(seconds: int) -> str:
    return show_time(pd.Timestamp(int(seconds), unit="s"))


def beside_the_path(key: str) -> str:
    """Where a river file takes what a script gives as an argument."""
    return translate("To do so, write {key} beside the file's path in the river file.", key=key)


def quoted(headings: Iterable[str]) -> str:
    """A file's own words, set off from ours."""
    return ", ".join(translate("“{heading}”", heading=each) for each in headings)


def show_step(step_s: int) -> str:
    if step_s % 3600:
        return translate("{minutes:g} min", minutes=step_s / 60)
    return translate("{hours:g} h", hours=step_s / 3600)
