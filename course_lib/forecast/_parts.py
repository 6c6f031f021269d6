"""What a study may ask of the forecasts, beyond the public calls."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from course_lib.forecast._corrected import FILTER, Rehearsal, learn, squared_errors
from course_lib.forecast._forecaster import Forecaster


def rehearse(forecaster: Forecaster, record: pd.DataFrame) -> Rehearsal:
    """A past flood, ready to be given in `past` to forecasters with the same model and leads."""
    return forecaster._rehearsal_of(record)


def corrected_over_filter(floods: Sequence[Rehearsal]) -> float:
    """The ratio of their RMSEs on floods left out in turn, as a mean over the steps ahead."""
    corrected = sum(
        squared_errors(flood, learn([*floods[:number], *floods[number + 1 :]]))
        for number, flood in enumerate(floods)
    )
    filtered = sum(squared_errors(flood, FILTER) for flood in floods)
    return float(np.mean(np.sqrt(corrected / np.maximum(filtered, 1e-30))))
