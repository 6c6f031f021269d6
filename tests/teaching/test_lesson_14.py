"""Lesson 14: its functions written afresh, and what its folded answers claim."""

import numpy as np
import pandas as pd
import pytest

from course_lib import InputError
from course_lib.channel import rating
from course_lib.datasets import MUKAWA_END, MUKAWA_START, mukawa_1992, usgs_gaugings
from course_lib.runoff.separation import separate
from course_lib.teaching import check
from course_lib.teaching._rating import strips_m3s
from course_lib.teaching.explorers import rating_curves as explore
from tests.teaching.lesson_inputs import explorers_in, out_of_view, run_lesson
from tests.teaching.solutions import cells_of, solution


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


def printed_curve(capsys):
    (line,) = [each for each in capsys.readouterr().out.splitlines() if each.startswith("curve =")]
    names = {"Rating": rating.Rating}
    exec(line, names)
    return line, names["curve"]


def test_the_example_prints_the_line_that_lesson_15_holds(capsys, record):
    names = run_lesson("14", until="14-line-for-15")
    line, curve = printed_curve(capsys)
    assert line in cells_of(15)["15-input"]
    assert curve.discharge_m3s(57.99) == pytest.approx(2165.85, rel=0.01)
    assert record.query("stage_m == 53.95").discharge_m3s.tolist() == [129.39, 129.39]
    assert len(names["low"]) == 26 and names["extended_m3s"] == pytest.approx(3640, abs=1)


def own_station(folder, gaugings, flow_to_stage, size):
    """The Mukawa's flood from a basin of another size, as stages at this station."""
    record = mukawa_1992()
    gaugings.to_csv(folder / "gaugings.csv", index=False)
    stage_m = flow_to_stage(size * record.discharge_m3s)
    record[["rain_mm"]].assign(stage_m=stage_m).to_csv(folder / "flood.csv")
    return {
        "gaugings_file": folder / "gaugings.csv",
        "record_file": folder / "flood.csv",
        "area_km2": size * 949.5,
        "low_water_m": gaugings.stage_m.median(),
        "level_m": 0.9 * stage_m.max(),
    }


def bent_station(folder, size):
    """√(Q / size) rises by 8 a metre up to 2 m, and by 12 above."""
    corners_m, roots = [0, 2, 6], np.sqrt(size) * np.array([0, 16, 64])
    stage_m = np.linspace(0.5, 4.7, 15)
    gaugings = pd.DataFrame(
        {"stage_m": stage_m, "discharge_m3s": np.interp(stage_m, corners_m, roots) ** 2}
    )
    return own_station(folder, gaugings, lambda flow: np.interp(flow**0.5, roots, corners_m), size)


@pytest.mark.filterwarnings("ignore:.*Jones")  # The flattest slope is beyond the formula.
@pytest.mark.parametrize("size", [0.1, 10])
def test_the_lesson_finds_another_stations_curve_and_flood(tmp_path, capsys, size):
    names = run_lesson("14", **bent_station(tmp_path, size), slope=1 / 750, wave_speed_m_s=2.25)
    _, curve = printed_curve(capsys)
    assert curve.a == pytest.approx((64 * size, 144 * size), rel=1e-3)
    assert curve.breaks_m == pytest.approx((2,), abs=2e-3)
    assert names["rated_m3s"].max() == pytest.approx(size * 2165.85, rel=1e-3)
    mine = solution("my_rating")(
        names["record"].stage_m, curve.a, curve.b, np.array(curve.breaks_m)
    )
    assert mine == pytest.approx(names["rated_m3s"], rel=1e-3)
    assert names["rows"]["The curve"]["f"] == pytest.approx(0.6259, abs=1e-3)
    explorers = explorers_in(names)
    assert explorers[-1]._values() == {"slope": 1 / 750, "wave_speed_m_s": 2.25}
    assert [out_of_view(each) for each in explorers] == [[]] * 4


@pytest.mark.parametrize("river", ["provo", "chalk"])
def test_the_lesson_takes_real_gaugings(tmp_path, river):
    gaugings = usgs_gaugings(river)
    top_m3s, by_flow = gaugings.discharge_m3s.max(), gaugings.sort_values("discharge_m3s")

    def stage_of(flow_m3s):
        return np.interp(flow_m3s, by_flow.discharge_m3s, by_flow.stage_m)

    names = run_lesson("14", **own_station(tmp_path, gaugings, stage_of, top_m3s / 2165.85))
    assert names["rated_m3s"].max() == pytest.approx(top_m3s, rel=0.1)
    assert [out_of_view(each) for each in explorers_in(names)] == [[]] * 4


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"record_file": None}, "together"),
        ({"area_km2": 949.5}, "together"),
        ({"low_water_m": 54.1}, "gauged stage"),
        ({"level_m": 57.5}, "datum"),
        ({"start": "2024-07-01 03:00"}, "Choose start and end"),
        ({"slope": 500}, "fraction"),
    ],
)
def test_input_that_does_not_fit_together_is_refused(tmp_path, changes, message):
    with pytest.raises(InputError, match=message):
        run_lesson("14", **bent_station(tmp_path, 0.1) | changes)
