"""Lesson 14: its functions written afresh, and what its folded answers claim."""

import numpy as np
import pytest

from course_lib.channel import rating
from course_lib.datasets import MUKAWA_END, MUKAWA_START, usgs_gaugings
from course_lib.runoff.separation import separate
from course_lib.teaching import check
from course_lib.teaching._rating import strips_m3s
from course_lib.teaching.explorers import rating_curves as explore


def readout(explorer, **values):
    for name, value in values.items():
        explorer.controls[name].value = value
    return explorer.readout


def test_mannings_formula_in_round_numbers():
    # 8 m deep: v = 4 × 0.02 / 0.04 = 2 m/s. 1 m deep: v = 0.02 / 0.05 = 0.4 m/s. One strip is dry.
    section = np.array([[10, 100, 50], [0, 7, 9], [0.04, 0.05, 0.05]])
    assert strips_m3s(8, *section, 0.0004) == pytest.approx(2 * 80 + 0.4 * 100)


def test_the_readers_rating_curve():
    def version(depth):
        def my_discharge(stage_m, a, b, breaks_m):
            flow_m3s = a[0] * depth(stage_m + b[0]) ** 2
            for i, break_m in enumerate(breaks_m, 1):
                flow_m3s = np.where(stage_m >= break_m, a[i] * (stage_m + b[i]) ** 2, flow_m3s)
            return flow_m3s

        return my_discharge

    assert check("14.5", version(lambda depth_m: depth_m.clip(0))).status == "right"
    assert "rises again" in check("14.5", version(abs)).message


def test_the_readers_section():
    def version(power):
        return lambda stage_m, width_m, bed_m, n, slope: sum(
            w * (stage_m - y) ** power * slope**0.5 / roughness
            for w, y, roughness in zip(width_m, bed_m, n, strict=True)
            if y < stage_m
        )

    assert check("14.6", version(5 / 3)).status == "right"
    assert "area" in check("14.6", version(2 / 3)).message
    assert check("14.6", version(2)).status == "wrong"


def test_what_the_reader_should_have_seen(record):
    curve = rating.fit(record.stage_m, record.discharge_m3s, 2)
    assert "a = 41.2" in readout(explore.break_point(usgs_gaugings()), break_m=2.2)
    assert "+14.8%" in readout(explore.loop(curve, record.stage_m[8:40]), slope=1 / 5000)
    assert "3,640 m³/s (+68%)" in explore.extension(record, 54.1).readout
    flood = separate(record, 949.5, MUKAWA_START, MUKAWA_END)
    errors = explore.rating_error(record, flood, curve, 57.5)
    assert "-0.25 m" in errors.readout
    assert "in 0 steps, truly in 6" in readout(errors, error_percent=21)
