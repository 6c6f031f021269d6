"""`River`: the steps of a study, each a short call into the modules that the lessons explain."""

import os
from collections.abc import Callable
from copy import copy
from dataclasses import asdict, fields
from functools import wraps
from pathlib import Path
from typing import Any

import pandas as pd

from course_lib._base.checks import Array, Time
from course_lib._base.display import ShownAsTable
from course_lib._base.errors import InputError
from course_lib._base.printing import printable
from course_lib.channel.network import Network
from course_lib.channel.rating import Rating
from course_lib.design_flood import Study
from course_lib.design_storms import Plan
from course_lib.io import Quality, quality, read_outline
from course_lib.io._sources import files_of
from course_lib.language import get_language, translate
from course_lib.rainfall.cascade import Cascade
from course_lib.rainfall.intensity import Analysis
from course_lib.rainfall.losses import LossLaw
from course_lib.river import (
    _cascade,
    _changes,
    _design,
    _models,
    _planning,
    _plausibility,
    _range,
    _record,
    _roads,
)
from course_lib.river._basin_rain import BasinRain, basin_rain
from course_lib.river._design import DesignFlood
from course_lib.river._design_rain import DesignRain, design_rain_of
from course_lib.river._estimate import FloodEstimate, flood_estimate
from course_lib.river._file import RiverFile, parse
from course_lib.river._floods import chosen_floods
from course_lib.river._forecasts import Forecasts, replay_floods
from course_lib.river._inputs import (
    MissingInput,
    blamed_on,
    describe_files,
    input_paths,
    paths_of,
)
from course_lib.river._memory import Memory
from course_lib.river._models import StepCheck
from course_lib.river._notes import STEPS, notes_of
from course_lib.river._readings import Readings, read_readings
from course_lib.river._season import in_season
from course_lib.river._settings import Settings
from course_lib.river._settings_values import Mistake
from course_lib.river._wettest import WettestStorms, wettest_storms
from course_lib.runoff.basin import Basin
from course_lib.runoff.calibration import Fit, fit
from course_lib.runoff.floods import Floods, find_floods
from course_lib.runoff.kinematic import Soil
from course_lib.runoff.model import RunoffModel
from course_lib.runoff.terrain import Catchment
from course_lib.runoff.ungauged import TerrainConstants, terrain_constants
from course_lib.runoff.validation import LeftOut


class TextFrame(pd.DataFrame):
    """A DataFrame that can be printed in any encoding. Its values stay as they are."""

    @property
    def _constructor(self) -> type["TextFrame"]:
        return TextFrame

    def __repr__(self) -> str:
        return printable(super().__repr__())


# The keys that a step can do without. A change to any other has it computed again.
_FOR_PRACTICE = ("name", "format", "synthetic", "reasons")
_FOR_DESIGN = (*_FOR_PRACTICE, "forecast", "nodes", "intensity", "plan")
_FOR_MODELS = (*_FOR_DESIGN, "design")
_FOR_FLOODS = (*_FOR_MODELS, "model")
_FOR_RECORD = (*_FOR_FLOODS, "floods", "min_peak_m3s", "left_out_months")
_FOR_READING = (*_FOR_RECORD, "repair", "rating", "basin_rain")


def _without(keys: tuple[str, ...], needed: str) -> tuple[str, ...]:
    return tuple(key for key in keys if key != needed)


def _step(unneeded: tuple[str, ...]) -> Callable[[Callable[[Any], Any]], Any]:
    """A property that is computed when first asked for, and again once its inputs change."""

    def declare(compute: Callable[[Any], Any]) -> property:
        STEPS.append(compute.__name__)

        @wraps(compute)
        def recall(river: "River") -> Any:
            return river._recall(compute, unneeded)

        return property(recall)

    return declare


class River(ShownAsTable):
    """A study of one river, as its river.toml describes it. Get one from `River.open`.

    Each result is computed when it is first asked for, and follows later changes to the river
    file and to the files that it names. A step whose input is lacking raises `MissingInput`.
    """

    def __init__(self, path: str | os.PathLike) -> None:
        path = Path(path).expanduser().absolute()
        self.path = path / "river.toml" if path.is_dir() else path
        self._memory = Memory()
        self._content = files_of(self.path)[0].content
        self._file: RiverFile = parse(self.path, self._content)
        self._frozen_stamps: list | None = None

    @classmethod
    def open(cls, path: str | os.PathLike) -> "River":
        """Read a river file, or the river.toml in a folder, and check that its files are there."""
        river = cls(path)
        river._recall(lambda river: _changes.check_paths(river._folder, river.settings), ())
        return river

    @classmethod
    def create(cls, path: str | os.PathLike, name: str, area_km2: float) -> "River":
        """Begin a study with no files yet, in a new folder if need be. No file is replaced."""
        return cls(_changes.create(Path(path).expanduser(), name, area_km2))

    @classmethod
    def example(cls, folder: str | os.PathLike = "example-river") -> "River":
        """A synthetic study on real terrain. Files that are in `folder` already are kept."""
        from course_lib.river._example import write_example

        return cls.open(write_example(Path(folder).expanduser()))

    # What the file says.

    @property
    def settings(self) -> Settings:
        """The file's values with their defaults, as in `river.settings.design.return_period`."""
        if (
            self._frozen_stamps is None
            and (content := files_of(self.path)[0].content) != self._content
        ):
            self._file, self._content = parse(self.path, content), content
        return self._file.settings

    @property
    def name(self) -> str:
        return self.settings.name

    @property
    def area_km2(self) -> float:
        return self.settings.area_km2

    @property
    def files(self) -> pd.DataFrame:
        """The `name`, `bytes` and `sha256` of the river file, and of each file that it names."""
        paths = input_paths(self._folder, self.settings)
        return describe_files(self._folder, paths, {self.path: self._content})

    def set(self, key: str, value: Any) -> None:
        """Save one value, as in `river.set("repair.longest_gap_h", 3)`. None removes the key."""
        _changes.set_value(self.path, key, value)

    def set_flood(self, start: Time, end: Time, *, use: bool = True) -> None:
        """Save a flood's start and end, or with `use=False` leave out the flood between them."""
        _changes.set_flood(self, start, end, use)

    def add_files(self, source: Any) -> None:
        """Copy uploads or other files of rain, discharge or stage into the study, and list them."""
        _changes.add_files(self, source)

    # From the files to one record.

    @_step(_without(_FOR_READING, "rating"))  # With a rating, the stage has a say in the step.
    def _readings(self) -> Readings:
        return read_readings(self._folder, self.settings)

    @property
    def as_read(self) -> pd.DataFrame:
        """Before any repair: each gauge's rain in mm, then `discharge_m3s` and `stage_m`."""
        return pd.concat([self._readings.gauges_mm, self._readings.flow], axis=1)

    @_step(_without(_FOR_RECORD, "design"))
    def _kept(self) -> Readings:
        return _record.without_discarded(self._readings, self.settings)

    @_step(_FOR_READING)
    def catchment(self) -> Catchment:
        """The basin above the flow gauge, from the DEM."""
        return _models.catchment_of(self._folder, self.settings.terrain, self.area_km2)

    @_step(_FOR_RECORD)
    def outline(self) -> Any:
        """The basin: a polygon in degrees from the outline's file, or else the `catchment`."""
        if pattern := self.settings.basin_rain.outline:
            with blamed_on("basin_rain", "outline"):
                polygon = read_outline(paths_of(self._folder, pattern, ("basin_rain", "outline")))
            _record.check_outline(polygon, self.area_km2)
            return polygon
        if self.settings.terrain:
            return self.catchment
        raise MissingInput(
            translate(
                "The gauges' positions need the basin's outline. Add [basin_rain] with outline = "
                '"basin.geojson", exported from a GIS, or a DEM under [terrain]. Until then, give '
                'each gauge the office\'s weight, or set method = "mean" under [basin_rain].'
            )
        )

    @_step(_FOR_RECORD)
    def basin_rain(self) -> BasinRain:
        """The mean of the gauges, with their weights (lesson 12)."""
        return basin_rain(self._kept.gauges_mm, self.settings, lambda: self.outline)

    @_step(_FOR_RECORD)
    def ratings(self) -> dict[pd.Timestamp | None, Rating]:
        """Each rating curve, by the time from which it holds. None is from the beginning."""
        return _record.curves_of(self._folder, self.settings.rating)

    @property
    def rating(self) -> Rating:
        """The latest rating curve."""
        return list(self.ratings.values())[-1]

    @_step(_FOR_RECORD)
    def _with_gaps(self) -> pd.DataFrame:
        flow = self._kept.flow
        if self.settings.rating:
            flow = _record.rated(flow, self.ratings)
        # A study with flow alone can still look at it. `floods` then asks for the rain.
        rain = [self.basin_rain.rain_mm] if len(self._kept.gauges_mm.columns) else []
        record = pd.concat([*rain, flow], axis=1)
        record.attrs = self._kept.attrs
        return record

    @_step(_FOR_RECORD)
    def record(self) -> pd.DataFrame:
        """`rain_mm` on the basin, `discharge_m3s` and `stage_m`, as far as known, after repair."""
        return _record.filled(self._with_gaps, self.settings.repair)

    @_step(_FOR_RECORD)
    def repairs(self) -> pd.DataFrame:
        """What was discarded or filled: `quantity` or gauge, `start`, `end`, `steps`, `change`."""
        return _record.changes(self._readings, self._kept, self._with_gaps, self.record)

    @_step(_FOR_RECORD)
    def quality(self) -> Quality:
        """The gaps and the suspicious values that remain in `record` (lesson 04)."""
        found = quality(self.record)
        _record.warn_of_suspects(found, self._kept.gauges_mm)
        return found

    # From the record to a tested model.

    @_step((*_FOR_FLOODS, "floods"))
    def _found(self) -> Floods | None:
        record, settings = self._complete_record(), self.settings
        least_m3s = settings.min_peak_m3s
        if settings.left_out_months and not least_m3s:  # A thaw must not set the threshold.
            flow_m3s = in_season(record.discharge_m3s, settings.left_out_months)
            least_m3s = flow_m3s[record.rain_mm.notna()].rolling(3).median().max() / 4 or None
        try:
            return find_floods(record, self.area_km2, least_m3s)
        except InputError:
            return None  # The file may still name some floods.

    @_step(_FOR_FLOODS)
    def floods(self) -> Floods:
        """Those that `find_floods` proposes, with the file's starts and ends (lesson 01)."""
        settings, found = self.settings, self._found
        if found is None and not any(each.use for each in settings.floods):
            return find_floods(self.record, self.area_km2, settings.min_peak_m3s)  # It says why.
        return chosen_floods(self.record, found, settings)

    @_step(_FOR_MODELS)
    def fit(self) -> Fit:
        """The chosen store, fitted to all floods together (lesson 03)."""
        store, fixed = _models.stores_to_try(self.settings.model)[self.settings.model.store]
        floods = self.floods
        with blamed_on("model", "fixed"):
            return fit(store, floods, fixed)

    @property
    def model(self) -> RunoffModel:
        """That fit's model, from gross rain to m³/s."""
        return self.fit.runoff_model

    @_step(_FOR_MODELS)
    def fits(self) -> dict[str, Fit]:
        """`fit`, with Kimura's and Hoshi's models beside it, under names such as "kimura"."""
        return {
            name: self.fit if name == self.settings.model.store else fit(store, self.floods, fixed)
            for name, (store, fixed) in _models.stores_to_try(self.settings.model).items()
        }

    @_step(_FOR_MODELS)
    def left_out(self) -> dict[str, LeftOut]:
        """For each of `fits`, the errors on floods that were left out of the fit (lesson 04)."""
        return _models.left_out(self.floods, self.settings.model, self.fits)

    @_step(_FOR_FLOODS)
    def loss_law(self) -> LossLaw:
        """The loss as a law of the rain and its duration (lesson 13). `model` does not use it."""
        return _models.loss_law(self.floods)

    @_step(_FOR_READING)
    def terrain(self) -> TerrainConstants:
        """k and p from the DEM and the soil alone (lesson 06)."""
        catchment, terrain = self.catchment, self.settings.terrain
        assert terrain is not None  # Or there would be no catchment.
        with blamed_on("terrain", "soil"):
            return terrain_constants(Basin(catchment, Soil(**asdict(terrain.soil))))

    @_step(_FOR_MODELS)
    def step_check(self) -> StepCheck:
        """Whether the time step is fine enough (lesson 08)."""
        return _models.check_step(self.model, self.floods)

    # From the model to a design flood.

    @_step(_FOR_DESIGN)
    def design_rain(self) -> DesignRain:
        """From the maxima or the record under [design], or else the basin's own (lesson 09)."""
        return design_rain_of(self)

    @_step(_FOR_DESIGN)
    def cascade(self) -> Cascade:
        """How a day's rain is split: as in the basin's heavy rain, unless given (lesson 10)."""
        if self.settings.design.alpha or self.settings.design.p:
            return _cascade.given_cascade(self.settings.design)
        return _cascade.own_cascade(self._rain_in_season(), self._readings.rain_step_h)

    @_step(_FOR_DESIGN)
    def intensities(self) -> pd.DataFrame:
        """The cascade's heaviest bursts beside the basin's own: `Cascade.compare_intensities`."""
        return _cascade.checked_bursts(self.cascade, self._rain_in_season())

    @_step(_FOR_DESIGN)
    def _rain_members(self) -> Array:
        years = _design.return_periods(self.settings.design.return_period)
        return _range.members_of(self.design_rain.maxima_mm.dropna(), years)

    @_step(_FOR_DESIGN)
    def design_flood(self) -> DesignFlood:
        """The T-year floods from random storms: one of `flood_estimate`'s roads (lesson 11)."""
        study = Study(self.design_rain.distribution, self.cascade, self.model)
        record_years = (self.record.index[-1] - self.record.index[0]).days / 365
        return _design.design_flood(
            study, self._rain_members, self.settings.design.return_period, self.floods, record_years
        )

    @_step(_FOR_MODELS)
    def wettest_storms(self) -> WettestStorms:
        """The model's peaks on the wettest storms, whether or not they made a flood."""
        model = self.model
        return wettest_storms(self._rain_in_season(), self.record.discharge_m3s, model)

    @_step(_FOR_DESIGN)
    def annual_peaks(self) -> pd.Series:
        """Each year's highest flow in m³/s, from the table under [design] and from the record."""
        return _roads.annual_peaks(self)

    # On flood duty, and in the planning office.

    @_step((*_FOR_PRACTICE, "design", "nodes", "intensity", "plan"))
    def forecasts(self) -> Forecasts:
        """The highest floods replayed hour by hour, with their scores (lesson 15)."""
        settings, floods = self.settings, self.floods
        fits = self.left_out[settings.model.store].fits if len(floods) > 1 else [self.fit]
        models, ratings = (
            [each.runoff_model for each in fits],
            self.ratings if settings.rating else {},
        )
        return replay_floods(self.record, floods, models, ratings, settings.forecast)

    @_step((*_FOR_PRACTICE, "design", "forecast", "intensity", "plan"))
    def network(self) -> Network:
        """The sub-basins, reaches and dams of [[nodes]] (lesson 16)."""
        return _planning.network_of(self.settings.nodes, lambda: self.model)

    @_step((*_FOR_PRACTICE, "design", "forecast", "nodes", "plan"))
    def intensity_curves(self) -> Analysis:
        """The rain's intensity by duration and return period (lesson 17)."""
        choice = self.settings.intensity
        return _planning.intensity_curves(self._folder, choice, lambda: self._kept.gauges_mm)

    @_step((*_FOR_PRACTICE, "forecast", "intensity"))
    def plan(self) -> Plan:
        """The record's storms stretched to the design rain, and routed (lesson 18)."""
        model = self.network if self.settings.nodes else self.model
        return _planning.plan_of(
            self.settings, self.record.rain_mm, model, lambda: self.design_rain
        )

    @_step((*_FOR_PRACTICE, "forecast", "intensity"))
    def flood_estimate(self) -> FloodEstimate:
        """The T-year flood and its range, from gauged peaks, random storms and stretched storms."""
        return flood_estimate(self)

    @_step(_FOR_PRACTICE)
    def _plausibility(self) -> None:
        _plausibility.check(self)

    @property
    def notes(self) -> pd.DataFrame:
        """Every warning of the whole study, so this computes all of it.

        One row each: its `step`, its `text`, and its `kind`: "warning", "missing" for an input
        that is lacking, or "error" for a step that failed.
        """
        rows = [(each.step, each.kind, each.note) for each in notes_of(self)]
        return TextFrame(rows, columns=["step", "kind", "text"], dtype=object)

    def report(
        self,
        out: str | os.PathLike = "report.xlsx",
        *,
        language: str | None = None,
        progress: bool = True,
    ) -> Path:
        """Write the whole study as an A4 workbook, and return its path.

        Its second sheet says what each chapter lacks. If a step fails, this raises
        `InputError` and writes nothing.

        Parameters
        ----------
        out
            Counted from the river file's folder. It may replace an earlier report, but no other
            file.
        language
            "en" or "ja". By default, the one in use.
        progress
            Whether to show a bar.
        """
        from course_lib.river._report import write_report

        return write_report(self, self._folder / Path(out).expanduser(), language, progress)

    def _rain_in_season(self) -> pd.Series:
        return in_season(self.basin_rain.rain_mm, self.settings.left_out_months)

    def _complete_record(self) -> pd.DataFrame:
        record = self.record
        if "discharge_m3s" not in record and "stage_m" in record:
            raise MissingInput(
                translate(
                    "The files hold stage, but no discharge. Download the discharge (流量) or a "
                    "dam's inflow (流入量), and add it to files. Or ask the station's office for "
                    "its H–Q constants, and add [rating] with a = … and b = … for Q = a (H + b)²."
                )
            )
        if "discharge_m3s" not in record:
            raise MissingInput(
                translate(
                    "The files hold no flow. Download hourly discharge (時刻流量), stage "
                    "(時刻水位) or a dam's inflow (流入量) from 水文水質データベース or the "
                    "prefecture, and add it to files."
                )
            )
        _ = self.basin_rain  # It says what to download if there is none.
        return record

    @property
    def _folder(self) -> Path:
        return self.path.parent

    def _stamps(self) -> list[tuple[Path, int, int]]:
        paths = input_paths(self._folder, self.settings)
        return [(path, path.stat().st_size, path.stat().st_mtime_ns) for path in paths]

    def _snapshot(self) -> "River":
        """This study as it is now, deaf to later saves of the river file. It shares the results."""
        _ = self.settings
        frozen = copy(self)
        frozen._frozen_stamps = []
        frozen._frozen_stamps = frozen._stamps()
        return frozen

    def _is_unchanged(self) -> bool:
        """Whether a snapshot's input files are still as they were."""
        return self._stamps() == self._frozen_stamps

    def _recall(self, compute: Callable[[Any], Any], unneeded: tuple[str, ...]) -> Any:
        settings = self.settings
        values = [
            getattr(settings, each.name) for each in fields(settings) if each.name not in unneeded
        ]
        stamps = self._stamps() if self._frozen_stamps is None else self._frozen_stamps
        try:
            inputs = (values, stamps, get_language())  # The results hold notes in words.
            return self._memory.recall(compute.__name__, inputs, lambda: compute(self))
        except Mistake as mistake:
            raise self._file.explain(mistake) from None

    def _rows(self) -> list[tuple[str, str]]:
        paths = input_paths(self._folder, self.settings)
        names = [path.name for path in paths[:8]] + ["…"] * (len(paths) > 8)
        return [
            (translate("River"), self.name),
            (translate("Area"), f"{self.area_km2:g} km²"),
            (translate("River file"), f"{self._folder.name}/{self.path.name}"),
            (translate("Files"), ", ".join(names) or translate("none")),
        ]

    def _remarks(self) -> tuple[str, ...]:
        if self.settings.synthetic:
            return (translate("This study's rain and flow are synthetic."),)
        return ()
