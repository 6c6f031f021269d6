import numpy as np
import openpyxl
import pandas as pd
import pytest

from course_lib import Kimura, RunoffModel


@pytest.mark.parametrize(("count", "fits"), [(12, 12), (14, 6)])
def test_many_floods_are_left_out_in_groups_and_the_highest_drawn(study, quiet, count, fits):
    times = pd.date_range("2020-06-01", periods=100 * count, freq="h", name="time")
    rain_mm = np.zeros((count, 100))
    rain_mm[:, 20:24] = np.random.default_rng(0).permutation(20 + np.arange(count))[:, None]
    flow_m3s = RunoffModel(Kimura(5, 1, 1), 36, 0.6, 1).simulate(rain_mm.ravel(), 1).discharge_m3s
    record = pd.DataFrame({"rain_mm": rain_mm.ravel(), "discharge_m3s": flow_m3s}, times)
    text = 'files = ["a.csv"]\n[model]\nfixed = {p = 1, lag_h = 1, f1 = 1}\n'
    river = study(text + '[forecast]\nmethod = "persistence"\n', 36, a=record)
    book = openpyxl.load_workbook(river.report(progress=False))
    tested = river.left_out["kimura"]
    assert len(tested.fits) == count and len(set(tested.fits)) == fits

    sheet = book["5 Models and errors"]
    chapter = str(list(sheet.values))
    assert (f"{count} floods were dealt into 6 groups" in chapter) == (count > 12)
    assert (f"The 12 highest of the {count} floods" in chapter) == (count > 12)
    assert len(sheet._charts) == 12
    highest = tested.table.peak_m3s.nlargest(12).index.sort_values()
    for chart, number in zip(sheet._charts, highest, strict=True):
        for series, name in zip(chart.series, ["observed_m3s", "computed_m3s"], strict=False):
            cells = sheet[series.val.numRef.f.partition("!")[2].replace("$", "")]
            drawn_m3s = [cell.value for (cell,) in cells]
            assert drawn_m3s == pytest.approx(tested.hydrographs[number][name].tolist())
