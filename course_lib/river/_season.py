"""Months that a study leaves out, such as those of snowmelt."""

from collections.abc import Sequence

import pandas as pd


def in_season(series: pd.Series, left_out_months: Sequence[int]) -> pd.Series:
    """Rain or flow with 0 in those months, gaps included, so that they hold no year's maximum."""
    return series.mask(series.index.month.isin(left_out_months), 0) if left_out_months else series
