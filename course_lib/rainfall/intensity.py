"""Rain intensity by duration, and the design flood of a small basin.

    r = a / (tⁿ + b),    Q = f r A / 3.6

r is the mean intensity (mm/h) of the wettest t minutes. With t at the basin's time of
concentration, it gives the peak Q (m³/s) from the area A (km²) and the runoff coefficient f.

`analyse` goes from a record to a `Curve` for each return period, and `centre_peaked_mm` from a
curve to a storm. The constants of the times of concentration are those customary in Japan:
check them against your office's standard.
"""

from course_lib.rainfall._intensity_curve import FORMULAS, Curve, centre_peaked_mm, fit
from course_lib.rainfall._intensity_rational import (
    kadoya_minutes,
    kraven_minutes,
    pwri_minutes,
    rational_hydrograph_m3s,
    rational_peak_m3s,
)
from course_lib.rainfall._intensity_table import Analysis, analyse, maxima_by_duration

__all__ = [
    "FORMULAS",
    "Analysis",
    "Curve",
    "analyse",
    "centre_peaked_mm",
    "fit",
    "kadoya_minutes",
    "kraven_minutes",
    "maxima_by_duration",
    "pwri_minutes",
    "rational_hydrograph_m3s",
    "rational_peak_m3s",
]
