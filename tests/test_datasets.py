import numpy as np
import pandas as pd
import pytest

from course_lib import InputError
from course_lib.datasets import mukawa_1992, mukawa_1992_table


def test_the_record_is_72_regular_hours_that_end_at_24_00(record):
    assert record.index.equals(pd.date_range("1992-08-09 01:00", "1992-08-12 00:00", freq="h"))
    assert record.rain_mm.sum() == pytest.approx(181.740)


def test_the_corrected_record_agrees_with_table_1_2(record):
    np.testing.assert_array_equal(record, mukawa_1992_table("1.2")[record.columns])


def test_the_printed_table_differs_in_its_two_misprints_only(record):
    printed = mukawa_1992(as_printed=True)
    assert (printed != record).sum().sum() == 2
    assert printed.rain_mm["1992-08-09 23:00"] == 0.50
    assert printed.stage_m["1992-08-10 15:00"] == 41.77


def test_an_unknown_table_lists_the_known_ones():
    with pytest.raises(InputError, match=r"2\.3"):
        mukawa_1992_table("9")
