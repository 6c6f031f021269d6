"""The notebook my_river as its user meets it: steps, buttons and figures. nbval runs it whole."""

import json
import re
import tomllib

import nbformat
import numpy as np
import pandas as pd
import pytest
from matplotlib.text import Text

from course_lib import InputError
from course_lib._base.errors import warn
from course_lib.datasets import SYNTHETIC_AREA_KM2, synthetic_season
from course_lib.river import MissingInput, River
from course_lib.river._file import parse
from course_lib.teaching import workbench
from course_lib.teaching.explorers import my_river as explore
from course_lib.teaching.plots import my_river as plots
from tools.editions import NOTEBOOKS

pytestmark = pytest.mark.filterwarnings("ignore::course_lib.CourseWarning")
EDITIONS = [NOTEBOOKS / "my_river.ipynb", NOTEBOOKS / "ja" / "my_river.ipynb"]


@pytest.fixture
def shown(monkeypatch, tmp_path):
    """What the steps display."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(workbench, "display", (shown := []).append)
    return shown


@pytest.fixture
def empty(shown):
    return workbench.open_study("study", "鵡川 $1$", SYNTHETIC_AREA_KM2)


def add(river, table):
    river.add_files({"name": "record.csv", "content": table.to_csv().encode()})
    return river


@pytest.fixture
def river(empty):
    return add(empty, synthetic_season().loc[:"2020-08-10"].interpolate())


def upload(box, kind, name, text):
    box._kind.value = kind
    file = {"name": name, "type": "", "size": 0, "last_modified": pd.Timestamp(0, tz="UTC")}
    box._upload.value = [file | {"content": memoryview(text.encode())}]
    return box._status.value


@pytest.mark.parametrize("path", EDITIONS, ids=["en", "ja"])
def test_the_stored_example_is_whole_and_its_samples_are_valid(path):
    cells = nbformat.read(path, as_version=4).cells
    outputs = [each.get("data", {}) for cell in cells for each in cell.get("outputs", [])]
    text = " ".join(each.get("text/plain", "") for each in outputs)
    assert not re.search(r"Waiting for an|Error to correct|データ待ち|エラー|/tmp|/home|:\\", text)
    assert sum("image/png" in each for each in outputs) >= 12
    samples = re.findall(r"```toml\n(.*?)```", "".join(cell.source for cell in cells), re.S)
    assert len(samples) >= 14
    for sample in samples:
        head = "" if "area_km2" in tomllib.loads(sample) else 'name = "A"\narea_km2 = 1\n'
        parse(path, (head + sample).encode())


def test_a_study_with_no_files_runs_to_the_end_and_asks_once(empty, shown):
    before = empty.path.read_bytes()
    names = {}
    for cell in nbformat.read(EDITIONS[0], as_version=4).cells:
        if cell.cell_type == "code":
            source = cell.source.replace('folder = ""', 'folder = "study"')
            exec(compile(source.replace("start_lesson(", "dict("), cell.id, "exec"), names)
    asked = [repr(each) for each in shown if "no files yet" in repr(each)]
    assert len(asked) > 10 and ["Download" in each for each in asked].count(True) == 1
    assert empty.path.read_bytes() == before
    assert [each.name for each in empty.path.parent.iterdir()] == ["river.toml"]


def test_an_error_is_not_a_missing_input_and_a_bug_is_not_hidden(shown):
    for error in (MissingInput("No rain."), InputError("Wrong <b>.")):
        with workbench.step():
            warn("Look.")
            raise error
    assert [each.kind for each in shown] == ["missing", "warning", "error", "warning"]
    assert "&lt;b&gt;" in shown[2]._repr_html_()
    with pytest.raises(ZeroDivisionError), workbench.step():
        1 / 0  # noqa: B018


@pytest.mark.parametrize("given", [("a", "", 5), ("", "A", 5), ("a", "A", None), ("a", "A", -1)])
def test_half_a_study_stops_and_is_never_the_example(given, shown, tmp_path):
    with pytest.raises(InputError) as refusal:
        workbench.open_study(*given)
    assert refusal.value._render_traceback_() == [str(refusal.value)]
    assert not list(tmp_path.iterdir())


def test_the_file_wins_over_the_cell_and_says_so(empty):
    with pytest.warns(UserWarning, match="edit its river.toml"):
        assert workbench.open_study("study", "Other", 5).area_km2 == SYNTHETIC_AREA_KM2


def test_each_kind_of_file_reaches_its_key(empty, tmp_path):
    empty.set("files", ["*.csv"])
    box = explore.add_files(empty)
    synthetic_season().iloc[:48].to_csv(tmp_path / "mine.csv")
    box._path.value = f'"{tmp_path / "m*.csv"}"'
    box._copy.click()
    ring = [[133, 33], [133.3, 33], [133.3, 33.3], [133, 33]]
    upload(box, "outline", "b.geojson", json.dumps({"type": "Polygon", "coordinates": [ring]}))
    upload(box, "gaugings", "g.csv", "stage_m,discharge_m3s\n1,10\n2,40\n3,90\n4,160\n")
    years = "".join(f"{1990 + n},{100 + 7 * n}\n" for n in range(20))
    upload(box, "maxima", "m.csv", f"year,daily_maximum_mm\n{years}")
    assert "longitude" in upload(box, "dem", "a.asc", "1")
    box._position["longitude"].value, box._position["latitude"].value = "133.1", "３３.１"
    for name in ("a.asc", "b.asc", "a.asc"):
        upload(box, "dem", name, name)

    assert empty.settings.terrain.dem == ("dem/a.asc", "dem/b.asc")
    assert empty.settings.terrain.latitude == 33.1
    assert len(empty.as_read) == 48 and empty.outline.area == pytest.approx(0.045)
    assert empty.rating.a == pytest.approx((10,)) and empty.design_rain.maxima_mm.max() == 233
    assert len(plots.gauges(empty).axes[0].patches) == 1

    before = empty.path.read_bytes()
    assert "Error" in upload(box, "outline", "rain.csv", "time,rain_mm\n")
    assert "was kept" in upload(box, "gaugings", "h.csv", "水位,流量\n1,1\n2,4\n3,9\n")
    assert empty.path.read_bytes() == before


def test_no_real_file_gets_into_the_example(shown):
    river = River.create("example-river", "Example", 1)
    river.set("synthetic", True)
    assert "nothing was added" in upload(explore.add_files(river), "record", "a.csv", "1")
    assert not river.settings.files


def test_a_moved_flood_is_kept_through_leaving_out_and_taking_back(river):
    proposed, chooser = river.floods.table, explore.floods(river)
    number = proposed.peak_m3s.idxmax()
    chooser._explorer.controls["end"].index += 5
    assert not river.settings.floods
    chooser._save.click()
    end = proposed.end[number] + pd.Timedelta(hours=5)

    chooser = explore.floods(River.open(river.path))
    assert chooser._explorer.result.end == end == river.floods[number].end
    assert f"f = {river.floods[number].runoff_ratio:.3f}" in chooser._explorer.readout
    chooser._leave.click()
    assert len(river.floods) == len(proposed) - 1 and chooser._explorer is None
    chooser._take.click()
    assert river.floods[number].end == end
    chooser._reset.click()
    assert river.floods.table.equals(proposed) and not river.settings.floods


def test_a_start_can_go_before_the_storm_and_the_readout_is_what_is_saved(river):
    chooser = explore.floods(river)
    number, storm = chooser._number(), river.floods.records[chooser._number()].index[0]
    chooser._explorer.controls["start"].index = 0
    seen = chooser._explorer.result
    chooser._save.click()
    assert seen.start < storm and river.floods[number].runoff_ratio == seen.runoff_ratio
    assert river.floods[number].initial_loss_mm == seen.initial_loss_mm


def test_a_season_that_is_taken_back_is_not_one_flood(river):
    proposed = river.floods.table
    assert len(proposed) > 2
    river.set_flood(proposed.start[0], proposed.end[1], use=False)
    chooser = explore.floods(river)
    chooser._choice.index = 0
    chooser._take.click()
    assert river.floods.table.equals(proposed)


def test_only_the_button_writes_the_report_and_a_refusal_is_shown(empty, monkeypatch):
    calls = []

    def report(river, out):
        calls.append(out)
        if len(calls) > 1:
            raise InputError("It is open in Excel.")
        return out

    monkeypatch.setattr(River, "report", report, raising=False)
    panel = explore.report_button(empty)
    assert not calls
    panel._write.click()
    assert calls == [empty.path.parent / "report.xlsx"] and "Done" in panel._status.value
    panel._write.click()
    assert "open in Excel" in panel._status.value


@pytest.mark.parametrize(("gap", "panels"), [(None, 3), (slice("2011-02", "2012-11"), 2)])
def test_every_reading_of_a_long_record_is_drawn_once(empty, gap, panels):
    days = pd.date_range("2010-12-01" if gap is None else "2011-01-01", "2012-12-31")
    flow = pd.DataFrame({"discharge_m3s": 5.0 + np.arange(len(days)) % 7}, days.rename("time"))
    flow = flow.drop(flow.loc[gap].index) if gap else flow
    curves = plots.record(add(empty, flow)).axes[::2]
    assert len(curves) == panels
    assert sum(axes.lines[0].get_ydata().sum() for axes in curves) == flow.discharge_m3s.sum()


def test_a_figure_bears_any_name_and_calls_no_synthetic_flood_observed(river):
    river.set("synthetic", True)
    figure = plots.floods(river)
    figure.canvas.draw()  # A glyph that the fonts lack is an error.
    assert figure.get_suptitle() == "鵡川 $1$ (synthetic)"
    assert len(figure.axes) == 2 * len(river.floods)
    assert "Observed" not in [text.get_text() for text in figure.findobj(Text)]


def test_repairs_are_shown_in_words_and_marked_at_their_time(river):
    river.set("repair.discard", [{"quantity": "discharge_m3s", "start": "2020-06-05 03:00"}])
    assert re.search("Discharge +2020-06-05 03:00.*discarded", repr(workbench.repairs(river)))
    (mark,) = [
        each for each in plots.record(river).axes[-1].lines if each.get_label() == "Discarded"
    ]
    assert list(mark.get_xdata()) == [np.datetime64("2020-06-05T03:00")]
