"""Lessons 12 and 13: the reader's functions, a missing gauge, and what the prose claims."""

from pathlib import Path

import nbformat
import numpy as np
import pandas as pd
import pytest
from matplotlib.text import Text

from course_lib.rainfall import areal
from course_lib.rainfall.losses import CHIKUGO, LossLaw
from course_lib.teaching import check

NOTEBOOKS = Path(__file__).resolve().parents[2] / "notebooks"


def run(lesson, ids, old="", new=""):
    (path,) = NOTEBOOKS.glob(f"{lesson}*.ipynb")
    names = {}
    for cell in nbformat.read(path, as_version=4).cells:
        if cell.id.removeprefix(f"{lesson}-") in ids:
            exec(cell.source.replace(old, new), names)
    return names


def test_lesson_12_with_a_missing_gauge(capsys):
    own = (
        "own_basin = [(0, 0), (9000, 0), (9000, 7000), (0, 7000)]\n"
        "own_gauge_xy = [(1000, 1000), (8000, 2000), (4000, 6000), (9000, 9000)]\n"
        "own_rain_mm = [80, np.nan, 120, 60]"
    )
    names = run("12", ["01", "03", "07", "thiessen", "13", "15", "19"], "own_rain_mm = []", own)
    given = names["gauge_xy"], names["rain_mm"], names["basin"]
    labels = [text.get_text() for text in names["plots"].isohyets(*given).findobj(Text)]
    assert "nan" not in capsys.readouterr().out and "nan" not in labels and "no value" in labels
    library_mm = areal.monte_carlo_mean(*given, points=10_000).mean_mm
    assert names["estimates_mm"].mean() == pytest.approx(library_mm)
    assert names["broken_mm"].max().max() < names["gauges_mm"].max().max()
    assert "nan" not in repr(areal.monte_carlo_mean(given[0], [np.nan] * 4, given[2]))


def test_leaving_out_each_swiss_gauge(real_data):
    table = pd.read_csv(real_data / "gauges/sic97.csv")
    errors_mm = areal.leave_one_out(table[["x_m", "y_m"]], table.rain_tenth_mm / 10)
    assert errors_mm.round(2).tolist() == [9.41, 6.28, 4.99, 4.88, 4.95]


def test_the_ranking_of_lesson_13():
    names = run("13", ["01", "10", "12", "18", "20"])
    base_m3s = names["peak_m3s"](names["base_mm"])[0]
    spans = {name: np.ptp(np.append(each, base_m3s)) for name, each in names["peaks_m3s"].items()}
    order = ["30 years", "Losses", "84 years", "pattern", "Model", "Time step", "Separation"]
    for word, name in zip(order, sorted(spans, key=spans.get, reverse=True), strict=True):
        assert word in name

    rain_mm = names["gross_mm"][:20]  # And the two safe sides.
    safe_mm = CHIKUGO.random_losses_mm(rain_mm, 1, 2000, 0, safe_side=True, each_step=True)
    assert round(CHIKUGO.step_losses_mm(rain_mm, 1).sum() - safe_mm.sum(axis=1).mean()) == 8
    assert round(0.8 * CHIKUGO.spread_mm(rain_mm, 1)[-1], 1) == 2.5


def idw_by(gaps, nearest_m=1e-9):
    def my_idw(gauge_xy, rain_mm, point_xy, power):
        weights = np.maximum(np.hypot(*(gauge_xy - point_xy).T), nearest_m) ** -power
        total_mm = np.nansum(rain_mm * weights, axis=1)
        return {
            "left out": total_mm / (np.isfinite(rain_mm) * weights).sum(axis=1),
            "zero": total_mm / weights.sum(),
            "ignored": rain_mm @ weights / weights.sum(),
        }[gaps]

    return my_idw


def losses_by(clock, carried=True):
    def my_losses(rain_mm, dt_h, c, a, b):
        start, losses_mm, last_mm = np.flatnonzero(rain_mm)[0], [0] * len(rain_mm), 0
        for i in range(start, len(rain_mm)):
            law_mm = c * sum(rain_mm[: i + 1]) ** a * clock(i, start, dt_h) ** b
            losses_mm[i] = np.clip(law_mm - (sum(losses_mm) if carried else last_mm), 0, rain_mm[i])
            last_mm = law_mm
        return losses_mm

    return my_losses


@pytest.mark.parametrize(
    ("number", "function", "reply"),
    [
        ("12.5", idw_by("left out"), "Right"),
        ("12.5", idw_by("left out", 1), "Right"),
        ("12.5", idw_by("left out", 0), "on a gauge"),
        ("12.5", idw_by("zero"), "counts as 0"),
        ("12.5", idw_by("zero", 0), "counts as 0"),
        ("12.5", idw_by("ignored"), "whole step NaN"),
        ("12.5", idw_by("ignored", 0), "whole step NaN"),
        ("13.5", lambda rain, dt, *law: LossLaw(*law).step_losses_mm(rain, dt), "Right"),
        ("13.5", losses_by(lambda i, start, dt: (i - start + 1) * dt), "Right"),
        ("13.5", losses_by(lambda i, start, dt: (i - start + 1) * dt, False), "forgotten"),
        ("13.5", losses_by(lambda i, start, dt: i - start + 1), "dt_h"),
        ("13.5", losses_by(lambda i, start, dt: (i + 1) * dt), "before the rain"),
        ("13.5", losses_by(lambda i, start, dt: (i - start) * dt), "one step short"),
    ],
)
def test_versions_that_a_reader_might_write(number, function, reply):
    assert reply in check(number, function).message
