"""Every key of river.toml, format 1, with its kind and its default.

`docs/my-river.md` explains them. A key that has been released keeps its name and its meaning.
"""

from dataclasses import dataclass, field
from typing import Annotated, Any, Literal

import pandas as pd

FORMAT_VERSION = 1

# The two numbers after a kind are its least and its largest value.
Positive = Annotated[float, 1e-9, 1e9]
Longitude = Annotated[float, -180, 360]
Latitude = Annotated[float, -90, 90]
Quantity = Literal["rain_mm", "discharge_m3s", "stage_m"]
StoreName = Literal["kimura", "hoshi", "prasad", "linear_loop", "power_law", "linear"]


@dataclass(frozen=True)
class Source:
    """A path or a pattern. The other keys are `read_record`'s arguments."""

    path: str
    quantity: Quantity | None = None
    station: str | None = None
    columns: dict[str, str] | None = None
    units: dict[str, str] | None = None
    year: int | None = None
    day_first: bool | None = None
    decimal: str | None = None
    duplicates: str | None = None
    sheet: tuple[str, ...] | None = None
    encoding: str | None = None
    dashes: Literal["zero", "missing"] | None = None


@dataclass(frozen=True)
class Gauge:
    name: str
    files: tuple[Source, ...] = ()
    longitude: Longitude | None = None
    latitude: Latitude | None = None
    weight: Annotated[float, 0, 1e9] | None = None


@dataclass(frozen=True)
class BasinRain:
    method: Literal["thiessen", "idw", "mean"] = "thiessen"
    power: Annotated[float, 0, 20] = 3
    outline: str | None = None


@dataclass(frozen=True)
class Curve:
    a: tuple[Positive, ...] = ()
    b: tuple[float, ...] = ()
    breaks_m: tuple[float, ...] = ()
    highest_m: float | None = None
    gaugings: str | None = None
    segments: Annotated[int, 1, 4] = 1
    start: pd.Timestamp | None = None


@dataclass(frozen=True)
class Discard:
    quantity: Quantity
    start: pd.Timestamp
    end: pd.Timestamp | None = None
    gauge: str | None = None
    reason: str | None = None


@dataclass(frozen=True)
class Repair:
    longest_gap_h: Annotated[float, 0, 1e4] = 0
    rain_gaps_are_dry: bool = False
    discard: tuple[Discard, ...] = ()


@dataclass(frozen=True)
class Flood:
    start: pd.Timestamp
    end: pd.Timestamp
    use: bool = True
    reason: str | None = None


@dataclass(frozen=True)
class ModelChoice:
    store: StoreName = "kimura"
    fixed: dict[str, Any] | None = None


@dataclass(frozen=True)
class SoilChoice:
    """Lesson 06's forest soil."""

    n: Positive = 0.6
    m: Positive = 1.667
    k_m_s: Annotated[float, 0, 10] = 0.015
    porosity: Annotated[float, 0, 1] = 0.15
    depth_m: Annotated[float, 0, 100] = 1.0


@dataclass(frozen=True)
class Terrain:
    dem: tuple[str, ...]
    longitude: Longitude
    latitude: Latitude
    projection: str | None = None
    crop: tuple[float, ...] | None = None
    coarsen: Annotated[int, 1, 1000] = 1
    sub_basins: Annotated[int, 1, 100] = 5
    channel_km2: Positive = 1.0
    least_gradient: Annotated[float, 1e-6, 1] = 0.005
    soil: SoilChoice = field(default_factory=SoilChoice)


@dataclass(frozen=True)
class Design:
    maxima: tuple[str, ...] = ()
    files: tuple[Source, ...] = ()
    distribution: Literal["ln3", "gumbel", "gev", "sqrt_et", "lp3"] | None = None
    return_period: Annotated[float, 1.1, 1000] = 100
    p: tuple[Annotated[float, 0, 0.5], ...] = ()
    alpha: tuple[Annotated[float, 0.05, 1000], ...] = ()
    peaks: tuple[Source, ...] = ()


@dataclass(frozen=True)
class Forecast:
    method: Literal["corrected", "ekf", "particle", "slide", "persistence", "open"] | None = None
    leads_h: tuple[Positive, ...] = ()
    levels_m: dict[str, Any] | None = None
    noise: dict[str, Any] | None = None
    level_m3s: Positive | None = None


@dataclass(frozen=True)
class Dam:
    """Each rule is a table of the arguments of its class in `channel.reservoir`."""

    level_m: tuple[float, ...]
    volume_m3: tuple[float, ...]
    start_level_m: float | None = None
    orifice: tuple[dict[str, Any], ...] = ()
    spillway: tuple[dict[str, Any], ...] = ()
    release_table: tuple[dict[str, Any], ...] = ()
    constant_rate: tuple[dict[str, Any], ...] = ()
    constant_release: tuple[dict[str, Any], ...] = ()
    emergency: tuple[dict[str, Any], ...] = ()
    pre_release: tuple[dict[str, Any], ...] = ()


@dataclass(frozen=True)
class Node:
    name: str
    into: str | None = None
    area_km2: Positive | None = None
    constants: dict[str, Any] | None = None
    muskingum: dict[str, Any] | None = None
    channel: dict[str, Any] | None = None
    dam: Dam | None = None


@dataclass(frozen=True)
class Intensity:
    maxima: str | None = None
    minutes: tuple[Positive, ...] = ()
    formula: Literal["talbot", "sherman", "kuno", "cleveland"] = "cleveland"


@dataclass(frozen=True)
class BurstLimit:
    duration_h: Positive
    depth_mm: Positive


@dataclass(frozen=True)
class PlanChoice:
    duration_h: Positive = 24
    depth_mm: Positive | None = None
    storms: Annotated[int, 1, 200] = 10
    most_ratio: Annotated[float, 1, 100] = 2
    limits: tuple[BurstLimit, ...] = ()
    climate_factor: Annotated[float, 0.5, 3] = 1


@dataclass(frozen=True)
class Reasons:
    """Why the engineer chose as they did. A flood and a discard have their own `reason`."""

    model: str | None = None
    return_period: str | None = None
    distribution: str | None = None
    cascade: str | None = None
    min_peak: str | None = None
    months: str | None = None
    gaps: str | None = None
    weights: str | None = None
    plan: str | None = None


@dataclass(frozen=True)
class Settings:
    name: str
    area_km2: Positive
    files: tuple[Source, ...] = ()
    format: int = FORMAT_VERSION
    synthetic: bool = False
    step_min: Annotated[float, 1, 1440] | None = None
    min_peak_m3s: Positive | None = None
    repair: Repair = field(default_factory=Repair)
    gauges: tuple[Gauge, ...] = ()
    basin_rain: BasinRain = field(default_factory=BasinRain)
    rating: tuple[Curve, ...] = ()
    floods: tuple[Flood, ...] = ()
    model: ModelChoice = field(default_factory=ModelChoice)
    terrain: Terrain | None = None
    design: Design = field(default_factory=Design)
    forecast: Forecast = field(default_factory=Forecast)
    nodes: tuple[Node, ...] = ()
    intensity: Intensity = field(default_factory=Intensity)
    plan: PlanChoice = field(default_factory=PlanChoice)
    left_out_months: tuple[Annotated[int, 1, 12], ...] = ()
    reasons: Reasons = field(default_factory=Reasons)
