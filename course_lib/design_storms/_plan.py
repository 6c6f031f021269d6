"""From observed storms to the design flood, with the fate of each storm shown."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from course_lib._base.checks import check_number, check_positive
from course_lib._base.display import ShownAsTable
from course_lib._base.errors import InputError
from course_lib._base.notes import Weight, about, note
from course_lib.channel.network import Network
from course_lib.design_storms._limits import Limit
from course_lib.design_storms._storms import (
    Flood,
    Rain,
    basin_rain,
    has_dams,
    multiplied,
    only_rain,
    route,
    step_h,
    wettest_spell,
    without_dams,
)
from course_lib.language import translate
from course_lib.runoff.model import RunoffModel

# Both are choices, and bring only a note.
_FEW_STORMS = 5  # With fewer kept, the largest peak rests on very few patterns.
_FEWEST_STEPS = 6  # In the design duration. With fewer, a storm has hardly any shape.


class _Screening(NamedTuple):
    spell: slice
    observed_mm: float
    ratio: float
    raised_mm: dict[Limit, float]  # What stretching made of the depth that each limit is about.


@dataclass(frozen=True, repr=False, eq=False)
class Plan(ShownAsTable):
    """Observed storms, stretched, screened and routed. It shows a row for each.

        ratio = design depth / the storm's largest depth in the design duration
        design flood = the largest peak of the storms that keep `most_ratio` and the limits

    Storms are judged at `depth_mm`, in the climate of the record that gave the limits. They are
    then stretched to `climate_factor` × `depth_mm`, and routed from an empty basin. Rejected ones
    are routed too, so that you can see what rejecting them did.

    To try another choice, use `dataclasses.replace(plan, most_ratio=2.5)`.

    Parameters
    ----------
    storms
        Each storm's gross rain by a name, on a regular time index without gaps. `pick_storms`
        gives such a dict.
    model
        A `RunoffModel` or a `Network`.
    depth_mm, duration_h
        The design rain, as a mean over the basin, without any climate factor.
    limits
        Each `Limit` that a stretched storm must keep.
    most_ratio
        The largest stretch ratio that is kept, or None for any. About 2 is customary.
    climate_factor
        What the design depth is multiplied by.

    Plain code
    ----------
    For hourly storms that last the design duration, with a limit on one hour. Of the three here,
    the second breaks that limit, and the third the ratio. The library also takes longer storms,
    sub-basins and dams.

    >>> import numpy as np
    >>> import pandas as pd
    >>> from course_lib.design_storms import Limit, Plan
    >>> from course_lib.runoff.model import RunoffModel
    >>> from course_lib.runoff.storage import Linear
    >>> def design_flood_m3s(storms_mm, model, depth_mm, hour_limit_mm, most_ratio, climate_factor):
    ...     peaks_m3s = []
    ...     for rain_mm in storms_mm:
    ...         ratio = max(depth_mm / sum(rain_mm), 1)
    ...         too_sharp = ratio > 1 and ratio * max(rain_mm) > hour_limit_mm
    ...         if ratio > most_ratio or too_sharp:  # Judged before the climate factor.
    ...             continue
    ...         ratio = max(climate_factor * depth_mm / sum(rain_mm), 1)
    ...         design_mm = [ratio * each_mm for each_mm in rain_mm] + [0] * 48
    ...         peaks_m3s.append(model.simulate(design_mm, 1).peak_m3s)
    ...     return max(peaks_m3s)
    >>> storms_mm = {"A": [30, 40, 30, 20], "B": [5, 10, 80, 15], "C": [5, 10, 20, 20]}
    >>> model = RunoffModel(Linear(k=3), area_km2=36, losses=0.8)
    >>> mine = design_flood_m3s(storms_mm.values(), model, 180, 70, 2, climate_factor=1.1)
    >>> times = pd.date_range("2020-07-04", periods=4, freq="h")
    >>> storms = {name: pd.Series(rain_mm, times) for name, rain_mm in storms_mm.items()}
    >>> plan = Plan(storms, model, 180, 4, limits=[Limit(1, 70)], climate_factor=1.1)
    >>> np.allclose(mine, plan.basic_peak_m3s)
    True
    """

    storms: Mapping[str, Rain]
    model: Any
    depth_mm: float
    duration_h: float
    limits: Sequence[Limit] = field(default=(), kw_only=True)
    most_ratio: float | None = field(default=2, kw_only=True)
    climate_factor: float = field(default=1, kw_only=True)

    def __post_init__(self) -> None:
        if not isinstance(self.model, RunoffModel | Network):
            raise InputError(
                translate("Give a Network, or a RunoffModel such as a fit's runoff_model.")
            )
        storms = self.storms.values() if isinstance(self.storms, Mapping) else ()
        if not storms or not all(isinstance(each, Rain) for each in storms):
            raise InputError(
                translate(
                    "Give storms as a dict from a name to that storm's rain on a time index. "
                    "pick_storms makes one from a record."
                )
            )
        limits = tuple(self.limits) if isinstance(self.limits, list | tuple) else (self.limits,)
        if not all(isinstance(limit, Limit) for limit in limits):
            raise InputError(translate("Give limits as a list, such as [Limit(6, 250)]."))
        object.__setattr__(self, "limits", limits)
        copies = {name: only_rain(rain_mm).copy() for name, rain_mm in self.storms.items()}
        object.__setattr__(self, "storms", copies)
        check_positive("depth_mm", self.depth_mm)
        check_positive("duration_h", self.duration_h)
        check_number("climate_factor", self.climate_factor, 0.5, 3)
        if self.most_ratio is not None:
            check_number("most_ratio", self.most_ratio, 1)
        _ = self._screenings  # So that a fault in a storm is reported here.

    @cached_property
    def _screenings(self) -> dict[str, _Screening]:
        screenings = {}
        for name, rain_mm in self.storms.items():
            try:
                screenings[name] = self._screen(rain_mm)
            except InputError as error:
                message = f"{name}: {error}"  # The error is translated already.
                raise InputError(message) from None
        return screenings

    def _screen(self, rain_mm: Rain) -> _Screening:
        spell, observed_mm = wettest_spell(basin_rain(rain_mm, self.model), self.duration_h)
        ratio = max(self.depth_mm / observed_mm, 1)
        stretched_mm = multiplied(rain_mm, spell, ratio)
        raised_mm = {
            limit: limit._raised_to_mm(rain_mm, stretched_mm, self.model) for limit in self.limits
        }
        return _Screening(spell, observed_mm, ratio, raised_mm)

    def _reason(self, storm: str) -> str:
        """Empty for a storm that is kept."""
        *_, ratio, raised_mm = self._screenings[storm]
        reasons = [
            f"{limit._place()}: {depth_mm:.1f} > {limit.depth_mm:.1f} mm"
            for limit, depth_mm in raised_mm.items()
            if depth_mm > limit.depth_mm + 1e-9
        ]
        if self.most_ratio is not None and ratio > self.most_ratio + 1e-9:
            too_far = translate("ratio {ratio:.2f} > {most:g}", ratio=ratio, most=self.most_ratio)
            reasons.insert(0, too_far)
        return "; ".join(reasons)

    def rain_mm(self, storm: str | None = None) -> Rain:
        """A storm's design rain: stretched, with the climate factor. By default `basic_storm`."""
        storm = self.basic_storm if storm is None else storm
        if storm not in self.storms:
            raise InputError(
                translate(
                    "There is no storm {storm!r}. Choose from {known}.",
                    storm=storm,
                    known=list(self.storms),
                )
            )
        spell, observed_mm, *_ = self._screenings[storm]
        ratio = max(self.climate_factor * self.depth_mm / observed_mm, 1)
        return multiplied(self.storms[storm], spell, ratio)

    @cached_property
    def _routed(self) -> dict[tuple[str, bool], Flood]:
        return {}

    def _flood(self, storm: str, dams: bool = False) -> Flood:
        """Each is routed when it is first asked for."""
        dams = dams and self.has_dams
        if (storm, dams) not in self._routed:
            model, rain_mm = self.model if dams else without_dams(self.model), self.rain_mm(storm)
            self._routed[storm, dams] = route(model, rain_mm, step_h(rain_mm))
        return self._routed[storm, dams]

    @property
    def has_dams(self) -> bool:
        """Without any, the regulated flood is the basic one."""
        return has_dams(self.model)

    @property
    def table(self) -> pd.DataFrame:
        """A row a storm, with the reason for each rejection.

        The columns are `observed_mm` in the design duration, `ratio` before the climate factor,
        `basic_m3s` (the peak without dams), `regulated_m3s` (with them), `kept` and `reason`.
        """
        rows = {
            name: {
                "observed_mm": screening.observed_mm,
                "ratio": screening.ratio,
                "basic_m3s": self._flood(name).peak_m3s,
                "regulated_m3s": self._flood(name, dams=True).peak_m3s,
                "kept": not self._reason(name),
                "reason": self._reason(name),
            }
            for name, screening in self._screenings.items()
        }
        return pd.DataFrame.from_dict(rows, "index").rename_axis("storm")

    @property
    def _kept(self) -> list[str]:
        return [name for name in self.storms if not self._reason(name)]

    def _none_kept(self) -> str:
        return note(
            translate("Every storm is rejected, so there is no design flood."),
            in_script=translate(
                "Add larger storms, or review most_ratio and the limits; the plan's table gives "
                "each reason."
            ),
            remedy=translate(
                "Add larger storms, or review the ceiling on the stretch ratio and the limits on "
                "bursts."
            ),
            in_file=translate(
                "Upload the rain of larger storms under Files, or review most_ratio and limits "
                "under [plan]."
            ),
        )

    def _largest(self, dams: bool) -> str:
        if not self._kept:
            raise InputError(self._none_kept())
        return max(self._kept, key=lambda name: self._flood(name, dams).peak_m3s)

    @property
    def basic_storm(self) -> str:
        """The kept storm with the largest peak without dams."""
        return self._largest(dams=False)

    @property
    def basic_peak_m3s(self) -> float:
        """That peak: 基本高水のピーク流量."""
        return self._flood(self.basic_storm).peak_m3s

    @property
    def regulated_storm(self) -> str:
        """The kept storm with the largest peak with the dams. It need not be `basic_storm`."""
        return self._largest(dams=True)

    @property
    def regulated_peak_m3s(self) -> float:
        """That peak: 計画高水流量."""
        return self._flood(self.regulated_storm, dams=True).peak_m3s

    def hydrographs(self, storm: str | None = None) -> pd.DataFrame:
        """A storm's design rain and its floods at the outlet. By default `basic_storm`.

        For the other nodes of a network, use `model.simulate(plan.rain_mm(storm))`.

        Returns
        -------
        DataFrame
            On the storm's own times, and two days or more beyond: the basin's mean `observed_mm`
            and design `rain_mm`, then `basic_m3s` and `regulated_m3s`. A peak that falls between
            two times is a little higher than any of these.
        """
        storm = self.basic_storm if storm is None else storm
        rain_mm = self.rain_mm(storm)
        floods = self._flood(storm), self._flood(storm, dams=True)
        steps = max(len(flood.discharge_m3s) for flood in floods)
        step = rain_mm.index[1] - rain_mm.index[0]
        table = pd.DataFrame(
            index=pd.date_range(rain_mm.index[0], periods=steps, freq=step, name="time")
        )
        for name, each_mm in {"observed_mm": self.storms[storm], "rain_mm": rain_mm}.items():
            table[name] = np.pad(basin_rain(each_mm, self.model), (0, steps - len(rain_mm)))
        models = {"basic_m3s": without_dams(self.model), "regulated_m3s": self.model}
        for (name, model), flood in zip(models.items(), floods, strict=True):
            if len(flood.discharge_m3s) < steps:
                flood = route(model, rain_mm, step_h(rain_mm), steps)
            table[name] = flood.discharge_m3s[:steps]
        table.attrs["synthetic"] = is_synthetic(self)
        return table

    def _heading(self) -> tuple[str, ...]:
        peaks = [translate("Without dams (m³/s)"), translate("With dams (m³/s)")]
        return (
            translate("Storm"),
            translate("Rain in {hours:g} h (mm)", hours=self.duration_h),
            translate("Stretch ratio"),
            *(peaks if self.has_dams else [translate("Peak (m³/s)")]),
            translate("Kept, or why not"),
        )

    def _rows(self) -> list[tuple[str, ...]]:
        return [
            (
                str(name),
                f"{screening.observed_mm:.0f}",
                f"{screening.ratio:.2f}",
                *(
                    f"{self._flood(name, dams).peak_m3s:,.0f}"
                    for dams in sorted({False, self.has_dams})
                ),
                self._reason(name) or translate("kept"),
            )
            for name, screening in self._screenings.items()
        ]

    def _remarks(self) -> tuple[str, ...]:
        rain = translate(
            "Design rain: {depth:.0f} mm in {hours:g} h, times a climate factor of {factor:g}.",
            depth=self.depth_mm,
            hours=self.duration_h,
            factor=self.climate_factor,
        )
        if not self._kept:
            return rain, self._none_kept()
        results = [
            translate(
                "Basic design flood (基本高水): {peak:,.0f} m³/s, from {storm}.",
                peak=self.basic_peak_m3s,
                storm=self.basic_storm,
            ),
            translate(
                "With the dams (計画高水): {peak:,.0f} m³/s, from {storm}.",
                peak=self.regulated_peak_m3s,
                storm=self.regulated_storm,
            ),
        ]
        return " ".join([rain, *results[: 1 + self.has_dams]]), *self.notes

    @property
    def notes(self) -> tuple[str, ...]:
        """Whatever needs a second look, among the storms that are kept."""
        notes = list(self.model._remarks()) if isinstance(self.model, RunoffModel) else []
        if len(self._kept) < _FEW_STORMS:
            notes.append(
                note(
                    translate(
                        "Only {count} storm(s) are kept, so a worse pattern may well be missing.",
                        count=len(self._kept),
                    )
                )
            )
        storms_by_note: dict[str, list[str]] = {}
        for name in self._kept:
            for each in self._notes_on(name):
                storms_by_note.setdefault(each, []).append(str(name))
        return *notes, *(about(", ".join(names), each) for each, names in storms_by_note.items())

    def _notes_on(self, storm: str) -> list[str]:
        dt_h, notes = step_h(self.storms[storm]), []
        if self._screenings[storm].observed_mm > self.climate_factor * self.depth_mm + 1e-9:
            notes.append(
                note(
                    translate("More than the design depth fell. It is routed as it fell."),
                    Weight.RECORD,
                )
            )
        if len(self.storms[storm]) * dt_h < self.duration_h - dt_h / 2:
            notes.append(
                note(
                    translate(
                        "The storm is shorter than the design duration. The rest counts as dry."
                    ),
                    Weight.RECORD,
                )
            )
        if dt_h >= 24 or dt_h * _FEWEST_STEPS > self.duration_h:
            notes.append(
                note(
                    translate(
                        "Steps of {dt_h:g} h hide the bursts, so the peak is too low.", dt_h=dt_h
                    )
                )
            )
        return [*notes, *self._flood(storm, dams=True).notes]


def is_synthetic(plan: Plan) -> bool:
    return any(rain_mm.attrs.get("synthetic") for rain_mm in plan.storms.values())


def shares_of_limits(plan: Plan) -> list[float]:
    """For each storm, the largest share of a limit that stretching reaches. Over 1 rejects it."""
    return [
        max((depth_mm / limit.depth_mm for limit, depth_mm in each.raised_mm.items()), default=0)
        for each in plan._screenings.values()
    ]


def peak_at_depth_m3s(plan: Plan, depth_mm: float) -> float:
    """The peak without dams of the plan's deciding storm, stretched or shrunk to another depth."""
    spell, observed_mm, *_ = plan._screenings[plan.basic_storm]
    rain_mm = multiplied(plan.storms[plan.basic_storm], spell, depth_mm / observed_mm)
    return route(without_dams(plan.model), rain_mm, step_h(rain_mm)).peak_m3s
