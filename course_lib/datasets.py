"""The course's own data. `data/README.md` gives each file's source."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from course_lib._base.checks import Array, check_count
from course_lib._base.errors import InputError
from course_lib._base.files import shipped_folder
from course_lib._geo.dem import Dem
from course_lib._geo.projection import WGS84, metres_per_degree
from course_lib.language import translate

__all__ = [
    "JACKSBORO_OUTLET",
    "JACKSBORO_SMALL_OUTLETS",
    "MUKAWA_AREA_KM2",
    "MUKAWA_END",
    "MUKAWA_START",
    "SYNTHETIC_AREA_KM2",
    "england_annual_maxima",
    "jacksboro_dem",
    "mukawa_1992",
    "mukawa_1992_table",
    "schwingbach_rain",
    "synthetic_basin",
    "synthetic_basin_peaks",
    "synthetic_basin_rain",
    "synthetic_flood_totals",
    "synthetic_season",
    "synthetic_storm_mm",
    "usgs_gaugings",
]

if TYPE_CHECKING:
    from course_lib.channel.network import Network

_SUB_BASINS = ["upper", "tributary", "lower"]
_FIRST_YEAR = 1971
_STORM_H = 96


def synthetic_basin() -> "Network":
    """A synthetic river of 500 km², with three sub-basins, a dam and a reach.

    The dam takes the `upper` 240 km². Its release runs down the `gorge`, and meets the `tributary`
    (160 km²) and the `lower` basin (100 km²) at the `town`.

    Returns
    -------
    Network
    """
    from course_lib.channel.network import Network
    from course_lib.channel.reservoir import ConstantRate, Emergency, Reservoir
    from course_lib.channel.routing import ChannelStorage
    from course_lib.runoff.model import RunoffModel
    from course_lib.runoff.storage import Kimura

    def basin(k: float, lag_h: float, area_km2: float) -> RunoffModel:
        store = Kimura(k, 0.45, lag_h, f1=0.5, rsa_mm=120)
        return RunoffModel(store, area_km2, baseflow_m3s=0.04 * area_km2)

    rule = [ConstantRate(400, 0.3, 900), Emergency(327, 330, 5000)]
    dam = Reservoir([300, 310, 320, 330], [0, 18e6, 44e6, 80e6], rule)
    return Network(
        {
            "upper": (basin(32, 1, 240), "dam"),
            "dam": (dam, "gorge"),
            "gorge": (ChannelStorage(20, 0.6, 0.5), "town"),
            "tributary": (basin(28, 1, 160), "town"),
            "lower": (basin(25, 0.5, 100), "town"),
            "town": (None, None),
        }
    )


def _storm_mm(random: np.random.Generator) -> Array:
    """Hours × sub-basins: a few bursts on a broad swell, heavier in some parts than in others."""
    hours = np.arange(_STORM_H)[:, None] + random.normal(0, 1, 3)
    spread_h = random.uniform(5, 14)
    pattern = np.exp(-(((hours - 48) / spread_h) ** 2) / 2) / spread_h
    for _ in range(random.integers(1, 4)):
        middle_h, width_h = random.normal(48, spread_h), random.uniform(1.5, 4)
        burst = np.exp(-(((hours - middle_h) / width_h) ** 2) / 2) / width_h
        pattern += random.exponential(0.6) * burst
    pattern *= random.gamma(8, size=(_STORM_H, 1))
    depths_mm = random.lognormal(4.75, 0.45) * random.lognormal([0.1, 0, -0.2], 0.2)
    return depths_mm * pattern / pattern.sum(axis=0)


def synthetic_basin_rain(years: int = 50, seed: int = 0) -> pd.DataFrame:
    """Synthetic hourly rain on the sub-basins of `synthetic_basin`, from 1971 on.

    It holds only the storms, ten a year from June to October. Their depths are lognormal, and the
    climate does not change.

    Parameters
    ----------
    years
        From 1 to 200. A longer record begins with the shorter one.
    seed
        Chooses the storms.

    Returns
    -------
    A column a sub-basin, in mm a step.
    """
    last_year = _FIRST_YEAR + check_count("years", years, 1, 200)
    times = pd.date_range(f"{_FIRST_YEAR}-01-01 01:00", f"{last_year}-01-01", freq="h", name="time")
    random, rain_mm = np.random.default_rng(check_count("seed", seed, 0)), np.zeros((len(times), 3))
    for june in times.searchsorted([f"{year}-06-01" for year in range(_FIRST_YEAR, last_year)]):
        for week in random.choice(21, 10, replace=False):
            first = june + 168 * week + random.integers(48)
            rain_mm[first : first + _STORM_H] = _storm_mm(random).round(1)
    table = pd.DataFrame(rain_mm, times, _SUB_BASINS)
    table.attrs["synthetic"] = True
    return table


def synthetic_basin_peaks(years: int = 50, seed: int = 0) -> pd.Series:
    """Synthetic annual peaks at the town of `synthetic_basin`, without its dam.

    Each is the largest flood from the year's three wettest storms in `synthetic_basin_rain`, times
    a lognormal error of measurement with σ = 0.08.

    Parameters
    ----------
    years, seed
        As for the rain.

    Returns
    -------
    A Series in m³/s, indexed by year.
    """
    river, peaks_m3s = synthetic_basin().without_dams(), {}
    rain_mm = synthetic_basin_rain(years, seed)
    for year in range(_FIRST_YEAR, _FIRST_YEAR + years):
        june = rain_mm.index.searchsorted(f"{year}-06-01")
        weeks_mm = rain_mm.to_numpy()[june : june + 21 * 168].reshape(21, 168, 3)
        wettest_mm = weeks_mm[np.argsort(weeks_mm.sum(axis=(1, 2)), kind="stable")[-3:]]
        peaks_m3s[year] = max(
            river.simulate(dict(zip(_SUB_BASINS, week_mm.T, strict=True)), 1).peak_m3s
            for week_mm in wettest_mm
        )
    errors = np.random.default_rng([seed, 1]).lognormal(0, 0.08, years)
    peaks = (pd.Series(peaks_m3s, name="discharge_m3s") * errors).round().rename_axis("year")
    peaks.attrs["synthetic"] = True
    return peaks


MUKAWA_AREA_KM2 = 949.5
"""The area above the Hobetsu gauge. The whole Mukawa basin has 1228 km²."""
MUKAWA_START = "1992-08-09 03:00"
"""The source's start of direct runoff, hour 3."""
MUKAWA_END = "1992-08-11 13:00"
"""The source's end of direct runoff, hour 61."""
SYNTHETIC_AREA_KM2 = 320.0
"""The area of the basin behind `synthetic_season`."""
JACKSBORO_OUTLET = (247, 383)
"""The (row, column) of a whole basin of 147 km² in `jacksboro_dem`."""
JACKSBORO_SMALL_OUTLETS = {
    **{"A": (234, 164), "B": (26, 182), "C": (75, 320)},
    **{"D": (276, 163), "E": (98, 274), "F": (64, 98)},
    **{"G": (244, 27), "H": (77, 120), "I": (201, 262)},
    **{"J": (151, 189), "K": (7, 368), "L": (36, 127)},
}
"""Twelve whole basins in it: three each of about 32, 16, 8 and 2 km²."""

_WORKED_TABLES = ("1.2", "2.1", "2.3")
_FOOT_M = 0.3048


def mukawa_1992(*, as_printed: bool = False) -> pd.DataFrame:
    """The Mukawa flood of August 1992 at Hobetsu: 72 hours of rain, discharge and stage.

    Two values of the source's table 1.1 are corrected from its table 1.2, unless `as_printed`.

    Returns
    -------
    An hourly record of `rain_mm` (mm a step), `discharge_m3s` (m³/s) and `stage_m` (m).

    Examples
    --------
    >>> float(mukawa_1992().discharge_m3s.max())
    2165.85
    """
    table = _read_table("1.1")
    days = pd.to_datetime(table[["month", "day"]].assign(year=1992))
    times = pd.DatetimeIndex(days + pd.to_timedelta(table.hour, unit="h"), freq="h", name="time")
    record = table[["rain_mm", "discharge_m3s", "stage_m"]].set_index(times)
    if not as_printed:
        record.loc["1992-08-09 23:00", "rain_mm"] = 0.05
        record.loc["1992-08-10 15:00", "stage_m"] = 54.77
    return record


def mukawa_1992_table(number: str) -> pd.DataFrame:
    """The source's worked table "1.2", "2.1" or "2.3" as printed, indexed by hour from 1.

    Parameters
    ----------
    number
        "1.2" is the separation of the flood; "2.1" and "2.3" work out its storage.

    Returns
    -------
    The table, with each column's unit in its name.
    """
    if number not in _WORKED_TABLES:
        raise InputError(
            translate(
                "There is no table {number!r}. Choose from {known}.",
                number=number,
                known=_WORKED_TABLES,
            )
        )
    return _read_table(number).set_index("hour")


def synthetic_season(seed: int = 0) -> pd.DataFrame:
    """A synthetic summer of hourly rain and discharge, with six storms, on 320 km².

    Direct runoff comes from Hoshi's model (k₁ = 18, k₂ = 70, customary exponents), with another
    runoff ratio for each storm. The discharge has noise, one short gap and one mistyped value.

    With storage S in mm, effective rain r_e and direct runoff q in mm/h::

        S = k₁ q^0.6 + k₂ d(q^0.4648)/dt,    dS/dt = r_e − q

    Baseflow is 0.06 mm/h, and the outflow of a store S = 150 q that takes 40% of the lost rain.

    Parameters
    ----------
    seed
        Chooses the storms' patterns and the noise, which is 1% of the discharge.

    Returns
    -------
    A record of `rain_mm` (mm a step) and `discharge_m3s` (m³/s), June to September 2020.
    """
    from course_lib.runoff.storage import Hoshi, Linear
    from course_lib.runoff.units import to_discharge_m3s

    random = np.random.default_rng(seed)
    times = pd.date_range("2020-06-01 01:00", "2020-10-01 00:00", freq="h", name="time")
    rain_mm, effective_mm = np.zeros((2, len(times)))
    storms = [  # First day, hours, depth in mm, runoff ratio.
        (12, 26, 130, 0.50),
        (30, 34, 210, 0.72),
        (44, 20, 120, 0.78),
        (66, 8, 25, 0.25),
        (88, 22, 170, 0.45),
        (106, 30, 290, 0.75),
    ]
    for day, hours, depth_mm, ratio in storms:
        pattern = np.sin(np.linspace(0.1, 3, hours)) ** 2 * random.gamma(4, size=hours)
        during = slice(24 * day, 24 * day + hours)
        rain_mm[during] = np.round(depth_mm * pattern / pattern.sum(), 1)
        # A basin sheds more of the rain as it gets wetter.
        wetness = 0.8 + 0.4 * np.cumsum(pattern) / pattern.sum()
        effective_mm[during] = ratio * wetness * rain_mm[during]
    direct_mm_h = Hoshi(18, 70, 0.6, 0.4648).simulate(effective_mm, 1).runoff_mm_h
    baseflow_mm_h = 0.06 + Linear(150).simulate(0.4 * (rain_mm - effective_mm), 1).runoff_mm_h
    noise = random.normal(1, 0.01, len(times))
    discharge_m3s = to_discharge_m3s(noise * (direct_mm_h + baseflow_mm_h), SYNTHETIC_AREA_KM2)
    record = pd.DataFrame({"rain_mm": rain_mm, "discharge_m3s": discharge_m3s.round(2)}, times)
    record.loc["2020-07-02 19:00":"2020-07-02 20:00", "discharge_m3s"] = np.nan
    record.loc["2020-08-16 09:00", "discharge_m3s"] *= 100
    record.attrs["synthetic"] = True
    return record


def jacksboro_dem() -> Dem:
    """Hill country near Jacksboro, Tennessee, in cells of about 74 × 93 m.

    It comes with matplotlib, and stands in for the Daido basin, whose DEM we do not have.

    Returns
    -------
    Dem
        Elevations and cell sizes in m, with its bounds in degrees.
    """
    from matplotlib.cbook import get_sample_data

    with np.load(get_sample_data("jacksboro_fault_dem.npz", asfileobj=False)) as file:
        south, north = sorted([float(file["ymin"]), float(file["ymax"])])  # The file swaps them.
        east_m, north_m = metres_per_degree((south + north) / 2)
        bounds = (float(file["xmin"]), south, float(file["xmax"]), north)
        return Dem(
            file["elevation"],
            float(file["dx"]) * east_m,
            float(file["dy"]) * north_m,
            bounds,
            WGS84,
        )


def schwingbach_rain() -> pd.DataFrame:
    """Real hourly rain at the Schwingbach in Hesse, Germany, from 2014 to 2016.

    The doubtful day 24 July 2014 is missing.

    Returns
    -------
    An hourly record of `rain_mm` (mm a step).
    """
    wet = pd.read_csv(
        shipped_folder("data") / "schwingbach_wet_hours.csv", index_col=0, parse_dates=True
    )
    times = pd.date_range("2014-01-01 01:00", "2017-01-01 00:00", freq="h", name="time")
    record = wet.reindex(times, fill_value=0.0)
    record.loc["2014-07-24 01:00":"2014-07-25 00:00", "rain_mm"] = np.nan
    return record


def england_annual_maxima() -> pd.Series:
    """The largest daily rain (mm) of each year from 1914 to 1961, at a gauge in
    south-west England.

    Returns
    -------
    A Series in mm, indexed by year.
    """
    return pd.read_csv(shipped_folder("data") / "england_annual_maxima.csv", index_col=0).rain_mm


def usgs_gaugings(river: str = "green") -> pd.DataFrame:
    """Real gaugings by the U.S. Geological Survey, at one of four stations in Utah.

    Parameters
    ----------
    river
        "green" (36 gaugings) and "colorado" (15) are large rivers, "provo" (22) is a steep one,
        and "chalk" (17) is a creek with a weir.

    Returns
    -------
    One row a gauging, by its time (UTC−7): `stage_m` above the gauge's zero, and `discharge_m3s`.

    Examples
    --------
    >>> len(usgs_gaugings("green"))
    36
    """
    table = pd.read_csv(shipped_folder("data") / "usgs_gaugings.csv", index_col=1, parse_dates=True)
    if river not in (known := tuple(table.river.unique())):
        raise InputError(
            translate(
                "There are no gaugings of {river!r}. Choose from {known}.", river=river, known=known
            )
        )
    rows = table[table.river == river]
    return pd.DataFrame(
        {"stage_m": rows.stage_ft * _FOOT_M, "discharge_m3s": rows.discharge_ft3s * _FOOT_M**3}
    )


def _read_table(number: str) -> pd.DataFrame:
    return pd.read_csv(shipped_folder("data") / f"mukawa_1992_table_{number.replace('.', '_')}.csv")


def synthetic_storm_mm(xy: ArrayLike) -> np.ndarray:
    """A synthetic storm's total at points (m) on the Jacksboro DEM, from its south-west corner.

    The rain grows towards the west, and has one heavy cell over the upper basin. With x
    east and y north, in km::

        R = 60 + 110 exp(−x / 18) + 130 exp(−((x − 12)² + (y − 25)²) / 6²)

    Parameters
    ----------
    xy
        One (east, north) in m, or a row for each of several points.

    Returns
    -------
    R in mm, one value a point.
    """
    east_km, north_km = np.transpose(xy) / 1000
    cell_mm = 130 * np.exp(-((east_km - 12) ** 2 + (north_km - 25) ** 2) / 6**2)
    return 60 + 110 * np.exp(-east_km / 18) + cell_mm


def synthetic_flood_totals(count: int = 11, seed: int = 0) -> pd.DataFrame:
    """Synthetic `rain_mm`, `hours` and `loss_mm`, scattered about the Chikugo loss law.

    The rain R is log-uniform from 60 to 500 mm. It lasts T = 30 (R / 170)^0.7 hours, times a
    lognormal factor with σ = 0.33. The loss is `CHIKUGO.cumulative_mm(R, T)`, times a normal factor
    with mean 1 and the law's own σ₀.

    Parameters
    ----------
    count
        How many floods.
    seed
        Chooses the sample.

    Returns
    -------
    One row a flood, rounded to whole mm and hours.
    """
    from course_lib.rainfall.losses import CHIKUGO

    random = np.random.default_rng(seed)
    rain_mm = np.exp(random.uniform(np.log(60), np.log(500), count))
    hours = 30 * (rain_mm / 170) ** 0.7 * random.lognormal(0, 0.33, count)
    loss_mm = CHIKUGO.cumulative_mm(rain_mm, hours) * random.normal(1, CHIKUGO.sigma0, count)
    totals = pd.DataFrame({"rain_mm": rain_mm, "hours": hours, "loss_mm": loss_mm}).round()
    totals.attrs["synthetic"] = True
    return totals.rename_axis("flood")
