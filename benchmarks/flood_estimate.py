"""A study's design flood against real gauges, and against made-up rivers whose truth is known.

Each study is a four-line river file and one record. COURSE_REAL_DATA names the real records'
folder. The arguments are the first seed and the number of made-up rivers: 0 and 24 by default.
The rule of the estimate was chosen on seeds 100 to 139, so do not score it on those.

Targets, with twenty years of record: the range holds the true 100-year flood on 80% of rivers, with
a median high over low of at most 4. The median estimate is at least 2/3 of the truth, none is off
by a factor of three, and no study fails.
"""

import os
import sys
import tempfile
import warnings
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks import made_up_rivers
from course_lib import CourseWarning, InputError, River, frequency
from course_lib.river import MissingInput

# Each record's area in km².
REAL = {
    "dornbirnerach.csv.gz": 113,
    "horte.csv.gz": 157,
    "sameura_five_floods.csv": 472,
    "sieve.csv.gz": 830,
    "wye_hourly.csv": 10.6,
}
ROADS = ["gauged", "cascade", "stretched"]


def open_study(folder, path, area_km2):
    warnings.simplefilter("ignore", CourseWarning)
    text = (
        f'format = 1\nname = "{path.name}"\narea_km2 = {area_km2}\nfiles = ["{path.as_posix()}"]\n'
    )
    Path(folder, "river.toml").write_text(text, "utf-8")
    return River.open(folder)


def estimate_of(river):
    found = river.flood_estimate
    own = {"estimate": found.flood_m3s, "low": found.low_m3s, "high": found.high_m3s}
    return found.table.flood_m3s.to_dict() | own


def real_row(name):
    """What a study gives, as far as it gets."""
    row = {}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(os.environ["COURSE_REAL_DATA"], "floods", name).resolve()
        river = open_study(folder, path, REAL[name])
        try:
            row["floods"] = len(river.floods)
            row["Kimura"] = ", ".join(f"{each:.3g}" for each in vars(river.fit.model).values())[:-3]
            for store, left_out in river.left_out.items():
                errors = left_out.table.peak_error_percent
                row[f"{store}: left-out NSE"] = round(left_out.table.nse.median(), 2)
                row[f"{store}: peak error"] = "{:+.0f} ({:+.0f} to {:+.0f})".format(
                    *errors.agg(["mean", "min", "max"])
                )
            row["wettest storms"] = round(river.wettest_storms.bias, 2)
            row |= {key: round(value) for key, value in estimate_of(river).items()}
            row["GEV"] = round(float(frequency.fit(river.annual_peaks, "gev").quantile(100)))
        except InputError as error:
            row["stopped"] = f"{'lacks' if isinstance(error, MissingInput) else 'FAILS'}: {error}"[
                :48
            ]
    return row


def made_up_row(seed):
    """Each flood as a multiple of the true one. It is empty if the study fails."""
    with tempfile.TemporaryDirectory() as folder:
        made_up_rivers.gauged_record(seed).to_csv(path := Path(folder, "record.csv"))
        river = open_study(folder, path, made_up_rivers.made_up_river(seed).area_km2)
        try:
            floods_m3s = estimate_of(river)
        except InputError as error:
            print(f"Seed {seed} fails: {error}")
            return {}
    true_m3s = made_up_rivers.true_flood_m3s(seed)
    return {name: flood_m3s / true_m3s for name, flood_m3s in floods_m3s.items()}


if __name__ == "__main__":
    first, count = map(int, sys.argv[1:3]) if len(sys.argv) > 2 else (0, 24)
    with ProcessPoolExecutor(2) as pool:
        if os.environ.get("COURSE_REAL_DATA"):
            rows = dict(zip(REAL, pool.map(real_row, REAL), strict=True))
            print(pd.DataFrame(rows).fillna("").to_string(), "\n")
        seeds = range(first, first + count)
        ratios = pd.DataFrame(
            pool.map(made_up_row, seeds), seeds, [*ROADS, "estimate", "low", "high"]
        )
    print(pd.concat([ratios, ratios.agg(["min", "median", "max"])]).round(2).to_string())
    print(
        f"The range holds the truth on {np.sum((ratios.low <= 1) & (ratios.high >= 1))} of {count} "
        f"rivers, with a median high over low of {(ratios.high / ratios.low).median():.2f}. "
        f"{ratios.estimate.isna().sum()} studies fail."
    )
