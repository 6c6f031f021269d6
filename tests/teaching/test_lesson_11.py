"""Lesson 11's figures and explorer take a RunoffModel, whatever its store and its losses."""

from dataclasses import replace

import pytest

from course_lib import Hoshi, Kimura, Linear, RunoffModel, Slope, Soil
from course_lib.design_flood import DOKI
from course_lib.rainfall.losses import CHIKUGO
from course_lib.teaching.explorers.design_flood import flood_frequency
from course_lib.teaching.plots.design_flood import three_storms


@pytest.mark.parametrize(
    ("store", "losses", "control", "more_loss"),
    [
        (Hoshi(21.7, 112.9, 0.6, 0.4648), 0.63, "ratio", 0.3),
        (Kimura(20.1, 0.35, 1), 0.63, "ratio", 0.3),
        (Linear(12), CHIKUGO, "loss", 1.5),
        (Slope(100, 1000, 0.26, Soil(0.3, 5 / 3, 0.015, 0.2, 0.1)), None, "ratio", 0.3),
    ],
)
def test_more_loss_gives_a_smaller_design_flood(store, losses, control, more_loss):
    study = replace(DOKI, model=RunoffModel(store, DOKI.area_km2, losses, baseflow_m3s=5))
    explorer = flood_frequency(study)
    before_m3s = float(explorer.readout.split()[6])
    explorer.controls[control].value = more_loss
    assert 5 < float(explorer.readout.split()[6]) < 0.8 * before_m3s
    flow_m3s = three_storms(study, 325).axes[3].lines[0].get_ydata()
    assert flow_m3s.min() >= 5 and flow_m3s[-1] < flow_m3s.max()
