"""Kimura's model in cell formulas, each beside the same sum in Python, which gives its value.

Euler's method would swing for a small k. So in a short step h, q(s) is taken along its tangent,
with the slope λ = dq/ds, for which ds/dt = r − q has the solution

    s(t + h) = s + (r − q) (1 − exp(−λh)) / λ

The true storage moves toward the steady one, k r^p, and never passes it. Nor may this one.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from course_lib.language import translate
from course_lib.river._report._page import Cells, Column, Formula, Page
from course_lib.river._report._words import FLOW
from course_lib.runoff._parts import holds_daily_means, kimura_losses, takes_losses
from course_lib.runoff.separation import Separation
from course_lib.runoff.storage import Kimura
from course_lib.runoff.units import to_discharge_m3s

_EMPTY_MM = 1e-20  # Less counts as nothing, for a spreadsheet takes an underflow for an error.
_LONG_FLOOD_STEPS = 600


class _Inputs(NamedTuple):
    """The addresses of the yellow cells."""

    k: str
    p: str
    lag: str
    f1: str
    rsa: str
    stores: str


class _Live(NamedTuple):
    """A column's place, and its formulas so far."""

    cells: Cells
    formulas: list[Formula]

    def add(self, text: str, value: float) -> Formula:
        """Returns the new cell's address, with its value."""
        self.formulas.append(Formula(text, float(value)))
        return self.cell(len(self.formulas) - 1)

    def cell(self, row: int) -> Formula:
        return Formula(self.cells.at(row).replace("$", ""), self.formulas[row].value)


def write_model(page: Page, flood: Separation, store: Kimura, inputs: Cells) -> list[Cells]:
    """Returns the columns of time, rain, observed discharge and computed discharge."""
    table, dt_h = flood.table, float(flood.dt_h)
    at = _Inputs(*map(inputs.at, range(6)))
    rain_mm = table.rain_mm if takes_losses(store) else table.effective_rain_mm
    rain_mm = np.append(0.0, rain_mm.iloc[1:])  # The first row's is the initial loss.
    per_part = 8 if len(table) <= _LONG_FLOOD_STEPS else 4

    size = page.aside(
        translate("Basin and step"),
        Column(translate("Area (km²)"), [flood.area_km2]),
        Column(translate("Step (h)"), [dt_h]),
    )
    area, dt = (each.at(0) for each in size)
    times, rain, observed, baseflow, *columns = page.aside(
        translate("The flood, step by step"),
        Column(translate("Time"), table.index),
        Column(translate("Rain (mm)"), rain_mm, "0.0"),
        Column(translate("Observed flow (m³/s)"), table.discharge_m3s, FLOW),
        Column(
            translate("Baseflow (m³/s)"),
            to_discharge_m3s(table.baseflow_mm_h, flood.area_km2),
            FLOW,
        ),
        *(
            Column(heading, [None] * len(table))
            for heading in (
                translate("Rain so far (mm)"),
                translate("Rain into store {number} (mm/h)", number=1),
                translate("Rain into store {number} (mm/h)", number=2),
                translate("Direct runoff (mm/h)"),
                translate("Computed flow (m³/s)"),
            )
        ),
    )
    so_far, *inflows, runoff, computed = by_step = [_Live(each, []) for each in columns]
    for row, depth_mm in enumerate(rain_mm):
        depth = rain.at(row)
        total = so_far.add(f"SUM({rain.at(0)}:{depth})", rain_mm[: row + 1].sum())
        excess = f"MIN(MAX({total.text}-{at.rsa},0),{depth})"
        excess_mm, loss_mm = kimura_losses(depth_mm, total.value, store.f1, store.rsa_mm)
        mixed_mm = depth_mm - loss_mm
        inflows[0].add(
            f"IF({at.stores}=2,{depth},{at.f1}*{depth}+(1-{at.f1})*{excess})/{dt}",
            (depth_mm if store.two_stores else mixed_mm) / dt_h,
        )
        inflows[1].add(f"{excess}/{dt}", excess_mm / dt_h)

    length, source = _write_short_steps(page, len(table) - 1, per_part, store, at, size[1])
    stores = [
        _write_store(page, number, store, at, inflow, length, source)
        for number, inflow in enumerate(inflows, 1)
    ]
    for row in range(len(table)):
        last = 2 * per_part * row
        if row and holds_daily_means(flood):
            first = last - 2 * per_part
            one, two = (_mean_runoff(each, length, first, last, size[1]) for each in stores)
        else:
            one, two = (each[-1].cell(last) for each in stores)
        share = store.f1 if store.two_stores else 1
        q = runoff.add(
            f"IF({at.stores}=2,{at.f1}*{one.text}+(1-{at.f1})*{two.text},{one.text})",
            share * one.value + (1 - share) * two.value,
        )
        computed.add(
            f"{q.text}*{area}/3.6+{baseflow.at(row)}",
            q.value * flood.area_km2 / 3.6 + baseflow.values[row],
        )
    for each in by_step:
        page.fill(each.cells, each.formulas, FLOW if each is computed else "0.000")
    values_m3s = [each.value for each in computed.formulas]
    return [times, rain, observed, computed.cells._replace(values=values_m3s)]


def _write_short_steps(
    page: Page, steps: int, per_part: int, store: Kimura, at: _Inputs, step: Cells
) -> list[_Live]:
    """Each short step's length, and the step whose rain arrives in it. Row 0 is the start."""
    numbers = [0, *np.repeat(np.arange(1, steps + 1), 2 * per_part)]
    parts = [2, *np.tile(np.repeat([1, 2], per_part), steps)]
    number, part, *columns = page.aside(
        translate("Short steps"),
        Column(translate("Step number"), numbers),
        Column(translate("Part of the step"), parts),
        Column(translate("Length h (h)"), [None] * len(numbers)),
        Column(translate("Step whose rain arrives"), [None] * len(numbers)),
    )
    length, source = (_Live(each, []) for each in columns)
    dt, dt_h = step.at(0), step.values[0]
    # The rest is taken from the whole steps, and not by MOD, so that the two round alike.
    whole, whole_steps = f"INT({at.lag}/{dt})", math.floor(store.lag_h / dt_h)
    rest, rest_h = f"MAX({at.lag}-{whole}*{dt},0)", max(store.lag_h - whole_steps * dt_h, 0)
    length.add("0", 0)
    source.add("0", 0)
    for row in range(1, len(numbers)):
        length.add(
            f"IF({part.at(row)}=1,{rest},{dt}-{rest})/{per_part}",
            (rest_h if parts[row] == 1 else dt_h - rest_h) / per_part,
        )
        source.add(
            f"MAX({number.at(row)}-{whole}-2+{part.at(row)},0)",
            max(numbers[row] - whole_steps - 2 + parts[row], 0),
        )
    page.fill(length.cells, length.formulas, "0.0000")
    page.fill(source.cells, source.formulas, "0")
    return [length, source]


def _write_store(
    page: Page, number: int, store: Kimura, at: _Inputs, inflow: _Live, length: _Live, source: _Live
) -> list[_Live]:
    headings = (
        translate("Rain r (mm/h)"),
        translate("Steady storage (mm)"),
        translate("Slope λ (1/h)"),
        translate("Storage s (mm)"),
        translate("Runoff q (mm/h)"),
    )
    empty: list[Any] = [None] * len(length.formulas)
    placed = page.aside(
        translate("Store {number}", number=number), *(Column(each, empty) for each in headings)
    )
    rain, steady, slope, storage, runoff = columns = [_Live(each, []) for each in placed]
    *_, s, q = (each.add("0", 0) for each in columns)
    k, p = store.k, store.p
    for row in range(1, len(empty)):
        h, step = length.cell(row), source.cell(row)
        r = rain.add(
            f"INDEX({inflow.cells.onward(0)},{step.text}+1)", inflow.formulas[int(step.value)].value
        )
        end = steady.add(f"{at.k}*{r.text}^{at.p}", k * r.value**p)
        # An empty store's slope is 0 or infinite, so there it is taken a little way on.
        held = f"MAX({s.text},MIN({r.text}*{h.text},{end.text})/3,{_EMPTY_MM:.0E})"
        held_mm = max(s.value, min(r.value * h.value, end.value) / 3, _EMPTY_MM)
        rate = slope.add(
            f"({held}/{at.k})^(1/{at.p}-1)/({at.p}*{at.k})", (held_mm / k) ** (1 / p - 1) / (p * k)
        )
        decay, decays = f"{rate.text}*{h.text}", rate.value * h.value
        span = f"IF({decay}<1E-6,{h.text},(1-EXP(-MIN({decay},50)))/{rate.text})"
        span_h = h.value if decays < 1e-6 else (1 - math.exp(-min(decays, 50))) / rate.value
        s = storage.add(
            f"MEDIAN({s.text},{end.text},{s.text}+({r.text}-{q.text})*{span})",
            sorted([s.value, end.value, s.value + (r.value - q.value) * span_h])[1],
        )
        q = runoff.add(
            f"IF({s.text}>{_EMPTY_MM:.0E},({s.text}/{at.k})^(1/{at.p}),0)",
            (s.value / k) ** (1 / p) if s.value > _EMPTY_MM else 0,
        )
    for each in columns:
        page.fill(each.cells, each.formulas, "0.000")
    return columns


def _mean_runoff(store: list[_Live], length: _Live, first: int, last: int, step: Cells) -> Formula:
    """What arrived between two rows, less what the store kept of it."""
    rain, _, _, storage, _ = store
    before, after = storage.cell(first), storage.cell(last)
    spans = ",".join(f"{each.cells.at(first + 1)}:{each.cells.at(last)}" for each in (rain, length))
    rows = range(first + 1, last + 1)
    arrived_mm = sum(rain.formulas[row].value * length.formulas[row].value for row in rows)
    return Formula(
        f"(SUMPRODUCT({spans})-{after.text}+{before.text})/{step.at(0)}",
        (arrived_mm - after.value + before.value) / step.values[0],
    )
