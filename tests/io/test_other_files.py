"""Files with preambles, drifting or uneven times, fiscal years, and in old or GIS formats."""

import shutil
import subprocess
import zipfile

import numpy as np
import pandas as pd
import pytest
import shapefile
from rasterio.crs import CRS

from course_lib import CourseWarning, InputError
from course_lib.io import read_annual_maxima, read_gaugings, read_outline, read_record
from tests.io.test_layouts_of_offices import CASES
from tests.io.test_records_remedies import offered

pytestmark = pytest.mark.filterwarnings("ignore::course_lib.CourseWarning")


@pytest.mark.parametrize(
    ("name", "count", "total"),
    [
        ("daily_rain_hourmax.csv", 365, 8113),
        ("excel_fill_drift.xlsx", 130, 129),
        ("乙山_2021_07_05.csv", 144, 72),
    ],
)
def test_it_reads_with_no_question(name, count, total):
    rain_mm = read_record(CASES / name).rain_mm
    assert (rain_mm.count(), rain_mm.sum()) == (count, total)


@pytest.mark.parametrize(
    ("name", "total"),
    [
        ("rdb_daily.txt", 1055),
        ("semicolons_hhmm_original.txt", 755),
        ("preamble_with_dates.csv", 60),
        ("preamble_first_last.csv", 60),
    ],
)
def test_the_answer_to_one_question_reads_it(name, total):
    (answer,) = offered(read_record, CASES / name)
    answer = eval(repr(answer).replace("rain_mm", "discharge_m3s"))  # As the question allows.
    flow = read_record(CASES / name, **answer).discharge_m3s
    assert (flow.count(), flow.sum(), str(flow.index[0].date())) == (10, total, "2021-07-01")


@pytest.mark.parametrize(
    ("name", "arguments"),
    [
        ("annual_daily_maximum_word_order.csv", {"duration_h": 24}),
        ("amedas_annual_page.tsv", {"duration_h": 24}),
        ("peaks_two_in_one_calendar_year.csv", {"quantity": "discharge_m3s"}),
        ("peaks_flow_and_stage_no_heading.txt", {"quantity": "discharge_m3s"}),
    ],
)
def test_twelve_years_of_maxima(name, arguments):
    if "no_heading" in name:
        (answer,) = offered(read_annual_maxima, CASES / name, **arguments)
        arguments = arguments | answer
    maxima = read_annual_maxima(CASES / name, **arguments)
    assert maxima.index.tolist() == [*range(2001, 2013)] and maxima.sum() == 1345


def test_a_year_of_drift_is_undone():
    hours = pd.date_range("2021-01-01", periods=8760, freq="h")
    drifted = hours - pd.to_timedelta(5 * np.arange(8760), "ms")
    text = pd.Series(1.0, drifted, name="rain").rename_axis("time").to_csv()
    assert read_record(text.encode()).index.equals(hours)


def test_stage_at_uneven_times_is_put_on_the_hour():
    path = CASES / "stage_at_uneven_times.csv"
    assert offered(read_record, path) == [{"dt_h": 1}]
    with pytest.warns(CourseWarning, match="uneven times.*1.84"):
        stage_m = read_record(path.read_bytes() + b"2021/07/05 20:00,0.3", dt_h=1).stage_m
    read = [156, 243, 290, 312, 400, 545], [0.45, 0.61, 1.2, 1.84, 1.31, 0.77]
    wanted = [*np.interp(range(180, 541, 60), *read), *[np.nan] * 10, 0.3]
    np.testing.assert_allclose(stage_m, wanted)
    with pytest.raises(InputError, match="not a regular step"):  # Rain is never spread so.
        read_record(path.read_text("utf-8-sig").replace("水位(m)", "雨量").encode(), dt_h=1)


def test_an_old_workbook_gives_what_the_new_one_gives(need, tmp_path):
    need(shutil.which("soffice"), "LibreOffice")
    readers = {"excel_fill_drift": read_record, "gaugings_and_hq_table": read_gaugings}
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    books = [CASES / f"{name}.xlsx" for name in readers]
    command = ["soffice", profile, "--headless", "--convert-to", "xls", *books]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    for name, read in readers.items():
        pd.testing.assert_frame_equal(read(tmp_path / f"{name}.xls"), read(CASES / f"{name}.xlsx"))
    with pytest.raises(InputError, match="damaged or has a password"):
        read_record((tmp_path / "excel_fill_drift.xls").read_bytes()[:700])


def test_a_zipped_shapefile():
    outline = read_outline(CASES / "basin_shapefile.zip", projection="EPSG:6668")
    assert outline.bounds == pytest.approx((135, 35, 135.1, 35.1))
    assert outline.area == pytest.approx(0.01)


@pytest.mark.parametrize("encoding", ["cp932", "utf-8"])
def test_a_shapefile_in_plane_coordinates_with_japanese_names(tmp_path, encoding):
    with shapefile.Writer(tmp_path / "w", encoding=encoding) as writer:
        writer.field("NAME", "C")
        for name, west_m in [("甲川流域", 0), ("乙川流域", 5000)]:
            writer.poly([[(west_m, 0), (west_m, 900), (west_m + 900, 900), (west_m, 0)]])
            writer.record(name)
    (tmp_path / "w.prj").write_text(CRS.from_epsg(6677).to_wkt(version="WKT1_ESRI"))
    parts = sorted(tmp_path.iterdir())
    with zipfile.ZipFile(tmp_path / "all.zip", "w") as archive:
        for part in parts:
            archive.write(part, f"folder/{part.name}")
    for source in (tmp_path / "w.shp", parts, tmp_path / "all.zip"):
        corner = read_outline(source, feature="甲川流域").bounds[:2]
        assert corner == pytest.approx((139 + 50 / 60, 36))  # The origin of zone IX.
    with pytest.raises(InputError, match="Give its projection"):
        read_outline((tmp_path / "w.shp").read_bytes())
