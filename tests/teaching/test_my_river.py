"""The notebook my_river as its user meets it: steps, buttons and figures. nbval runs it whole."""

import json
import re
import tomllib

import nbformat
import numpy as np
import pandas as pd
import pytest
from IPython.core.interactiveshell import InteractiveShell
from matplotlib.text import Text

from course_lib import InputError
from course_lib._base.display import Table
from course_lib._base.errors import warn
from course_lib._base.notes import Weight, note
from course_lib.datasets import SYNTHETIC_AREA_KM2, synthetic_season
from course_lib.river import MissingInput, River
from course_lib.river._decisions import decisions_of
from course_lib.river._file import parse
from course_lib.river._listed_files import KEYS
from course_lib.teaching import _open_study, workbench
from course_lib.teaching.explorers import my_river as explore
from course_lib.teaching.plots import my_river as plots
from tools.editions import NOTEBOOKS

pytestmark = pytest.mark.filterwarnings("ignore::course_lib.CourseWarning")
EDITIONS = [NOTEBOOKS / "my_river.ipynb", NOTEBOOKS / "ja" / "my_river.ipynb"]


@pytest.fixture
def shown(monkeypatch, tmp_path):
    """What the steps display."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(_open_study, "_start", _open_study._Start())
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


def remove(box, line):
    box._list.children[line].children[0].click()
    return box._status.value


def folder_of(river):
    """Every file and folder of the study, with its content."""
    return {each: each.is_file() and each.read_bytes() for each in river.path.parent.rglob("*")}


def yearly(heading, years, first_value=100):
    rows = "".join(f"{year},{first_value + 7 * n}\n" for n, year in enumerate(years))
    return f"year,{heading}\n{rows}"


def daily(first, last):
    """Each year's wettest day has as many mm as years have passed since 1900."""
    days = pd.date_range(f"{first}-01-01", f"{last}-12-31", name="date")
    return pd.DataFrame({"rain_mm": (days.day_of_year == 200) * (days.year - 1900)}, days).to_csv()


def tile(west):
    return f"ncols 2\nnrows 2\nxllcorner {west}\nyllcorner 0\ncellsize 10\n1 2\n3 4\n"


def run(source, **names):
    exec(compile(source, "cell", "exec"), {"workbench": workbench} | names)


@pytest.mark.parametrize("path", EDITIONS, ids=["en", "ja"])
def test_the_stored_example_is_whole_and_its_samples_are_valid(path):
    cells = nbformat.read(path, as_version=4).cells
    outputs = [each.get("data", {}) for cell in cells for each in cell.get("outputs", [])]
    text = " ".join(each.get("text/plain", "") for each in outputs)
    assert not re.search(r"Waiting for an|Error to correct|データ待ち|エラー|/tmp|/home|:\\", text)
    assert sum("image/png" in each for each in outputs) >= 12
    samples = re.findall(r"```toml\n(.*?)```", "".join(cell.source for cell in cells), re.S)
    assert len(samples) >= 9
    for sample in samples:
        head = "" if "area_km2" in tomllib.loads(sample) else 'name = "A"\narea_km2 = 1\n'
        # What the panel writes there.
        sample = sample.replace("[terrain]", '[terrain]\ndem = "a"\nlongitude = 1\nlatitude = 1')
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
    assert [repr(each) for each in shown].count(f"鵡川 $1$, {SYNTHETIC_AREA_KM2:g} km²") > 15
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


@pytest.mark.parametrize("area", ["None", "４７２", "472 km2", "-1", "large"])
def test_after_a_failed_start_nothing_is_shown_or_saved_for_the_last_study(
    area, shown, monkeypatch
):
    shell = InteractiveShell()
    monkeypatch.setattr(_open_study, "running_shell", lambda: shell)
    shell.push({"workbench": workbench, "explore": explore})
    shell.run_cell('river = workbench.open_study("a", "A", 5)').raise_error()
    river = shell.user_ns["river"]
    panel, before = explore.add_files(river), folder_of(river)
    shell.run_cell("1 / 0")  # Any other cell may fail.
    step = "with workbench.step() as show: show(river)"
    assert shell.run_cell(step).success and len(shown) == 2

    assert not shell.run_cell(f'river = workbench.open_study("b", "B", {area})').success
    for cell in (step, "explore.add_files(river)"):
        assert "No study is open" in str(shell.run_cell(cell).error_in_exec)
    assert "No study is open" in upload(panel, "daily", "a.csv", daily(2000, 2000))
    assert len(shown) == 2 and folder_of(river) == before

    shell.run_cell('river = workbench.open_study("b", "B", "４７２")').raise_error()
    assert shell.run_cell(step).success and repr(shown[2]) == "B, 472 km²"


def test_each_panel_names_its_river_and_refuses_once_another_is_open(river):
    makers = "add_files", "discard", "floods", "decisions", "report_button"
    panels = files, discard, floods, decisions, report = [
        getattr(explore, each)(river) for each in makers
    ]
    other = workbench.open_study("other", "Other", 5)
    before = folder_of(river), folder_of(other)
    assert "other is open now" in upload(files, "daily", "a.csv", daily(2000, 2000))
    remove(files, 0)
    discard._start.value = "2020-06-05 03:00"
    decisions._controls["area_km2"].value = "7"
    for button in (discard._discard, floods._leave, decisions._save, report._write):
        button.click()
    for panel in panels:
        assert "鵡川" in panel._heading.value and "other is open now" in panel._status.value
    assert (folder_of(river), folder_of(other)) == before


def test_a_correction_in_the_start_cell_waits_for_its_button_and_every_result_says_so(empty, shown):
    river = workbench.open_study("study", "Mukawa", 472)
    (offer,) = shown
    assert river.area_km2 == SYNTHETIC_AREA_KM2
    run("with workbench.step() as show: show(river)", river=river)
    assert "Mukawa, 472 km², which is not applied" in repr(shown[1])
    offer._apply.click()
    assert (river.name, river.area_km2) == ("Mukawa", 472)
    shown.clear()
    workbench.open_study("study", " Mukawa", "４７２")
    assert not shown


def test_each_kind_of_file_reaches_its_key_and_leaves_it_without_being_deleted(empty, tmp_path):
    blank, box = empty.settings, explore.add_files(empty)
    synthetic_season().iloc[:48].to_csv(tmp_path / "mine.csv")
    box._path.value = f'"{tmp_path / "m*.csv"}"'
    box._copy.click()
    ring = [[133, 33], [133.3, 33], [133.3, 33.3], [133, 33]]
    upload(box, "outline", "b.geojson", json.dumps({"type": "Polygon", "coordinates": [ring]}))
    upload(box, "gaugings", "g.csv", "stage_m,discharge_m3s\n1,10\n2,40\n3,90\n4,160\n")
    upload(box, "maxima", "m.csv", yearly("daily_maximum_mm", range(1990, 2010)))
    upload(box, "peaks", "p.csv", yearly("discharge_m3s", range(1990, 2000), 500))
    assert "duration" in upload(box, "short", "s.csv", yearly("30 min", range(1990, 2010)))
    box._fields["intensity.minutes"].value = "３０"
    box._again.click()
    assert "Flow gauge, east" in upload(box, "dem", "a.asc", tile(0))
    box._fields["terrain.longitude"].value, box._fields["terrain.latitude"].value = "133", "３３.１"
    box._again.click()
    assert "projection" in box._status.value and not empty.settings.terrain
    box._fields["terrain.projection"].value = "EPSG:6672"
    box._again.click()
    upload(box, "dem", "b.asc", tile(20))
    assert "already" in upload(box, "record", "again.csv", (tmp_path / "mine.csv").read_text())
    box._kind.value = "dem"
    box._fields["terrain.longitude"].value = "133.5"
    box._change.click()

    terrain = empty.settings.terrain
    assert terrain.dem == ("dem/a.asc", "dem/b.asc")
    assert (terrain.longitude, terrain.latitude) == (133.5, 33.1)
    assert len(empty.as_read) == 48 and empty.outline.area == pytest.approx(0.045)
    assert empty.rating.a == pytest.approx((10,)) and empty.design_rain.maxima_mm.max() == 233
    assert empty.annual_peaks.max() == 563 and empty.settings.intensity.minutes == (30,)
    assert len(plots.gauges(empty).axes[0].patches) == 1

    before = folder_of(empty)
    assert "first remove" in upload(box, "outline", "c.geojson", "{}")
    assert "not from both" in upload(box, "daily", "d.csv", daily(2000, 2000))
    assert folder_of(empty) == before and len(box._list.children) == 8
    for _ in range(8):
        assert "No file was deleted" in remove(box, 0)
    empty.set("intensity.minutes", None)
    assert empty.settings == blank
    assert folder_of(empty) | {empty.path: before[empty.path]} == before


@pytest.mark.parametrize("kind", KEYS)
def test_a_pdf_is_refused_as_any_kind_and_leaves_nothing(kind, empty):
    box, before = explore.add_files(empty), folder_of(empty)
    box._kind.value = kind
    for key in ("terrain.longitude", "terrain.latitude") if kind == "dem" else ():
        box._fields[key].value = "33"
    status = upload(box, kind, "chart.pdf", "%PDF-1.7\n\0\1 stream\n%%EOF")
    assert "Error to correct" in status and status.count("chart.pdf") > 1
    assert folder_of(empty) == before and not box._answers


def test_files_of_one_kind_are_joined_one_after_another(empty):
    box = explore.add_files(empty)
    for kind in ("maxima", "daily"):
        for first in (1960, 1950, 1955):  # JMA gives every download the same name.
            status = upload(box, kind, "data.csv", daily(first, first + 4))
        assert "from 1950" in status and "to 1964" in status
        assert list(empty.design_rain.maxima_mm) == list(range(50, 65))
        for _ in range(3):
            remove(box, 0)
    for first in (1, 3, 5):
        rows = "".join(f"{stage},{10 * stage**2}\n" for stage in (first, first + 1))
        upload(box, "gaugings", "g.csv", f"stage_m,discharge_m3s\n{rows}")
    assert sorted(empty.rating.gaugings.stage_m) == [1, 2, 3, 4, 5, 6]


def test_sakatas_three_files_are_joined(empty, real_data):
    box = explore.add_files(empty)
    box._kind.value = "maxima"
    for path in sorted(real_data.glob("jma/sakata_r-d_*.csv")):
        box._path.value = str(path)
        box._copy.click()
    maxima_mm = empty.design_rain.maxima_mm
    assert (maxima_mm.index.min(), maxima_mm.idxmax(), maxima_mm.max()) == (1937, 2011, 171)


@pytest.mark.parametrize(
    ("rows", "answers"),
    [
        (("2020-06-13 01:00,1.5", "2020-06-13 02:00,3"), [{"quantity": "discharge_m3s"}]),
        (
            ("time,a,b", "2020-06-13 01:00,7,1.5", "2020-06-13 02:00,7,3"),
            [{"columns.discharge_m3s": "３", "columns.rain_mm": "a"}],
        ),
        (("time,discharge_m3s", "6/13 01:00,1.5", "6/13 02:00,3"), [{"year": "2020"}]),
        (
            ("05/06/2020 01:00,1.5", "05/06/2020 02:00,3"),
            [{"quantity": "discharge_m3s"}, {"day_first": True}],
        ),
    ],
)
def test_a_readers_question_is_answered_in_the_panel(rows, answers, empty):
    empty.set("files", ["*.csv"])  # It must not catch the new file, and read it without answers.
    (empty.path.parent / "h.csv").write_text("time,stage_m\n2020-06-13 01:00,1\n2020-06-13 02:00,1")
    box, before = explore.add_files(empty), folder_of(empty)
    upload(box, "record", "q.csv", "\n".join(rows))
    for answer in answers:
        assert folder_of(empty) == before and "river file" not in box._status.value
        for key, value in answer.items():
            box._answers[key].value = value
        box._again.click()
    flow_m3s = empty.as_read.discharge_m3s.dropna()
    assert list(flow_m3s) == [1.5, 3] and f"{flow_m3s.index[0]:%Y-%m}" == "2020-06"


def test_a_file_that_contradicts_a_listed_one_is_not_added_unasked(empty):
    box = explore.add_files(empty)
    for flow in (1, 2):
        upload(box, "record", "q.csv", f"time,流量\n2020-06-13 01:00,{flow}\n2020-06-13 02:00,1")
    assert list(box._answers) == ["duplicates"]
    box._cancel.click()
    assert [each.name for each in empty.path.parent.glob("record/*")] == ["q.csv"]


def test_a_study_whose_file_is_gone_opens_and_is_mended_in_the_panel(river, shown):
    stale = explore.add_files(river)
    (river.path.parent / "record.csv").unlink()
    box = explore.add_files(workbench.open_study("study"))
    assert "remove it from the list" in repr(shown[0])
    remove(box, 0)
    upload(box, "record", "d.csv", daily(2000, 2000))
    assert "changed meanwhile" in remove(stale, 0)
    assert [each.path for each in River.open("study").settings.files] == ["record/d.csv"]


def test_decisions_are_saved_with_their_reasons_and_undo_no_other_save(empty):
    empty.set("model.fixed", {"p": 0.6})
    panel = explore.decisions(empty)
    empty.set("min_peak_m3s", 30)  # As from an editor's tab.
    typed = {
        "name": "厚東川",
        "area_km2": "３２４.５",
        "design.return_period": "50",
        "model.store": "hoshi",
        "left_out_months": "３、4, 5",
        "reasons.return_period": '計画規模は "1/50" # C:\\new <b>',
    }
    for key, value in typed.items():
        panel._controls[key].value = value
    panel._save.click()
    saved = empty.settings
    assert (saved.name, saved.area_km2, saved.design.return_period) == ("厚東川", 324.5, 50)
    assert (saved.model.store, saved.model.fixed) == ("hoshi", None)
    assert (saved.left_out_months, saved.min_peak_m3s) == ((3, 4, 5), 30)
    assert saved.reasons.return_period == typed["reasons.return_period"]
    assert "held no more" in panel._status.value and "厚東川, 324.5" in panel._heading.value

    for key, wrong in [("area_km2", "1,200"), ("left_out_months", "13"), ("name", " ")]:
        panel = explore.decisions(empty)
        panel._controls["reasons.model"].value, panel._controls[key].value = "Better", wrong
        panel._save.click()
        assert "Error" in panel._status.value and empty.settings == saved


def test_a_reading_is_discarded_and_a_flood_left_out_with_reasons_and_both_taken_back(river):
    upload(explore.add_files(river), "daily", "d.csv", daily(1950, 1964))
    before, discarder, chooser = river.settings, explore.discard(river), explore.floods(river)
    chooser._reason.value = "The gauge failed"
    chooser._leave.click()
    for series, time, answer in [
        ("discharge_m3s", "2019-06-05 03:00", "no such reading"),
        ("discharge_m3s", "２０２０/6/5 3:00", "1 reading"),
        ("d.csv", "1963-07-19", "the largest 63"),
    ]:
        discarder._series.value, discarder._start.value = series, time
        discarder._reason.value = "A slip"
        discarder._discard.click()
        assert answer in discarder._status.value
    assert np.isnan(river.record.discharge_m3s["2020-06-05 03:00"])
    assert 63 not in river.design_rain.maxima_mm.to_numpy()
    reasons = [each.reason for each in decisions_of(river.settings)]
    assert reasons == ["The gauge failed", "A slip", "A slip"]

    panel, stale = explore.decisions(river), explore.decisions(river)
    panel._controls["repair.discard.1.reason"].value = "Snow"
    panel._undo["repair.discard.0.reason"].value = True
    panel._save.click()
    stale._controls["repair.discard.0.reason"].value = "Meant for the flow"
    stale._save.click()
    assert [(each.gauge, each.reason) for each in river.settings.repair.discard] == [
        ("d.csv", "Snow")
    ]
    for box in panel._undo.values():
        box.value = True
    panel._save.click()
    assert river.settings == before


@pytest.mark.parametrize(
    ("step", "link"),
    [
        ("design_flood", "Daily rain"),
        ("terrain", "DEM tiles"),
        ("annual_peaks", "Annual peak flows"),
        ("intensity_curves", "short rain"),
        ("ratings", "Gaugings"),
        ("network", "Sub-basins"),
    ],
)
def test_a_missing_input_links_to_the_place_that_takes_it(step, link, river, shown):
    run(f"with workbench.step(): river.{step}", river=river)
    ((cell, words),) = re.findall(r'cell-id=([\w-]+)">(.*?)</a>', shown[1]._repr_html_())
    assert link in words
    for path in EDITIONS:
        assert cell in [each.id for each in nbformat.read(path, as_version=4).cells]


def test_notes_come_gravest_first_with_the_remedy_for_this_reader(shown, monkeypatch):
    notes = [note(f"{each.name}.", each, in_file="Press.", in_script="f(x=1)") for each in Weight]
    expected = ("GRAVE. Press.", "CHECK. Press.", "RECORD. Press.")
    with workbench.step() as show:
        for each in notes:
            warn(each)
    assert tuple(each.text for each in shown) == expected
    with workbench.step() as show:
        warn(notes[0])
        show(Table((), [], tuple(notes)))
    assert [each.remarks for each in shown[3:]] == [expected]
    rows = [("floods", "warning", each) for each in notes]
    table = pd.DataFrame(rows, columns=["step", "kind", "text"], dtype=object)
    monkeypatch.setattr(River, "notes", table)
    assert tuple(text for _, text in workbench.notes(River.create("a", "A", 1)).rows) == expected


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
    river.set("floods.0.reason", "Typed in another panel")
    chooser._save.click()
    assert river.settings.floods[0].reason == "Typed in another panel"
    end = proposed.end[number] + pd.Timedelta(hours=5)

    chooser = explore.floods(River.open(river.path))
    assert chooser._explorer.result.end == end == river.floods[number].end
    assert f"f = {river.floods[number].runoff_ratio:.3f}" in chooser._explorer.readout
    chooser._reason.value = "Why it is left out"
    chooser._leave.click()
    assert len(river.floods) == len(proposed) - 1 and chooser._explorer is None
    chooser._take.click()
    assert river.floods[number].end == end and river.settings.floods[0].reason is None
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
