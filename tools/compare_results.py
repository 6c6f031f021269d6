"""Show that a change to the library leaves its results as they were.

    python tools/compare_results.py COMMIT_OR_FILE.json [--rtol X] [--only GROUP ...]
    python tools/compare_results.py record FILE.json [--only GROUP ...]

The first compares this checkout with a commit or a recording, and exits with 1 if anything differs.
The second records whichever `course_lib` is first on the path. A commit is compiled anew each time,
so record it once if you compare often. Last digits depend on the machine and its packages.

Only public names are used, so that this one file runs against both versions.
"""

import argparse
import ast
import contextlib
import json
import os
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd

import course_lib as cl
from course_lib import datasets, design_flood, design_storms, forecast, io, language
from course_lib.channel import network, reservoir, routing
from course_lib.lumping_experiments import runoff_side_by_side
from course_lib.rainfall import cascade, frequency, losses
from course_lib.river import River
from course_lib.runoff import basin, calibration, floods, kinematic, response, storage, validation
from course_lib.runoff.model import RunoffModel
from course_lib.runoff.separation import separate

ROOT = Path(__file__).resolve().parents[1]
HOURS = pd.date_range("2020-07-04 01:00", periods=24, freq="h")
RAIN_MM = pd.Series([0, 5, 20, 40, 60, 0, 30, 10, 2.5] + [0] * 15, HOURS)
STORMS_MM = np.random.default_rng(1).gamma(0.5, 20, (20, 12))
SOIL = kinematic.Soil(n=0.3, m=1.667, k_m_s=0.015, porosity=0.4, depth_m=0.1)
STORES = {
    "linear": storage.Linear(6),
    "power_law": storage.PowerLaw(20, 0.6),
    "linear_loop": storage.LinearLoop(8, 12),
    "prasad": storage.Prasad(20, 15, 0.6),
    "hoshi": storage.Hoshi(23, 90, 0.6, 0.4648),
    "kimura": storage.Kimura(30, 0.4, lag_h=1.3),
    "kimura_two_stores": storage.Kimura(30, 0.4, 1.3, f1=0.5, rsa_mm=60),
    "kimura_one_store": storage.Kimura(30, 0.4, 0.7, f1=0.5, rsa_mm=60, two_stores=False),
}
RUNOFF_MODELS = {
    "ratio": RunoffModel(STORES["hoshi"], 949.5, losses=0.7, baseflow_m3s=60),
    "loss_law": RunoffModel(STORES["power_law"], 949.5, losses=losses.CHIKUGO, baseflow_m3s=60),
    "own_losses": RunoffModel(STORES["kimura_two_stores"], 949.5, baseflow_m3s=60),
}


def slopes():
    slope = kinematic.Slope(100, 1000, 0.2618, SOIL, cells=40)
    return {"slope": slope, "lumped_slope": slope.lump()}


def small_river():
    outlet = next(iter(datasets.JACKSBORO_SMALL_OUTLETS.values()))
    return basin.Basin(cl.delineate(datasets.jacksboro_dem(), outlet, sub_basins=3), SOIL)


def models():
    river = small_river()
    basins = {"basin": river, "hillslopes": river.hillslopes(), "lumped_basin": river.lump()}
    basins["small_basin"] = response.SmallBasin(200, 0.1, 0.3, 2000, 0.01, 0.04, 10)
    for name, model in (STORES | RUNOFF_MODELS | slopes() | basins).items():
        yield name, model.simulate(RAIN_MM)
        yield f"{name}/short_steps", model.simulate(STORMS_MM[0] / 6, dt_h=1 / 6)
        yield (
            f"{name}/resumed",
            model.simulate(RAIN_MM[4:], state=model.simulate(RAIN_MM[:4]).state),
        )
        yield f"{name}/steady", model.simulate(RAIN_MM, state=model.steady_state(runoff_mm_h=2))


def routes():
    rules = {
        "release": reservoir.ConstantRelease(400, drawdown_m3s=300),
        "rate": (rate := reservoir.ConstantRate(300, 0.3, 600, drawdown_m3s=300)),
        "emergency": [rate, reservoir.Emergency(216.5, 220, 2600)],
        "pre_release": [rate, reservoir.PreRelease(195, 200)],
        "openings": [reservoir.Orifice(20, 0.8, 192), reservoir.Spillway(60, 2, 212)],
        "table": reservoir.ReleaseTable([190, 205, 220], [0, 300, 2500]),
    }
    parts = {
        name: reservoir.Reservoir([190, 200, 210, 220], [0, 8e6, 20e6, 38e6], rule, 200)
        for name, rule in rules.items()
    }
    parts["muskingum"] = routing.Muskingum(2, 0.2)
    parts["channel"] = routing.ChannelStorage(25, 0.6, lag_h=0.5)
    parts["lag"] = routing.ChannelStorage(0.05, 1, lag_h=1.3)
    hills = RunoffModel(STORES["kimura"], 300, losses=0.75, baseflow_m3s=10)
    inflow = pd.Series(hills.simulate(RAIN_MM).discharge_m3s, HOURS)
    for name, part in parts.items():
        yield name, part.route(inflow)
        yield f"{name}/stepwise", part.route(inflow, stepwise=True)
        yield f"{name}/resumed", part.route(inflow[7:], state=part.route(inflow[:7]).state)
        river = network.Network(
            {
                "hills": (hills, "part"),
                "part": (part, "town"),
                "plain": (RunoffModel(STORES["hoshi"], 160, losses=0.6), "town"),
                "town": (None, None),
            }
        )
        yield f"{name}/network", river.simulate(RAIN_MM)
        state = river.simulate(RAIN_MM[:7]).state
        yield f"{name}/network_resumed", river.simulate(RAIN_MM[7:], state=state)
        yield f"{name}/network_peaks", river.peaks(STORMS_MM, dt_h=1)


def peaks():
    for name, model in (STORES | slopes()).items():
        yield name, design_flood.route_peaks(STORMS_MM, 1, model, 100)
    for name, model in RUNOFF_MODELS.items():
        yield name, design_flood.route_peaks(STORMS_MM, 1, model)
    doki, totals_mm = design_flood.DOKI, np.linspace(20, 400, 200)
    yield "doki", design_flood.peak_discharges(totals_mm, doki.cascade, doki.runoff_model, seed=1)
    yield "side_by_side", runoff_side_by_side(small_river(), STORMS_MM, 1)


def replays():
    record = datasets.mukawa_1992()
    for name, model in RUNOFF_MODELS.items():
        for method in ("ekf", "particle", "slide", "persistence", "open"):
            yield f"{name}/{method}", forecast.replay(model, record, method, seed=1, particles=200)


def fits():
    extent = datasets.MUKAWA_AREA_KM2, datasets.MUKAWA_START, datasets.MUKAWA_END
    flood = separate(datasets.mukawa_1992(), *extent)
    for store in dict.fromkeys(type(store) for store in STORES.values()):
        yield store.__name__, calibration.fit(store, flood)
    season = floods.find_floods(datasets.synthetic_season(), datasets.SYNTHETIC_AREA_KM2)
    yield "floods", season.table
    for store in (storage.Kimura, storage.Hoshi):
        yield f"left_out/{store.__name__}", validation.leave_one_out(store, season)


def cascades():
    yield "doki", design_flood.DOKI.cascade.disaggregate([50, 200, 350], seed=1)
    yield "dry_spells", cascade.Cascade(0.2, 1.5).disaggregate([50, 200, 350], seed=2)
    tips_mm = (datasets.schwingbach_rain().rain_mm * 2).round() / 2
    yield "estimate_from_tips", cascade.estimate(tips_mm, seed=3)
    yield "estimate", cascade.estimate(datasets.schwingbach_rain().rain_mm, tip_mm=0, seed=3)


def frequencies():
    maxima = datasets.england_annual_maxima()
    yield "compared", frequency.compare(maxima)
    yield "quantiles", frequency.quantile_table(maxima)
    for name in frequency.DISTRIBUTIONS:
        yield name, frequency.fit(maxima, name)


def plans():
    river = datasets.synthetic_basin()
    storms = design_storms.pick_storms(datasets.synthetic_basin_rain(10), 24, 6, model=river)
    limits = [design_storms.Limit(3, 110)]
    plan = design_storms.Plan(storms, river, 250, 24, limits=limits, climate_factor=1.1)
    for name in ("table", "notes", "basic_peak_m3s", "regulated_peak_m3s"):
        yield name, getattr(plan, name)
    yield "hydrographs", plan.hydrographs()
    yield "repr", repr(plan)


def files():
    tables = io.read_record, io.read_annual_maxima, io.read_gauges
    with contextlib.chdir(ROOT / "tests" / "cases"):
        for path in sorted(Path().iterdir()):
            for read in (io.read_dem,) if path.suffix in (".asc", ".xml") else tables:
                try:
                    found = read(path)
                except cl.InputError as error:
                    found = f"InputError: {error}"
                yield f"{path}/{read.__name__}", found


def messages():
    package, english, japanese = Path(cl.__file__).parent, set(), {}
    for path in package.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_bytes())):
            match node:
                case ast.Call(
                    ast.Name("translate") | ast.Attribute(attr="translate"),
                    [ast.Constant(text), *_],
                ):
                    english.add(text)
    for path in sorted(package.glob("locale/ja/**/*.json")):
        japanese |= json.loads(path.read_bytes())
    yield "en", dict.fromkeys(sorted(english), "in use")
    yield "ja", japanese


def reprs():
    run = RUNOFF_MODELS["ratio"].simulate(RAIN_MM)
    shown = STORES | RUNOFF_MODELS | {"run": run, "state": run.state}
    shown["routed"] = routing.Muskingum(2, 0.2).route(run)
    shown["network"] = datasets.synthetic_basin()
    shown["network_run"] = shown["network"].simulate(RAIN_MM)
    shown["quality"] = io.quality(datasets.synthetic_season())
    shown["distribution"] = frequency.fit(datasets.england_annual_maxima())
    for edition in language.LANGUAGES:
        language.set_language(edition)
        yield edition, {name: repr(each) for name, each in shown.items()}


def report():
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        river = River.example()
        for edition in language.LANGUAGES:
            language.set_language(edition)
            path, cells = river.report(progress=False), {}
            for kind in ("value", "formula"):
                for sheet in openpyxl.load_workbook(path, data_only=kind == "value"):
                    for row in sheet.iter_rows():
                        made_on = language.translate("Made on") in [cell.value for cell in row]
                        for cell in row:
                            value = cell.value
                            if value is None or (made_on and cell.is_date):
                                continue
                            if isinstance(value, str):
                                value = value.replace(str(Path.cwd()), "")
                            if kind == "value" or cell.data_type == "f":
                                value = getattr(value, "text", value)  # An array formula
                                cells[f"{sheet.title}/{cell.coordinate}/{kind}"] = value
            yield edition, cells


NUMERICAL = models, routes, peaks, replays, fits, cascades, frequencies, plans
GROUPS = {group.__name__: group for group in (*NUMERICAL, files, messages, reprs, report)}


def flatten(name, value):
    """Pairs of a name and either a text or a list of numbers."""
    if isinstance(value, pd.DataFrame | pd.Series):
        table = pd.DataFrame(value)
        parts = {"(index)": table.index, "(labels)": str([*table.index.names, *table.columns])}
        parts |= {"(attrs)": value.attrs} | {key: each.to_numpy() for key, each in table.items()}
    elif isinstance(value, Mapping):
        parts = value
    elif isinstance(value, list | tuple):
        parts = dict(enumerate(value))
    elif type(value).__module__.startswith("course_lib"):
        public = {key: getattr(value, key) for key in dir(value) if not key.startswith("_")}
        parts = {key: each for key, each in public.items() if not callable(each)}
    else:
        array = np.asarray(value)
        if array.dtype.kind in "biuf":
            yield name, array.astype(float).ravel().tolist()
        else:
            yield name, "\n".join(map(str, array.ravel()))
        parts = {"(shape)": str(array.shape)} if array.ndim > 1 else {}
    for key, each in parts.items():
        yield from flatten(f"{name}/{key}", each)


def record(groups):
    print(f"Recording {Path(cl.__file__).parent}", file=sys.stderr)
    results = {}
    for group in groups:
        language.set_language("en")
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("ignore")
            warnings.simplefilter("always", cl.CourseWarning)
            for name, value in GROUPS[group]():
                results.update(flatten(f"{group}/{name}", value))
                if caught:
                    results[f"{group}/{name}/(warnings)"] = "\n".join(
                        str(w.message) for w in caught
                    )
                    caught.clear()
    return results


def record_tree(tree, groups):
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder, "results.json")
        command = [sys.executable, Path(__file__).resolve(), "record", out, "--only", *groups]
        if subprocess.run(command, env=os.environ | {"PYTHONPATH": str(tree)}).returncode:
            sys.exit(f"The results of {tree} could not be recorded.")
        return json.loads(out.read_bytes())


def record_commit(commit, groups):
    with tempfile.TemporaryDirectory() as folder:
        archive = Path(folder, "commit.tar")
        if subprocess.run(["git", "archive", "-o", archive, commit], cwd=ROOT).returncode:
            sys.exit(f"{commit} is neither a commit nor a .json file.")
        subprocess.run(["tar", "-xf", archive.name], cwd=folder, check=True)
        return record_tree(folder, groups)


def difference(old, new, rtol):
    """How two entries differ, or None if they agree."""
    if old is None or new is None:
        return "new" if old is None else "gone"
    if isinstance(old, str) or isinstance(new, str):
        old, new = str(old), str(new)
        unlike = (i for i, (a, b) in enumerate(zip(old, new, strict=False)) if a != b)
        start = max(next(unlike, min(len(old), len(new))) - 20, 0)
        return None if old == new else f"{old[start:][:80]!r} is now {new[start:][:80]!r}"
    if len(old) != len(new):
        return f"{len(old)} numbers are now {len(new)}"
    both = np.array([old, new])
    changed = both[:, (both[0] != both[1]) & ~np.isnan(both).all(axis=0)]
    if not changed.size:
        return None
    if not np.isfinite(changed).all():
        return "differs in its missing or infinite values"
    relative = np.abs(changed[0] - changed[1]).max() / np.abs(both[np.isfinite(both)]).max()
    return f"differs by {relative:.3g} of its largest value" if relative > rtol else None


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("against", help='a commit, a .json file, or "record"')
    parser.add_argument("out", nargs="?", type=Path, help="the file to record into")
    parser.add_argument(
        "--rtol", type=float, default=0, help="relative to an entry's largest value"
    )
    parser.add_argument("--only", nargs="+", choices=GROUPS, default=list(GROUPS))
    args = parser.parse_args()
    if (args.against == "record") != (args.out is not None):
        parser.error("give either record FILE.json, or one commit or .json file")
    if args.out:
        args.out.write_text(json.dumps(record(args.only)))
        return 0
    if not args.against.endswith(".json"):
        old = record_commit(args.against, args.only)
    elif Path(args.against).is_file():
        old = json.loads(Path(args.against).read_bytes())
    else:
        parser.error(f"there is no file {args.against}")
    old = {name: value for name, value in old.items() if name.split("/")[0] in args.only}
    new = record_tree(ROOT, args.only)
    found = {name: difference(old.get(name), new.get(name), args.rtol) for name in old | new}
    differing = [f"{name}: {how}" for name, how in found.items() if how]
    print(*differing, f"{len(differing)} of {len(found)} entries differ.", sep="\n")
    return 1 if differing else 0


if __name__ == "__main__":
    sys.exit(main())
