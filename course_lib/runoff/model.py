"""A basin's whole runoff model: gross rain in, discharge out, and losses taken once.

effective rain = rain − loss
q = the store's runoff under the effective rain, in mm/h
Q = q A / 3.6 + baseflow, in m³/s
"""

import math
from dataclasses import asdict, dataclass, field
from typing import Any, NamedTuple

import numpy as np

from course_lib._base.checks import Array, check_number, check_positive
from course_lib._base.display import ShownAsTable
from course_lib._base.errors import InputError, warn
from course_lib._base.notes import Weight, note
from course_lib.language import translate
from course_lib.rainfall._parts import losses_from
from course_lib.rainfall.losses import LossLaw
from course_lib.runoff._interface import Model, Simulation, State, check_model
from course_lib.runoff.storage import Kimura, StorageModel
from course_lib.runoff.units import to_discharge_m3s, to_runoff_mm_h

__all__ = ["RunoffModel", "RunoffRun"]

_SAME_BASIN = 0.1  # A DEM's area and the published one may differ by this share.
_DRY_BETWEEN_STORMS_H = 120  # After five dry days, a real basin has begun to dry out.


@dataclass(frozen=True, repr=False, eq=False)
class RunoffRun(Simulation):
    """A `Simulation` in m³/s too. Its depths and `runoff_mm_h` are those of direct runoff.

    Attributes
    ----------
    discharge_m3s
        At the end of each step, with the baseflow.
    mean_discharge_m3s
        The mean over each step. This is what a daily record holds.
    peak_m3s
        The highest discharge, which may lie between the ends of two steps.
    notes
        Anything that needs a second look.
    """

    discharge_m3s: Array
    mean_discharge_m3s: Array
    peak_m3s: float
    notes: tuple[str, ...] = field(default=(), kw_only=True)

    def _rows(self) -> list[tuple[str, str]]:
        return [(translate("Peak discharge"), f"{self.peak_m3s:.1f} m³/s"), *super()._rows()]

    def _remarks(self) -> tuple[str, ...]:
        return (*self.notes, *super()._remarks())


class _RunoffState(NamedTuple):
    of_losses: Any = None  # Only a loss law has one.
    of_store: Any = None


@dataclass(frozen=True)  # It prints as one would type it, and shows in a notebook as a table.
class RunoffModel(Model[RunoffRun], ShownAsTable):
    """A store with its area, its losses and its baseflow. `simulate` takes gross rain.

    Parameters
    ----------
    store
        Any model, such as `Hoshi`, `Kimura` or a lumped basin.
    area_km2
        The area that drains to the gauge.
    losses
        A runoff ratio f, for effective rain = f × rain, or a `LossLaw`. Leave it out for Kimura's
        model with f₁ below 1, which takes its own. Without any, all the rain runs off.
    baseflow_m3s
        A steady flow that is added.

    Examples
    --------
    >>> from course_lib.runoff.storage import Linear
    >>> model = RunoffModel(Linear(k=1), area_km2=36, losses=0.5, baseflow_m3s=2)
    >>> model.simulate([10, 0], dt_h=1).discharge_m3s.round(1)
    array([33.6, 13.6])

    Plain code
    ----------
    A linear store with a runoff ratio. 1 mm/h on 3.6 km² is 1 m³/s.

    >>> import numpy as np
    >>> from course_lib import Linear, RunoffModel
    >>> def discharges_m3s(rain_mm, dt_h, k, area_km2, runoff_ratio, baseflow_m3s):
    ...     runoff_mm_h, hydrograph = 0.0, []
    ...     for depth_mm in rain_mm:
    ...         effective_mm_h = runoff_ratio * depth_mm / dt_h
    ...         runoff_mm_h += (effective_mm_h - runoff_mm_h) * (1 - np.exp(-dt_h / k))
    ...         hydrograph.append(runoff_mm_h * area_km2 / 3.6 + baseflow_m3s)
    ...     return hydrograph
    >>> run = RunoffModel(Linear(k=6), 120, losses=0.7, baseflow_m3s=4).simulate([20, 30, 0], 2)
    >>> np.allclose(discharges_m3s([20, 30, 0], 2, 6, 120, 0.7, 4), run.discharge_m3s)
    True
    """

    store: Model
    area_km2: float
    losses: float | LossLaw | None = None
    baseflow_m3s: float = 0

    def __post_init__(self) -> None:
        if isinstance(check_model(self.store), RunoffModel):
            raise InputError(translate("store is a RunoffModel already. Give its .store."))
        check_positive("area_km2", self.area_km2)
        check_number("baseflow_m3s", self.baseflow_m3s, 0)
        if not isinstance(self.losses, LossLaw | None):
            check_number(translate("losses, as a runoff ratio,"), self.losses, 0, 1)
        if self.store._takes_losses and self.losses not in (None, 1):
            raise InputError(
                translate(
                    "Kimura's model with f1 below 1 takes its own losses, so they would be taken "
                    "twice. Leave losses out, or give the store f1=1."
                )
            )
        own_km2 = getattr(self.store, "_basin_km2", self.area_km2)
        if not math.isclose(own_km2, self.area_km2, rel_tol=_SAME_BASIN):
            warn(
                note(
                    translate(
                        "The model's basin of {own:.4g} km² is scaled to an area of {given:g} km².",
                        own=own_km2,
                        given=self.area_km2,
                    ),
                    text=translate(
                        "The store is a basin of {own:.4g} km², but area_km2 is {given:g}. Its "
                        "runoff is scaled to that area. Check that they are the same basin.",
                        own=own_km2,
                        given=self.area_km2,
                    ),
                )
            )

    def steady_state(
        self, *, runoff_mm_h: float | None = None, discharge_m3s: float | None = None
    ) -> State:
        """The state at a steady flow, with no rain counted toward the losses yet.

        Parameters
        ----------
        runoff_mm_h, discharge_m3s
            Give one: the direct runoff, or the discharge with its baseflow.
        """
        if runoff_mm_h is not None and discharge_m3s is None:
            return super().steady_state(runoff_mm_h=runoff_mm_h)
        if runoff_mm_h is not None or discharge_m3s is None:
            raise InputError(translate("Give either discharge_m3s or runoff_mm_h."))
        direct_m3s = check_number("discharge_m3s", discharge_m3s, 0) - self.baseflow_m3s
        if direct_m3s < 0:
            raise InputError(
                translate(
                    "discharge_m3s is {given:g}, below the model's baseflow of {baseflow:g}. "
                    "Lower that first, with dataclasses.replace(model, baseflow_m3s={given:g}).",
                    given=discharge_m3s,
                    baseflow=self.baseflow_m3s,
                )
            )
        return super().steady_state(runoff_mm_h=to_runoff_mm_h(direct_m3s, self.area_km2))

    def _losses_mm(self, rain_mm: Array, dt_h: float, state: Any = None) -> tuple[Array, Any]:
        """What is lost before the store, and what a loss law remembers. A row is a step."""
        if isinstance(self.losses, LossLaw):
            return losses_from(self.losses, rain_mm, dt_h, state)
        return (0.0 if self.losses is None else 1 - self.losses) * rain_mm, None

    def _to_discharge_m3s(self, runoff_mm_h: Any) -> Any:
        return to_discharge_m3s(runoff_mm_h, self.area_km2) + self.baseflow_m3s

    def _advance(
        self, rain_mm: Array, dt_h: float, state: _RunoffState | None
    ) -> tuple[RunoffRun, _RunoffState]:
        state = state or _RunoffState()
        loss_mm, of_losses = self._losses_mm(rain_mm, dt_h, state.of_losses)
        run, of_store = self.store._advance(rain_mm - loss_mm, dt_h, state.of_store)
        result = RunoffRun(
            run.runoff_mm_h,
            run.storage_mm,
            run.runoff_mm,
            run.loss_mm + loss_mm,
            run.balance_error_mm,
            discharge_m3s=self._to_discharge_m3s(run.runoff_mm_h),
            mean_discharge_m3s=self._to_discharge_m3s(run.runoff_mm / dt_h),
            peak_m3s=float(self._to_discharge_m3s(run.peak_mm_h)),
            peak_mm_h=run.peak_mm_h,
            notes=self._run_notes(rain_mm, dt_h),
        )
        return result, _RunoffState(of_losses, of_store)

    def _run_notes(self, rain_mm: Array, dt_h: float) -> tuple[str, ...]:
        notes = []
        dry_h = (np.diff(np.flatnonzero(rain_mm)).max(initial=1) - 1) * dt_h
        counts_rain = isinstance(self.losses, LossLaw) or self.store._takes_losses
        if counts_rain and dry_h >= _DRY_BETWEEN_STORMS_H:
            notes.append(
                note(
                    translate(
                        "The rain holds more than one storm, but these losses never dry out, so "
                        "the later floods are too high."
                    ),
                    remedy=translate("Run each storm by itself."),
                )
            )
        if dt_h >= 24:
            notes.append(
                note(
                    translate(
                        "The computed flow is that at the end of each day, and not the day's mean."
                    ),
                    Weight.RECORD,
                    text=translate(
                        "discharge_m3s is the flow at the end of each step. Compare a daily "
                        "record with mean_discharge_m3s."
                    ),
                )
            )
        return tuple(notes)

    def _steady(self, runoff_mm_h: float) -> tuple[float, _RunoffState]:
        storage_mm, of_store = self.store._steady(runoff_mm_h)
        return storage_mm, _RunoffState(of_store=of_store)

    def _identity(self) -> object:
        return self.store._identity(), self.losses  # The area and the baseflow hold no water.

    @property
    def _takes_losses(self) -> bool:
        return True

    def __str__(self) -> str:
        """As one would type it, with the constants to four digits."""
        losses = self.losses if isinstance(self.losses, LossLaw | None) else f"{self.losses:.4g}"
        return (
            f"RunoffModel({_describe(self.store)}, area_km2={self.area_km2:g}, "
            f"losses={losses}, baseflow_m3s={self.baseflow_m3s:.4g})"
        )

    def _rows(self) -> list[tuple[str, str]]:
        return [
            (translate("Model"), _describe(self.store)),
            (translate("Area"), f"{self.area_km2:.4g} km²"),
            (translate("Losses"), self._losses_in_words() or translate("none")),
            (translate("Baseflow"), f"{self.baseflow_m3s:.4g} m³/s"),
        ]

    def _losses_in_words(self) -> str:
        """Empty if no rain is lost."""
        if isinstance(self.losses, LossLaw):
            return f"{self.losses.c:.4g} R^{self.losses.a:.4g} T^{self.losses.b:.4g} mm"
        if self.losses is not None and self.losses < 1:
            return translate("runoff ratio f = {ratio:.3f}", ratio=self.losses)
        if not isinstance(self.store, Kimura):
            return ""
        f1, rsa_mm = self.store.f1, self.store.rsa_mm
        if f1 < 1 and rsa_mm > 0:
            return translate("Kimura's own: f₁ = {f1:.3g} until {rsa:.4g} mm", f1=f1, rsa=rsa_mm)
        return ""

    def _remarks(self) -> tuple[str, ...]:
        if self._losses_in_words():
            return ()
        return (
            note(
                translate("This model has no losses: all the rain runs off."),
                in_script=translate(
                    "If it was fitted on effective rain, use the fit's runoff_model, or "
                    "RunoffModel(store, area_km2, losses=f)."
                ),
                remedy=translate("Check that the floods' runoff ratios are near 1."),
            ),
        )


def _constants(store: Model) -> dict[str, Any]:
    """What `fit` can choose: a store's parameters, or the soil of a slope or a basin."""
    if isinstance(store, StorageModel):
        return asdict(store)
    soil = getattr(store, "soil", None)
    return {name: getattr(soil, name) for name in ("n", "depth_m") if hasattr(soil, name)}


def _describe(store: Model) -> str:
    """A store as one would type it, to sensible digits."""
    values = ", ".join(
        f"{name}={value if isinstance(value, bool | np.bool_) else f'{value:.4g}'}"
        for name, value in _constants(store).items()
    )
    return f"{type(store).__name__}({values})"


def _as_runoff_model(model: object, area_km2: float | None) -> RunoffModel:
    """The door for calls that take a `RunoffModel`, or a bare store and its area."""
    model = check_model(model)
    if not isinstance(model, RunoffModel):
        if area_km2 is None:
            raise InputError(
                translate(
                    "{model} has no area and no baseflow. Give a RunoffModel, such as a fit's "
                    "runoff_model, or add area_km2.",
                    model=_describe(model),
                )
            )
        return RunoffModel(model, area_km2)
    if area_km2 is not None and not math.isclose(
        check_number("area_km2", area_km2), model.area_km2, rel_tol=1e-6
    ):
        raise InputError(
            translate(
                "The area is {given:g} km² here, but {own:g} km² in the RunoffModel. Make them "
                "agree, or leave area_km2 out where you can.",
                given=area_km2,
                own=model.area_km2,
            )
        )
    return model
