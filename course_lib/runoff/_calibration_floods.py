"""Run a model on a separated flood: on the right rain, and sampled as the gauge samples."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

from course_lib._base.checks import Array
from course_lib._base.errors import InputError
from course_lib.language import translate
from course_lib.runoff._interface import Model, Simulation
from course_lib.runoff.model import RunoffModel, _RunoffState
from course_lib.runoff.scores import score
from course_lib.runoff.separation import Separation
from course_lib.runoff.storage import _check_separation, _holds_daily_means
from course_lib.runoff.units import to_discharge_m3s

_SAMPLE_SIZE = 12  # Enough floods to show where the hollows of the error lie.


class FloodRunner:
    """One flood's steps after its start, as arrays, so that a search can run it many times."""

    def __init__(self, flood: Separation) -> None:
        self.flood, self.daily = flood, _holds_daily_means(flood)
        self.gross_mm, self.effective_mm, self.observed_mm_h = (
            flood.table[name].to_numpy(dtype=float)[1:]
            for name in ("rain_mm", "effective_rain_mm", "direct_runoff_mm_h")
        )

    def run(self, model: Model, runoff_ratio: float | None = None) -> Simulation:
        """A store without losses gets the effective rain, by the flood's own ratio or another."""
        flood, rain_mm, state = self.flood, self.gross_mm, None
        if isinstance(model, RunoffModel):
            # A loss law counts the rain before the start too. It is given as one step.
            _, of_losses = model._losses_mm(np.array([flood.initial_loss_mm]), flood.dt_h)
            state = _RunoffState(of_losses)
        elif not model._takes_losses:
            rain_mm = self.effective_mm if runoff_ratio is None else runoff_ratio * rain_mm
        return model._advance(rain_mm, flood.dt_h, state)[0]

    def as_gauged_mm_h(self, run: Simulation) -> Array:
        """A daily record holds the mean of each day. Any other holds the flow at each time."""
        return run.runoff_mm / self.flood.dt_h if self.daily else run.runoff_mm_h

    def discharge_m3s(self, run: Simulation) -> pd.Series:
        """From the start on, with the flood's own baseflow line added back."""
        total_mm_h = np.append(0.0, self.as_gauged_mm_h(run)) + self.flood.table.baseflow_mm_h
        return to_discharge_m3s(total_mm_h, self.flood.area_km2).rename("discharge_m3s")


def check_floods(floods: Any) -> list[Separation]:
    """One flood or several, all of one basin, as a list."""
    is_several = isinstance(floods, Iterable) and not isinstance(floods, str | pd.DataFrame)
    found = list(floods) if is_several else [floods]
    if not found:
        raise InputError(translate("The list of floods is empty. Give one flood or more."))
    for flood in found:
        _check_separation(flood)
        if not math.isclose(flood.area_km2, found[0].area_km2, rel_tol=1e-6):
            raise InputError(
                translate(
                    "The floods were separated with different areas, {first:g} and {other:g} km². "
                    "Give floods of one gauge, with one area.",
                    first=found[0].area_km2,
                    other=flood.area_km2,
                )
            )
    return found


def highest_first(floods: Sequence[Separation]) -> list[Separation]:
    """By their peaks. Rain settles a tie, so that the order in which they came does not."""
    return sorted(floods, key=lambda each: (-each.table.discharge_m3s.max(), -each.total_rain_mm))


def spanning_sample(floods: Sequence[Separation]) -> Sequence[Separation]:
    """A dozen at most: the wettest, and others at even ranks from the highest to the lowest."""
    if len(floods) <= _SAMPLE_SIZE:
        return floods
    ranked = highest_first(floods)
    wettest = max(ranked, key=lambda flood: flood.total_rain_mm)  # It alone may pass R_sa.
    ranked.remove(wettest)
    ranks = np.linspace(0, len(ranked) - 1, _SAMPLE_SIZE - 1).round().astype(int)
    return [wettest, *(ranked[rank] for rank in ranks)]


def pooled_ratio(floods: Sequence[Separation]) -> float:
    """All their direct runoff over all their rain."""
    runoff_mm = sum(flood.direct_runoff_mm for flood in floods)
    return min(runoff_mm / sum(flood.total_rain_mm for flood in floods), 1.0)


def run_and_score(
    model: Model, flood: Separation, runoff_ratio: float | None = None
) -> tuple[pd.Series, dict[str, float]]:
    """The model's discharge, and its scores."""
    runner = FloodRunner(flood)
    computed_m3s = runner.discharge_m3s(runner.run(model, runoff_ratio))
    observed_m3s = flood.table.discharge_m3s.to_numpy()
    return computed_m3s, asdict(score(observed_m3s[1:], computed_m3s.to_numpy()[1:], flood.dt_h))


def peak_summary(errors_percent: pd.Series) -> str:
    """With signs, because a good median NSE can hide peaks that are all too low."""
    return translate(
        "The peak is too low in {low} of {count} floods. Its error runs from {least:+z.0f} % to "
        "{most:+z.0f} %, with a mean of {mean:+z.0f} %.",
        low=(errors_percent < 0).sum(),
        count=len(errors_percent),
        least=errors_percent.min(),
        most=errors_percent.max(),
        mean=errors_percent.mean(),
    )


def grouping_in_words(fits: Sequence[object]) -> list[str]:
    """From each left-out flood's fit. There is nothing to say if each has its own."""
    if len(set(fits)) == len(fits):
        return []
    return [
        translate(
            "The {count} floods were dealt into {groups} groups in order of their peaks, and each "
            "was left out together with its group.",
            count=len(fits),
            groups=len(set(fits)),
        )
    ]
