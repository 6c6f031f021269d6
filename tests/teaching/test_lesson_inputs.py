import nbformat
import numpy as np
import pytest
from nbformat.v4 import new_code_cell, new_notebook

from course_lib import InputError, language
from course_lib.teaching import _style as style
from course_lib.teaching._explorer import Explorer, slider
from tests.teaching.lesson_inputs import explorers_in, out_of_view, run_lesson


@pytest.fixture
def lesson(tmp_path):
    set_up = """
from course_lib.teaching import require_range, start_lesson
from course_lib.teaching.explorers.storage_loops import linearity
start_lesson("ja")"""
    cells = [
        new_code_cell(set_up),
        new_code_cell("# Input cell\narea_km2 = 2", metadata={"tags": ["parameters"]}),
        new_code_cell('require_range("area_km2", area_km2, 1, 5)\n100 * area_km2', id="hectares"),
        new_code_cell("linearity()"),
    ]
    nbformat.write(new_notebook(cells=cells), tmp_path / "a.ipynb")
    return tmp_path / "a.ipynb"


def test_other_values_reach_the_later_cells(lesson):
    names = run_lesson(lesson, until="hectares", area_km2=3)
    assert names["Out"]["hectares"] == 300 and not explorers_in(names)
    assert language.get_language() == "en"
    with pytest.raises(InputError, match="area_km2 は 40"):
        run_lesson(lesson, area_km2=40)
    with pytest.raises(AssertionError, match="area_ha"):
        run_lesson(lesson, area_ha=3)


@pytest.mark.parametrize("draw", [False, True])
def test_figures_are_drawn_only_if_asked(lesson, draw):
    (explorer,) = explorers_in(run_lesson(lesson, draw=draw))
    assert "1.00" in explorer.readout
    assert (np.ptp(np.asarray(explorer._canvas.buffer_rgba())[..., :3]) > 0) == draw


@pytest.mark.parametrize("kind", ["line", "stairs", "dots", "level"])
@pytest.mark.parametrize("scale", ["linear", "log"])
def test_data_that_leave_their_axes_are_found(kind, scale):
    figure = style.new_figure(1.5)
    axes = figure.subplots()
    (line,), stairs = axes.plot([], []), axes.stairs([1], [1, 2])
    dots, level = axes.scatter([], []), axes.axhline(1)
    axes.plot([1, 50], [1, 1])
    axes.set(yscale=scale, xlim=(0, 3), ylim=(0.01, 5), xlabel="Hours", ylabel="Flow")

    def update(height):
        match kind:
            case "line":
                line.set_data([1, 2], [1, height])
            case "stairs":
                stairs.set_data([height])
            case "dots":
                dots.set_offsets([[1, height]])
            case "level":
                level.set_ydata([height] * 2)
        return ""

    explorer = Explorer(figure, {"height": slider("h", 2, 1, 8, 1)}, update, [line])
    (found,) = out_of_view(explorer, cropped=["Hours"])
    assert found.startswith("height = 8: y of axes 0 (Flow)") and found.endswith("to 8")
    assert out_of_view(explorer)[0].startswith("at the start: x")
    assert explorer.controls["height"].value == 2
