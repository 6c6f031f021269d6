"""A flood played one reading at a time, in which the reader decides when to warn."""

from collections.abc import Mapping

import ipywidgets as widgets
import numpy as np
import pandas as pd

from course_lib._base.checks import check_number, check_record
from course_lib._base.errors import InputError
from course_lib.channel.rating import Rating
from course_lib.forecast import replay
from course_lib.forecast._screen import SET_ASIDE
from course_lib.language import translate
from course_lib.runoff.model import RunoffModel
from course_lib.teaching import _style as style
from course_lib.teaching._explorer import Explorer, dropdown
from course_lib.teaching.plots._forecasts import draw_levels, new_band, set_band

_AHEAD_H = 6


class _Night:
    """One record, its forecasts, and the row at which the river reaches the level, if it does."""

    def __init__(
        self, model: RunoffModel, record: pd.DataFrame, rating: Rating, level_m: float
    ) -> None:
        self.record, self.dt_h = record, check_record(record, ["rain_mm", "discharge_m3s"])
        leads_h = [step * self.dt_h for step in range(round(_AHEAD_H / self.dt_h) + 1)]
        forecasts = replay(model, record, "ekf", leads_h, rating=rating, levels_m={"it": level_m})
        self.forecasts = dict(list(forecasts.groupby("issued")))
        self.hours = style.hours_from_midnight(record.index)
        doubted = record.index.isin(forecasts.issued[forecasts.reading.isin(SET_ASIDE)])
        self.stage_m = rating.stage_m(record.discharge_m3s.mask(doubted).to_numpy())
        reached = np.flatnonzero(self.stage_m >= level_m)
        self.reached = int(reached[0]) if reached.size else None
        self.last = len(record) - 1 if self.reached is None else self.reached


class FloodNight(Explorer):
    """Buttons in place of a slider, because a night cannot be wound back."""

    children: tuple[widgets.Widget, ...]

    def __init__(
        self,
        model: RunoffModel,
        nights: Mapping[str, pd.DataFrame],
        rating: Rating,
        level_m: float,
        start_h: float,
        notice_h: float = 3,
    ) -> None:
        if not isinstance(nights, Mapping) or not nights:
            raise InputError(translate("Give the nights as a dict of records, by name."))
        check_number("level_m", level_m)
        self._start_h = check_number("start_h", start_h, 0)
        self._notice_h = check_number("notice_h", notice_h, 0)
        # A band always runs past the highest gauging. A warning of that would give a night away.
        rating = Rating(rating.a, rating.b, rating.breaks_m)
        self._nights = {name: _Night(model, each, rating, level_m) for name, each in nights.items()}
        self._name, self._row = "", 0
        self._warned = self._is_begun = False
        self._tries: list[str] = []

        figure, rain_axes, axes = style.rain_over_flow(4.8)
        self._rain = rain_axes.stairs([0], [0, 1], fill=True, color=style.SKY)
        self._band = new_band(axes)
        (self._came,) = axes.plot([], [], ":", color=style.GREY, label=translate("What came"))
        (self._read,) = axes.plot([], [], **style.OBSERVED, label=translate("Readings"))
        (self._ahead,) = axes.plot([], [], color=style.RED, label=translate("Forecast"))
        self._now = axes.axvline(0, color=style.GREY, linewidth=1)
        draw_levels(axes, {translate("Danger level"): level_m})
        # The same axes for all nights, so that they say nothing of the one to come.
        every = self._nights.values()
        lowest_m = min(np.nanmin(night.stage_m) for night in every)
        room_m = max(level_m - lowest_m, 0.5)
        rain_axes.set_ylim(1.05 * max(n.record.rain_mm.max() / n.dt_h for n in every) or 1, 0)
        axes.set(
            ylim=(lowest_m - 0.1 * room_m, level_m + 0.7 * room_m),
            xlabel=translate("Hours from 0:00"),
            ylabel=translate("Stage H (m)"),
        )
        style.legend_below(figure, 5)
        self._axes, self._title = axes, rain_axes.set_title(" ")

        self._wait = widgets.Button(description=translate("Next reading"))
        self._warn = widgets.Button(description=translate("Warn now"), button_style="warning")
        again = widgets.Button(description=translate("Start again"))
        self._wait.on_click(lambda _: self.wait())
        self._warn.on_click(lambda _: self.warn())
        again.on_click(lambda _: self.start_again())
        names = {
            style.marked_if_synthetic(name, night.record): name
            for name, night in self._nights.items()
        }
        choice = dropdown(translate("Night"), names, next(iter(nights)))
        moving = [self._rain, self._band, self._came, self._read, self._ahead, self._now]
        super().__init__(figure, {"name": choice}, self._show, [*moving, self._title])
        panel, picture = self.children
        self.children = panel, widgets.HBox([self._wait, self._warn, again]), picture

    def wait(self) -> None:
        """Take the next reading without warning."""
        if not self._is_over():
            self._row += 1
            self._count()

    def warn(self) -> None:
        """Warn at this reading, and see what came."""
        if not self._is_over():
            self._warned = True
            self._count()

    def start_again(self) -> None:
        """Play this night again. The tally keeps every try, finished or not."""
        self._name = ""
        self._redraw()

    def _count(self) -> None:
        """A try counts from its first move, so that leaving it half way hides nothing."""
        if not self._is_begun:
            self._tries.append("left")
        self._is_begun = True
        if self._is_over():
            self._tries[-1], _ = self._verdict(self._nights[self._name])
        self._redraw()

    def _is_over(self) -> bool:
        return self._warned or self._row >= self._nights[self._name].last

    def _show(self, name: str) -> str:
        night = self._nights[name]
        if name != self._name:
            first = min(max(round(self._start_h / night.dt_h) - 1, 0), night.last)
            self._name, self._row, self._warned = name, first, False
            self._is_begun = False
            self._axes.set_xlim(night.hours[0] - 1, night.hours[-1])
        is_over, known = self._is_over(), slice(self._row + 1)
        self._wait.disabled = self._warn.disabled = is_over
        seen = slice(None) if is_over else known
        rain_mm_h, edges = style.rain_steps(night.hours, night.record.rain_mm)
        self._rain.set_data(rain_mm_h[seen], edges[: len(rain_mm_h[seen]) + 1])
        self._read.set_data(night.hours[known], night.stage_m[known])
        self._came.set_data(night.hours[seen], night.stage_m[seen])
        self._now.set_xdata([night.hours[self._row]])
        time = night.record.index[self._row]
        ahead = night.forecasts.get(time)
        self._band.set_visible(ahead is not None)
        self._ahead.set_visible(ahead is not None)
        text = translate("{time:%H:%M}     No reading, and no forecast", time=time)
        if ahead is not None:
            hours = night.hours[self._row] + ahead.lead_h.to_numpy()
            self._ahead.set_data(hours, ahead.stage_m)
            set_band(self._band, hours, ahead.low_m.to_numpy(), ahead.high_m.to_numpy())
            text = translate(
                "{time:%H:%M}     Stage {stage:.2f} m     Chance of reaching the level: "
                "{soon:.0%} within 3 h, {later:.0%} within 6 h",
                time=time,
                stage=np.nan_to_num(night.stage_m[self._row], nan=ahead.stage_m.iloc[0]),
                soon=np.interp(3, ahead.lead_h, ahead.chance_it),
                later=ahead.chance_it.iloc[-1],
            )
        if is_over:
            _, text = self._verdict(night)
        self._title.set_text(style.marked_if_synthetic(name, night.record) + self._tally())
        return text

    def _verdict(self, night: _Night) -> tuple[str, str]:
        peak_m = np.nanmax(night.stage_m)
        if night.reached is None and self._warned:
            return "false", translate(
                "A false alarm. The river peaked at {peak:.2f} m.", peak=peak_m
            )
        if night.reached is None:
            return "calm", translate(
                "You were right not to warn. The river peaked at {peak:.2f} m.", peak=peak_m
            )
        if not self._warned:
            return "late", translate("Too late. The river has reached the level with no warning.")
        lead_h = (night.reached - self._row) * night.dt_h
        if lead_h < self._notice_h - 1e-9:
            return "late", translate(
                "Too late. The town had {lead:.3g} h, and needs {notice:.3g} h.",
                lead=lead_h,
                notice=self._notice_h,
            )
        return "won", translate(
            "You won {lead:.3g} h before the first reading at the level. The peak: {peak:.2f} m.",
            lead=lead_h,
            peak=peak_m,
        )

    def _tally(self) -> str:
        if not self._tries:
            return ""
        return "     " + translate(
            "All tries: {won} in time, {late} too late, {false} false, {calm} rightly silent, "
            "{left} unfinished",
            **{name: self._tries.count(name) for name in ("won", "late", "false", "calm", "left")},
        )
