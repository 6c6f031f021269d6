"""A study's forecasts on the real records, or on made-up rivers whose seeds are the arguments.

Targets: on average at most 0.9 of slide's RMSE, and nowhere more than 1.05. The alarms miss no more
floods than the plain filter's forecast does, and the band holds 80%. The rules of the band and of
the alarms were chosen on the made-up rivers 105, 107, 108, 110, 113, 118, 123 and 126.
"""

import os
import sys
import tempfile
import warnings
from concurrent.futures import ProcessPoolExecutor
from itertools import product
from pathlib import Path

import pandas as pd

import course_lib as cl
from benchmarks import made_up_rivers
from benchmarks.flood_estimate import REAL, open_study
from course_lib.forecast import Noise, replay, score, score_alarms


def rows_of(name):
    with tempfile.TemporaryDirectory() as folder:
        if name in REAL:
            path = Path(os.environ["COURSE_REAL_DATA"], "floods", name).resolve()
            river = open_study(folder, path, REAL[name])
        else:
            made_up_rivers.gauged_record(int(name), 6).to_csv(path := Path(folder, "record.csv"))
            river = open_study(folder, path, made_up_rivers.made_up_river(int(name)).area_km2)
        ours, record = river.forecasts, river.record
        river.set("forecast.method", "ekf")
        plain = river.forecasts
    its_alarms = score_alarms([*plain.tables, *plain.wet_tables], record, ours.alarms.level_m3s)
    floods, wet = ours.skill.table, ours.wet_skill.table
    columns = {
        "over slide": floods.rmse_m3s / floods.slide_m3s,
        "all wet": wet.rmse_m3s / wet.slide_m3s,
        "filter's": plain.skill.table.rmse_m3s / floods.slide_m3s,
        "band": floods.in_band,
        "wet band": wet.in_band,
        "peak": floods.peak_share,
    }
    theirs = its_alarms.table.add_prefix("filter's ")
    return pd.DataFrame(columns).join([ours.alarms.table, theirs]).assign(method=ours.method)


def koto_cases(data):
    """The Koto's week with lesson 15's formulas, and its large flood with each small one's fit."""
    record = cl.read_record(Path(data, "prefecture/koto_dam_2023.csv"), dt_h=1)
    k1 = 2.8235 * 1.56 * 324**0.24
    store = cl.Hoshi(k1, 0.2835 * k1**2 * 5**-0.2648, 0.6, 0.4648)
    cases = {"formulas": (cl.RunoffModel(store, 324, 0.7, record.discharge_m3s.iloc[0]), record)}
    for flood in list(cl.find_floods(record, 324, 30))[:-1]:
        fitted = cl.fit(cl.Hoshi, flood, {"p1": 0.6, "p2": 0.4648}).runoff_model
        cases[f"f = {fitted.losses:.2f}"] = fitted, record.iloc[-40:]
    return cases


def print_koto():
    warnings.simplefilter("ignore", cl.CourseWarning)
    for name, (model, record) in koto_cases(os.environ["COURSE_REAL_DATA"]).items():
        for method, widen in product(("ekf", "particle"), (False, True)):
            table = score(replay(model, record, method, noise=Noise(widen=widen)), record).table
            over_slide = (table.rmse_m3s / table.slide_m3s).round(2).tolist()
            band = table.in_band.round(2).tolist()
            print(f"Koto, {name}, {method}, {widen=}: over slide {over_slide}, band {band}")


if __name__ == "__main__":
    names = sys.argv[1:] or list(REAL)
    with ProcessPoolExecutor(2) as pool:
        table = pd.concat(pool.map(rows_of, names), keys=[name[:13] for name in names])
    print(table.round(2).to_string())
    print(table.drop(columns="method").agg(["mean", "min", "max", "sum"]).round(3).to_string())
    if not sys.argv[1:]:
        print_koto()
