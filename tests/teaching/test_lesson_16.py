import numpy as np
import pytest

from benchmarks.network import river, storms
from course_lib import InputError
from course_lib.teaching import check
from course_lib.teaching.explorers import channels_and_dams as explore
from course_lib.teaching.plots import channels_and_dams as plots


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
