"""How far a filter trusts the model, the gauge and the rain."""

from dataclasses import dataclass, fields

from course_lib._base.checks import check_number


@dataclass(frozen=True)
class Noise:
    """Standard deviations, as shares: 0.1 is 10%. They mean the same on any time step.

    Parameters
    ----------
    flow
        The error that the model adds to the runoff in an hour.
    trend
        The same for the runoff's rate of change. Only a two-valued store, such as Hoshi's, has one.
    rain
        The error of an hour's measured rain.
    reading
        The error of a reading of discharge.
    runoff_ratio, storage
        How far this flood's effective rain, and its k, may be from the model's. The filter
        estimates a factor on each. 0 holds the factor at 1.
    forecast_rain
        The error of the forecast rain r, as a share of r + 1 mm/h. It widens the band only.
    low_flow_mm_h
        Below this runoff, the errors of the flow and of the reading shrink no further.
    """

    flow: float = 0.12
    trend: float = 0.15
    rain: float = 0.1
    reading: float = 0.03
    runoff_ratio: float = 1.0
    storage: float = 0.2
    forecast_rain: float = 1.0
    low_flow_mm_h: float = 0.5

    def __post_init__(self) -> None:
        # A reading with no error at all would leave every particle without weight.
        limits = {"reading": (1e-3, 2), "low_flow_mm_h": (1e-3, 1e3)}
        for field in fields(self):
            check_number(field.name, getattr(self, field.name), *limits.get(field.name, (0, 2)))
