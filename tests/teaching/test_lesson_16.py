import numpy as np
import pandas as pd
import pytest

from benchmarks.network import river, storms
from course_lib import InputError, Kimura, RunoffModel
from course_lib.channel.routing import ChannelStorage
from course_lib.teaching import check
from course_lib.teaching.explorers import channels_and_dams as explore
from course_lib.teaching.plots import channels_and_dams as plots
from tests.teaching.lesson_inputs import explorers_in, out_of_view, run_lesson
from tests.teaching.solutions import solution


def test_the_diagram_of_a_large_river_has_a_row_a_node_and_stays_on_the_page():
    network = river(30)
    figure = plots.model_diagram(network)
    figure.canvas.draw()
    texts = [text for text in figure.axes[0].texts if text.get_text()]
    rows = {text.get_text(): text.get_position()[1] for text in texts}
    assert len({rows[name] for name in network.parts}) == 48
    assert all(rows[name] < rows[below] for name, (_, below) in network.parts.items() if below)
    assert max(text.get_window_extent().x1 for text in texts) < figure.bbox.x1


def test_each_chosen_node_gets_its_own_hydrograph():
    run = river(10).simulate(storms(1)[0], 1)
    first, _ = plots.node_hydrographs(run, nodes=["dam 0", "reach 4"]).axes
    assert np.array_equal(first.lines[0].get_ydata(), run.table["dam 0"])
    with pytest.raises(InputError, match="Choose the nodes"):
        plots.node_hydrographs(run, nodes=["dam 9"])
    with pytest.raises(InputError, match="needs one dam"):
        explore.dam_rule(river(10), storms(1)[0], 1, "basin 0a")


@pytest.mark.parametrize(("capped", "status"), [(True, "right"), (False, "slip")])
def test_a_dam_written_another_way(capped, status):
    def my_dam(inflow_m3s, dt_h, start_m3s, rate, most_m3s, capacity_m3):
        releases, volumes = [], [0]
        for inflow in inflow_m3s:
            release = inflow if inflow < start_m3s else start_m3s + rate * (inflow - start_m3s)
            volume = volumes[-1] + (inflow - min(release, most_m3s)) * dt_h * 3600
            volumes.append(min(volume, capacity_m3) if capped else volume)
            releases.append(inflow - (volumes[-1] - volumes[-2]) / dt_h / 3600)
        return releases, volumes[1:]

    assert check("16.5", my_dam).status == status


def river_times(size):
    """The same river with every flow and volume multiplied, and so every peak."""

    def basin(k, lag_h, area_km2):
        area_km2 *= size
        return RunoffModel(
            Kimura(k, 0.4, lag_h), area_km2, losses=0.75, baseflow_m3s=0.04 * area_km2
        )

    return {
        "mountains": basin(30, 1, 300),
        "tributary": basin(22, 0.5, 160),
        "hills": basin(20, 0.3, 60),
        "gorge": ChannelStorage(25 * size**0.4, 0.6, 0.5),
        "plain": ChannelStorage(40 * size**0.4, 0.6, 0.5),
        "volumes_m3": [size * each for each in (0, 8e6, 20e6, 38e6)],
        "start_m3s": 300 * size,
        "most_m3s": 600 * size,
        "design_m3s": 2600 * size,
    }


@pytest.mark.parametrize("size", [0.1, 10])
def test_a_river_of_another_size_has_peaks_in_proportion(size):
    names = run_lesson("16", **river_times(size))
    assert names["run"].peaks_m3s["town"] == pytest.approx(1557 * size, rel=1e-3)
    assert names["natural"].peaks_m3s["town"] == pytest.approx(2289 * size, rel=1e-3)
    assert names["harder_run"].peaks_m3s["dam"] == pytest.approx(832 * size, rel=1e-3)
    assert [out_of_view(each) for each in explorers_in(names)] == [[], []]
    rule = 300 * size, 0.3, 600 * size, 30e6 * size
    release_m3s, _ = solution("my_dam")(names["inflow_m3s"], 1 / 6, *rule)
    np.testing.assert_allclose(release_m3s, names["release_m3s"])


def test_a_dam_that_is_far_too_small_is_overtopped_within_the_picture():
    names = run_lesson("16", mountains=river_times(10)["mountains"], storm_mm=400)
    explorer = explorers_in(names)[1]
    assert "Overtopped" in explorer.readout and out_of_view(explorer) == []


def test_the_stated_release_is_the_drawn_one_in_an_emergency():
    names = run_lesson("16", until="16-run", storm_mm=400)
    hourly_mm = names["rain_mm"].reshape(-1, 6).sum(axis=1)
    explorer = explore.dam_rule(names["river"], hourly_mm, 1, "tributary")
    drawn_m3s = explorer._figure.axes[0].lines[1].get_ydata().max()
    assert drawn_m3s == pytest.approx(names["run"].peaks_m3s["dam"], rel=2e-3)
    assert f"Release {drawn_m3s:,.0f}" in explorer.readout and "Emergency" in explorer.readout


def test_wilsons_flood_gives_its_known_constants(real_data):
    flood = pd.read_csv(real_data / "routing/wilson_flood.csv")
    upper_m3s, lower_m3s = flood.inflow_m3s.tolist(), flood.outflow_m3s.tolist()
    names = run_lesson("16", upper_m3s=upper_m3s, lower_m3s=lower_m3s, flood_dt_h=6)
    k_h, x = names["fitted"].k_h, names["fitted"].x
    assert (k_h, x) == pytest.approx((29.16, 0.221), rel=3e-3)
    np.testing.assert_allclose(solution("my_reaches")(upper_m3s, 6, k_h, x, 1), names["routed_m3s"])
    explorer = explorers_in(names)[0]
    assert explorer.controls["k_h"].value == k_h and out_of_view(explorer) == []


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"storm_mm": 2800}, "works from 20 to 1500"),
        ({"upper_m3s": [1, 5, 2]}, "or none of them"),
        ({"hills": 60}, "each as a RunoffModel"),
        ({"volumes_m3": [0, 8e6, 2e6, 38e6]}, "does not rise"),
    ],
)
def test_input_beyond_the_lesson_is_refused(values, message):
    with pytest.raises(InputError, match=message):
        run_lesson("16", **values)
