"""A study's forecasts on the real records, or on made-up rivers whose seeds are the arguments.

Targets: on average at most 0.9 of slide's RMSE, and nowhere more than 1.05. The alarms miss no more
floods than the plain filter's forecast does, and the band holds 80%. The rules of the band and of
the alarms were chosen on the made-up rivers 105, 107, 108, 110, 113, 118, 123 and 126.
"""

import os
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import pandas as pd

from benchmarks import made_up_rivers
from benchmarks.flood_estimate import REAL, open_study
from course_lib.forecast import score_alarms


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


if __name__ == "__main__":
    names = sys.argv[1:] or list(REAL)
    with ProcessPoolExecutor(2) as pool:
        table = pd.concat(pool.map(rows_of, names), keys=[name[:13] for name in names])
    print(table.round(2).to_string())
    print(table.drop(columns="method").agg(["mean", "min", "max", "sum"]).round(3).to_string())
