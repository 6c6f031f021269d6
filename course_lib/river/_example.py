"""The example study: synthetic rain and stage on the real terrain near Jacksboro, Tennessee.

The flow comes from Hoshi's model under a loss law that scatters, so no fit is exact.
"""

from pathlib import Path

import numpy as np
import pandas as pd

from course_lib.channel.rating import Rating
from course_lib.datasets import jacksboro_dem
from course_lib.design_flood import peak_discharges
from course_lib.language import translate
from course_lib.rainfall.cascade import Cascade
from course_lib.rainfall.frequency import lognormal
from course_lib.rainfall.losses import LossLaw
from course_lib.river._changes import make_folder
from course_lib.river._file import write_whole
from course_lib.runoff.model import RunoffModel
from course_lib.runoff.storage import Hoshi, Linear

_AREA_KM2 = 147
_STORE = Hoshi(k1=11, k2=22, p1=0.6, p2=0.4648)
_CURVE = Rating(a=[22, 60], b=[-0.35, -1.2])
# Longitude, latitude, and how its rain compares with the basin's.
_GAUGES = {"A": (-84.255, 36.585, 1.1), "B": (-84.200, 36.620, 1.0), "C": (-84.150, 36.555, 0.85)}
# First day, hours and depth in mm.
_STORMS = [
    (12, 30, 120),
    (29, 20, 190),
    (47, 11, 115),
    (61, 9, 25),
    (84, 36, 175),
    (103, 27, 250),
    (128, 17, 140),
    (143, 12, 35),
]


def write_example(folder: Path) -> Path:
    """A study that is there already may have been edited, so only what it lacks is written."""
    make_folder(folder)
    if not (folder / "river.toml").exists():
        for name, text in _files().items():  # river.toml comes last.
            if not (folder / name).exists():
                write_whole(folder / name, text.encode())
    return folder / "river.toml"


def _files() -> dict[str, str]:
    random = np.random.default_rng(4)
    gauges_mm, flow_m3s = _season(random)
    stage_m = (_CURVE.stage_m(flow_m3s) + random.normal(0, 0.004, len(flow_m3s))).round(2)
    # The faults of any real record: a gauge that is out, a short gap and a slip of the pen.
    gauges_mm.loc["2020-08-24 06:00":"2020-08-26 12:00", "A"] = np.nan
    stage_m["2020-07-01 19:00":"2020-07-01 20:00"] = np.nan
    stage_m["2020-08-10 09:00"] *= 10

    gauged_m = np.sort(np.append(random.uniform(0.7, 2.2, 14), random.uniform(2.2, 5.0, 12)))
    gauged_m3s = _CURVE.discharge_m3s(gauged_m) * random.normal(1, 0.03, len(gauged_m))
    gaugings = pd.DataFrame({"stage_m": gauged_m.round(2), "discharge_m3s": gauged_m3s.round(1)})
    maxima_mm = lognormal(a=50, mu=4.55, sigma=0.55).sample(50, seed=3).round(1)
    maxima = pd.DataFrame({"year": range(1971, 2021), "daily_maximum_mm": maxima_mm})

    tables = {
        f"rain_{name}": rain.to_frame("rain_mm").reset_index() for name, rain in gauges_mm.items()
    }
    tables |= {"stage": stage_m.reset_index(), "gaugings": gaugings, "maxima": maxima}
    tables["short_maxima"] = _short_maxima(maxima, random)
    tables["peaks"] = _annual_peaks(maxima, flow_m3s.max())
    files = {
        f"synthetic_{name}.csv": table.to_csv(
            index=False, date_format="%Y-%m-%d %H:%M", lineterminator="\n"
        )
        for name, table in tables.items()
    }
    return files | {"jacksboro.asc": _ascii_grid(), "river.toml": _river_file()}


def _season(random: np.random.Generator) -> tuple[pd.DataFrame, pd.Series]:
    times = pd.date_range("2020-06-01 01:00", "2020-11-01 00:00", freq="h", name="time")
    basin_mm, direct_m3s = np.zeros((2, len(times)))
    for number, (day, hours, depth_mm) in enumerate(_STORMS):
        pattern = np.interp(
            np.linspace(0, 31, hours), range(32), Cascade(0, 5, 5).disaggregate(1, number)[0]
        )
        pattern *= np.sin(np.linspace(0.2, 2.9, hours))
        storm_mm = np.append(depth_mm * pattern / pattern.sum(), np.zeros(24 * 7))
        losses = LossLaw(c=12 * random.normal(1, 0.05), a=0.22, b=0.18, sigma0=0)
        model = RunoffModel(_STORE, _AREA_KM2, losses)
        during = slice(24 * day, 24 * day + len(storm_mm))
        basin_mm[during] += storm_mm
        direct_m3s[during] += model.simulate(storm_mm, 1).discharge_m3s
    slow_m3s = RunoffModel(Linear(k=200), _AREA_KM2, 0.1, 3).simulate(basin_mm, 1).discharge_m3s
    gauges_mm = {
        name: np.round(2 * share * basin_mm * random.gamma(30, 1 / 30, len(times))) / 2
        for name, (_, _, share) in _GAUGES.items()
    }
    return pd.DataFrame(gauges_mm, times), pd.Series(direct_m3s + slow_m3s, times)


def _short_maxima(maxima: pd.DataFrame, random: np.random.Generator) -> pd.DataFrame:
    """Each year's short bursts follow one Talbot curve, with a little scatter."""
    hour_mm = random.gumbel(42, 11, len(maxima))
    bursts = {}
    for minutes in (10, 30, 60, 180):
        share = minutes / 60 * 100 / (minutes + 40)
        bursts[f"{minutes} min"] = share * hour_mm * random.normal(1, 0.03, len(maxima))
    return maxima[["year"]].assign(**bursts).round(1)


def _annual_peaks(maxima: pd.DataFrame, last_m3s: float) -> pd.DataFrame:
    """The floods of the last thirty years' wettest days. The last year's is in the record."""
    model = RunoffModel(_STORE, _AREA_KM2, LossLaw(c=12, a=0.22, b=0.18, sigma0=0), baseflow_m3s=3)
    peaks_m3s = peak_discharges(maxima.daily_maximum_mm, Cascade(0, 4, 5), model)
    return maxima[["year"]].assign(discharge_m3s=np.append(peaks_m3s[:-1], last_m3s).round())[-30:]


def _ascii_grid() -> str:
    dem = jacksboro_dem()
    assert dem.bounds is not None
    (west, south, east, north), (rows, columns) = dem.bounds, dem.elevation_m.shape
    head = (
        f"ncols {columns}\nnrows {rows}\nxllcorner {west:.9f}\nyllcorner {south:.9f}\n"
        f"dx {(east - west) / columns:.12f}\ndy {(north - south) / rows:.12f}\n"
    )
    return head + pd.DataFrame(dem.elevation_m.astype(int)).to_csv(
        sep=" ", header=False, index=False, lineterminator="\n"
    )


def _river_file() -> str:
    about = translate(
        "The rain, the stage, the gaugings and the maxima are synthetic. The terrain is real."
    )
    gauges = "".join(
        f'[[gauges]]\nname = "{name}"\nlongitude = {longitude}\nlatitude = {latitude}\n'
        f'files = ["synthetic_rain_{name}.csv"]\n\n'
        for name, (longitude, latitude, _) in _GAUGES.items()
    )
    upper, dam, lower = translate("Upper basin"), translate("Dam"), translate("Lower basin")
    return f"""\
# {about}
format = 1
name = "{translate("Example river (synthetic)")}"
area_km2 = {_AREA_KM2}
files = ["synthetic_stage.csv"]
synthetic = true

{gauges}[rating]
gaugings = "synthetic_gaugings.csv"
segments = 2

[repair]
longest_gap_h = 3

[[repair.discard]]
quantity = "stage_m"
start = "2020-08-10 09:00"
reason = "{translate("Ten times its neighbours: a misplaced point.")}"

[reasons]
gaps = "{translate("The only gap is two hours of a smooth recession.")}"
plan = "{translate("One season has few large storms, so a little more stretching is allowed.")}"

[terrain]
dem = "jacksboro.asc"
longitude = -84.0934
latitude = 36.5275

[design]
maxima = "synthetic_maxima.csv"
peaks = "synthetic_peaks.csv"
return_period = 100

[forecast]
levels_m = {{ "{translate("Caution")}" = 3.5, "{translate("Danger")}" = 4.5 }}

[intensity]
maxima = "synthetic_short_maxima.csv"
minutes = [10, 30, 60, 180]

[plan]
storms = 6
most_ratio = 2.2
limits = [{{ duration_h = 3, depth_mm = 170 }}]

[[nodes]]
name = "{upper}"
area_km2 = 90
into = "{dam}"

[[nodes]]  # {translate("This dam is made up.")}
name = "{dam}"
into = "{lower}"
dam.level_m = [300, 310, 320, 330]
dam.volume_m3 = [0, 3e6, 9e6, 18e6]
dam.constant_rate = {{ start_m3s = 150, rate = 0.3, most_m3s = 300 }}
dam.emergency = {{ level_m = 327, open_level_m = 330, design_m3s = 1200 }}

[[nodes]]
name = "{lower}"
area_km2 = 57
"""
