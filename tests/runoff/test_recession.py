import numpy as np
import pandas as pd
import pytest

from course_lib import InputError
from course_lib.runoff.recession import fit_recession


@pytest.mark.parametrize("hour", [24, 25])
def test_the_mukawa_breaks_at_hours_31_and_43(record, hour):
    recession = fit_recession(record, record.index[hour - 1])
    assert recession.breaks == (record.index[31 - 1], record.index[43 - 1])


@pytest.mark.parametrize(("edges", "constants"), [([9, 25], [4, 15, 60]), ([17], [5, 40])])
def test_recovers_exact_lines(edges, constants):
    times = pd.date_range("2020-01-01", periods=61, freq="30min")
    fall = np.repeat(0.5 / np.array(constants), np.diff([0, *edges, 60]))
    record = pd.DataFrame({"discharge_m3s": 900 * np.exp(-np.append(0, fall.cumsum()))}, times)
    recession = fit_recession(record, times[0], lines=len(constants))
    assert recession.breaks == tuple(times[edges])
    assert recession.time_constants_h == pytest.approx(constants)
    np.testing.assert_allclose(recession.discharge_m3s, record.discharge_m3s)


def test_bad_input_names_the_cause(record):
    with pytest.raises(InputError, match="longer recession"):
        fit_recession(record, record.index[-4])
    with pytest.raises(InputError, match="2 or 3"):
        fit_recession(record, record.index[24], lines=4)
    record.iloc[-1] = 0
    with pytest.raises(InputError, match="no logarithm"):
        fit_recession(record, record.index[24])
