"""All that other packages may ask of a model, beyond its public calls.

A forecast, a network and the quick paths must get between a model's losses and its store. They do
so here, and nothing here checks its input. A `state` is a model's own record of its state
variables: keep it, and give it back to go on. None is an empty model.
"""

from dataclasses import replace
from typing import Any

from course_lib._base.checks import Array
from course_lib.runoff._interface import Equation, Model, Simulation, check_goes_on
from course_lib.runoff.model import RunoffModel
from course_lib.runoff.model import _as_runoff_model as as_runoff_model
from course_lib.runoff.model import _constants as constants_of
from course_lib.runoff.separation import Separation
from course_lib.runoff.storage import Kimura, StorageModel
from course_lib.runoff.storage import _holds_daily_means as holds_daily_means
from course_lib.runoff.storage import _kimura_losses as kimura_losses

__all__ = [
    "Parts",
    "advance",
    "area_km2_of",
    "as_runoff_model",
    "check_goes_on",
    "constants_of",
    "equation_of",
    "holds_daily_means",
    "identity_of",
    "kimura_losses",
    "losses_in_words",
    "overshoot_notes",
    "refit",
    "run_notes",
    "steady_state",
    "takes_losses",
]


class Parts:
    """A `RunoffModel` taken apart: gross rain → `inflows_mm` → a `store` for each of `shares`.

    Attributes
    ----------
    store
        The model's store without any losses of its own. It keeps its lag.
    shares
        The share of the basin that each copy of the store drains: (1,), or (f₁, 1 − f₁).
    lag_h, f1, rsa_mm
        Kimura's. For any other store they are 0, 1 and 0.
    """

    def __init__(self, model: RunoffModel) -> None:
        self._model, self.store = model, model.store
        self.shares: tuple[float, ...] = (1.0,)
        self.lag_h, self.f1, self.rsa_mm = 0.0, 1.0, 0.0
        if isinstance(store := model.store, Kimura):
            self.store, self.shares = replace(store, f1=1, rsa_mm=0), store._area_shares()
            self.lag_h, self.f1, self.rsa_mm = map(float, (store.lag_h, store.f1, store.rsa_mm))

    def inflows_mm(self, rain_mm: Array, dt_h: float, state: Any = None) -> tuple[list[Array], Any]:
        """The rain that enters each store, and the state of the losses after it.

        `rain_mm` has a row a step, and may have a column a storm. All storms go on from `state`.
        """
        if isinstance(store := self._model.store, Kimura) and store._takes_losses:
            inflows_mm, _, fallen_mm = store._inflows_mm(rain_mm, 0.0 if state is None else state)
            return inflows_mm, fallen_mm
        loss_mm, state = self._model._losses_mm(rain_mm, dt_h, state)
        return [rain_mm - loss_mm], state

    def steady_flows_mm_h(self, runoff_mm_h: float, state: Any = None) -> list[float]:
        """Each store's flow at a steady runoff of the whole, with the losses in this state."""
        if isinstance(store := self._model.store, Kimura) and store._takes_losses:
            return store._steady_flows_mm_h(runoff_mm_h, 0.0 if state is None else state)
        return [runoff_mm_h]


def advance(model: Model, rain_mm: Array, dt_h: float, state: Any = None) -> tuple[Simulation, Any]:
    """`simulate` without its checks and times. Returns the run, and the state after it."""
    return model._advance(rain_mm, dt_h, state)


def steady_state(model: Model, runoff_mm_h: float) -> Any:
    """The state for `advance` after long, steady rain."""
    return model._steady(runoff_mm_h)[1]


def refit(store: StorageModel, flood: Separation, fixed: dict[str, Any]) -> Any:
    """`fit`'s store, with no warnings, by a quick search from one that is near the answer."""
    from course_lib.runoff.calibration import _fit_quietly  # SciPy's optimize is slow to import.

    return _fit_quietly(type(store), [flood], fixed, near=store)[0].model


def equation_of(store: StorageModel) -> Equation:
    """Any of the six stores as a case of Hoshi's."""
    return Equation(*map(float, store._equation()))


def takes_losses(model: Model) -> bool:
    """Whether it wants gross rain. Otherwise all that it is given runs off."""
    return model._takes_losses


def identity_of(model: Model) -> object:
    """Equal for two models if, and only if, one can go on from the other's state."""
    return model._identity()


def area_km2_of(model: Model) -> float | None:
    """The area of a store that is a real basin."""
    return getattr(model, "_basin_km2", None)


def losses_in_words(model: RunoffModel) -> str:
    """Empty if no rain is lost."""
    return model._losses_in_words()


def run_notes(model: RunoffModel, rain_mm: Array, dt_h: float) -> tuple[str, ...]:
    """What `simulate` would note about this rain."""
    return model._run_notes(rain_mm, dt_h)


def overshoot_notes(run: Simulation) -> tuple[str, ...]:
    """A note if a two-valued store released more than it was given."""
    return run._overshoot()
