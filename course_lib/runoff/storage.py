"""The storage function models, and the storage of a measured flood.

Every model joins continuity to a storage equation, of which Hoshi's is the most general:

    ds/dt = r − q
    s = k₁ q^p₁ + k₂ d(q^p₂)/dt

Storage s is in mm, rain r and runoff q are in mm/h, and time is in hours. Equation numbers are
those of 若手水文学研究会 (Wakate), 現場のための水文学 (1).

With k₂ above 0 a model is two-valued: it holds more water on the rise than on the fall. It can
overshoot like a spring and ask for negative runoff. Here the runoff then stays at zero. By that
time the model has released more water than it was given, so its storage is negative, and later
rain repays that deficit before runoff starts again.

Each class's docstring has the model as a plain loop. The library's own loop, which chooses its
sub-steps by their error, is in `_storage_solver.py`.
"""

import math
from dataclasses import dataclass, fields
from typing import Annotated, Any, NamedTuple

import numpy as np
import pandas as pd

from course_lib._base.checks import Array, check_number
from course_lib._base.errors import InputError
from course_lib.language import translate
from course_lib.runoff._interface import (
    Equation,
    Family,
    FloodSize,
    LaggedState,
    Model,
    Range,
    Simulation,
    State,
    StoreState,
    check_fixed,
)
from course_lib.runoff.separation import Separation

__all__ = [
    "Hoshi",
    "Kimura",
    "Linear",
    "LinearLoop",
    "PowerLaw",
    "Prasad",
    "Simulation",
    "State",
    "StorageModel",
    "storage_loop",
]

# A parameter's type carries its lowest and highest value. These are far beyond any basin, but
# within what floating point can follow.
_Coefficient = Annotated[float, 1e-3, 1e6]
_LoopCoefficient = Annotated[float, 0, 1e6]
_Exponent = Annotated[float, 0.1, 3]


def storage_loop(separation: Separation) -> pd.Series:
    """The storage of a measured flood, from continuity (eq. 2.3).

        s(t) = s(t − Δt) + effective rain − (q(t − Δt) + q(t)) / 2 × Δt

    A daily record holds the mean of each day, so there the last term is q(t) Δt.

    Parameters
    ----------
    separation
        The flood, whose direct runoff is q (mm/h) and whose step is Δt (h).

    Returns
    -------
    Series
        s in mm at each time. It starts at 0 and returns to 0, because the effective rain equals
        the direct runoff.

    Plain code
    ----------
    The running sum of what came in, less what went out.

    >>> import numpy as np
    >>> from course_lib import datasets, separate
    >>> from course_lib.runoff.storage import storage_loop
    >>> def storages_mm(effective_rain_mm, runoff_mm_h, dt_h):
    ...     storage_mm = [0.0]
    ...     for step in range(1, len(runoff_mm_h)):
    ...         outflow_mm = (runoff_mm_h[step - 1] + runoff_mm_h[step]) / 2 * dt_h
    ...         storage_mm.append(storage_mm[-1] + effective_rain_mm[step] - outflow_mm)
    ...     return storage_mm
    >>> flood = separate(datasets.mukawa_1992(), 949.5, "1992-08-09 03:00", "1992-08-11 13:00")
    >>> table = flood.table
    >>> mine = storages_mm(list(table.effective_rain_mm), list(table.direct_runoff_mm_h), dt_h=1)
    >>> np.allclose(mine, storage_loop(flood))
    True
    """
    _check_separation(separation)
    table = separation.table
    runoff_mm_h = table.direct_runoff_mm_h.to_numpy()
    mean_mm_h = (runoff_mm_h[:-1] + runoff_mm_h[1:]) / 2
    if _holds_daily_means(separation):
        mean_mm_h = runoff_mm_h[1:]
    gain_mm = table.effective_rain_mm.to_numpy()[1:] - mean_mm_h * separation.dt_h
    return pd.Series(np.append(0.0, gain_mm.cumsum()), table.index, name="storage_mm")


@dataclass(frozen=True)
class StorageModel(Model[Simulation]):
    """What the six stores share: checked parameters, `simulate` and `steady_state`."""

    def __post_init__(self) -> None:
        for field in fields(self):
            if limits := getattr(field.type, "__metadata__", None):
                check_number(field.name, getattr(self, field.name), *limits)

    def _equation(self) -> Equation:
        raise NotImplementedError

    @classmethod
    def _ranges(cls, flood: FloodSize, held: dict[str, Any]) -> dict[str, Range]:
        """How far `fit` searches each parameter, and where it starts."""
        raise NotImplementedError

    @classmethod
    def _hold(cls, fixed: dict[str, Any]) -> dict[str, Any]:
        """The parameters that `fit` does not search."""
        return fixed

    @classmethod
    def _family(cls, flood: FloodSize, fixed: object) -> Family:
        names = [field.name for field in fields(cls)]
        held = cls._hold(check_fixed(fixed, cls.__name__, names))
        cls(**dict.fromkeys(names, 1) | held)  # Checks the held values before they are used.
        ranges = cls._ranges(flood, held)
        return Family(cls, held, {name: ranges[name] for name in names if name not in held})

    def _advance(self, rain_mm: Array, dt_h: float, state: Any) -> tuple[Simulation, Any]:
        # Imported here, so that lessons which run no model do not wait for Numba.
        from course_lib.runoff._storage_solver import route_store

        flows, peak_mm_h, state = route_store(
            rain_mm, dt_h, self._equation(), state or StoreState()
        )
        return self._simulation(rain_mm, np.zeros(len(rain_mm)), flows, peak_mm_h), state

    def _steady(self, runoff_mm_h: float) -> tuple[float, Any]:
        k1, k2, p1, p2 = self._equation()
        storage_mm = float(k1 * runoff_mm_h**p1)
        return storage_mm, StoreState(storage_mm, float(k2 * runoff_mm_h**p2), runoff_mm_h)

    def _simulation(
        self, rain_mm: Array, loss_mm: Array, flows: Array, peak_mm_h: float
    ) -> Simulation:
        runoff_mm_h, storage_mm, runoff_mm = flows
        if not math.isfinite(runoff_mm_h[-1]):
            raise InputError(
                translate(
                    "{model} swings up and down too quickly to be followed under this rain. "
                    "Check the parameters: a larger k1 damps the swings.",
                    model=self,
                )
            )
        error_mm = float((rain_mm - loss_mm - runoff_mm).sum() - storage_mm[-1])
        return Simulation(
            runoff_mm_h, storage_mm, runoff_mm, loss_mm, error_mm, peak_mm_h=peak_mm_h
        )


@dataclass(frozen=True)
class Linear(StorageModel):
    """s = k q (eq. 2.4), on effective rain.

    Parameters
    ----------
    k
        In hours: the time in which the flow falls to 1/e once the rain has stopped.

    Examples
    --------
    >>> Linear(k=1).simulate([10, 0], dt_h=1).runoff_mm_h.round(2)
    array([6.32, 2.33])

    Plain code
    ----------
    Under steady rain r, the gap between q and r shrinks by exp(−Δt / k) in each step.

    >>> import numpy as np
    >>> from course_lib import Linear
    >>> def linear(rain_mm, dt_h, k):
    ...     runoff_mm_h, hydrograph = 0.0, []
    ...     for depth_mm in rain_mm:
    ...         rain_mm_h = depth_mm / dt_h
    ...         runoff_mm_h = rain_mm_h + (runoff_mm_h - rain_mm_h) * np.exp(-dt_h / k)
    ...         hydrograph.append(runoff_mm_h)
    ...     return hydrograph
    >>> rain_mm = [5, 20, 30, 10, 0, 0]
    >>> np.allclose(linear(rain_mm, 2, k=6), Linear(k=6).simulate(rain_mm, 2).runoff_mm_h)
    True
    """

    k: _Coefficient

    def _equation(self) -> Equation:
        return Equation(k1=self.k)

    @classmethod
    def _ranges(cls, flood: FloodSize, held: dict[str, Any]) -> dict[str, Range]:
        return {"k": _search_k(flood, p=1)}


@dataclass(frozen=True)
class PowerLaw(StorageModel):
    """s = k q^p (eq. 2.6), on effective rain.

    Parameters
    ----------
    k
        In mm^(1−p) h^p: the storage at a runoff of 1 mm/h.
    p
        Below 1, a large flood responds more quickly than a small one. Manning's law gives 0.6.

    Plain code
    ----------
    Euler's method: in each short sub-step, the storage gains the rain and loses the runoff.

    >>> import numpy as np
    >>> from course_lib import PowerLaw
    >>> def power_law(rain_mm, dt_h, k, p, sub_steps=600):
    ...     storage_mm, hydrograph = 0.0, []
    ...     for depth_mm in rain_mm:
    ...         for _ in range(sub_steps):
    ...             runoff_mm_h = (storage_mm / k) ** (1 / p)
    ...             storage_mm += (depth_mm - runoff_mm_h * dt_h) / sub_steps
    ...         hydrograph.append((storage_mm / k) ** (1 / p))
    ...     return hydrograph
    >>> rain_mm = [5, 20, 30, 10, 0, 0]
    >>> library = PowerLaw(k=20, p=0.6).simulate(rain_mm, 2).runoff_mm_h
    >>> np.allclose(power_law(rain_mm, 2, k=20, p=0.6), library, rtol=2e-3)
    True
    """

    k: _Coefficient
    p: _Exponent

    def _equation(self) -> Equation:
        return Equation(k1=self.k, p1=self.p)

    @classmethod
    def _ranges(cls, flood: FloodSize, held: dict[str, Any]) -> dict[str, Range]:
        p = held.get("p", 0.7)
        return {"k": _search_k(flood, p), "p": _search_exponent(p)}


@dataclass(frozen=True)
class LinearLoop(StorageModel):
    """s = k₁ q + k₂ dq/dt (eq. 2.5), on effective rain. It overshoots if k₁² < 4 k₂.

    Parameters
    ----------
    k1
        In hours: the storage at a steady runoff of 1 mm/h.
    k2
        In h². It opens the loop, and delays the peak.

    Plain code
    ----------
    The storage equation gives the slope of the hydrograph: dq/dt = (s − k₁ q) / k₂.

    >>> import numpy as np
    >>> from course_lib import LinearLoop
    >>> def linear_loop(rain_mm, dt_h, k1, k2, sub_steps=1000):
    ...     storage_mm, runoff_mm_h, hydrograph = 0.0, 0.0, []
    ...     for depth_mm in rain_mm:
    ...         for _ in range(sub_steps):
    ...             storage_mm += (depth_mm - runoff_mm_h * dt_h) / sub_steps
    ...             runoff_mm_h += (storage_mm - k1 * runoff_mm_h) / k2 * dt_h / sub_steps
    ...         hydrograph.append(runoff_mm_h)
    ...     return hydrograph
    >>> rain_mm = [5, 20, 30, 10, 0, 0]
    >>> library = LinearLoop(k1=10, k2=20).simulate(rain_mm, 2).runoff_mm_h
    >>> np.allclose(linear_loop(rain_mm, 2, k1=10, k2=20), library, rtol=2e-3)
    True
    """

    k1: _Coefficient
    k2: _LoopCoefficient

    def _equation(self) -> Equation:
        return Equation(k1=self.k1, k2=self.k2)

    @classmethod
    def _ranges(cls, flood: FloodSize, held: dict[str, Any]) -> dict[str, Range]:
        return {"k1": _search_k(flood, p=1), "k2": _search_k2(flood, p2=1)}


@dataclass(frozen=True)
class Prasad(StorageModel):
    """s = k₁ q^p + k₂ dq/dt (eq. 2.7), on effective rain.

    Parameters
    ----------
    k1, p
        The steady part, as in `PowerLaw`. k₁ is in mm^(1−p) h^p.
    k2
        In h². It opens the loop, and delays the peak.

    Plain code
    ----------
    The storage equation gives the slope of the hydrograph: dq/dt = (s − k₁ q^p) / k₂.

    >>> import numpy as np
    >>> from course_lib import Prasad
    >>> def prasad(rain_mm, dt_h, k1, k2, p, sub_steps=1000):
    ...     storage_mm, runoff_mm_h, hydrograph = 0.0, 0.0, []
    ...     for depth_mm in rain_mm:
    ...         for _ in range(sub_steps):
    ...             storage_mm += (depth_mm - runoff_mm_h * dt_h) / sub_steps
    ...             rise_mm_h2 = (storage_mm - k1 * runoff_mm_h**p) / k2
    ...             runoff_mm_h = max(runoff_mm_h + rise_mm_h2 * dt_h / sub_steps, 0)
    ...         hydrograph.append(runoff_mm_h)
    ...     return hydrograph
    >>> rain_mm = [5, 20, 30, 10, 0, 0]
    >>> library = Prasad(k1=20, k2=20, p=0.6).simulate(rain_mm, 2).runoff_mm_h
    >>> np.allclose(prasad(rain_mm, 2, k1=20, k2=20, p=0.6), library, rtol=3e-3)
    True
    """

    k1: _Coefficient
    k2: _LoopCoefficient
    p: _Exponent

    def _equation(self) -> Equation:
        return Equation(k1=self.k1, k2=self.k2, p1=self.p)

    @classmethod
    def _ranges(cls, flood: FloodSize, held: dict[str, Any]) -> dict[str, Range]:
        p = held.get("p", 0.7)
        return {"k1": _search_k(flood, p), "k2": _search_k2(flood, p2=1), "p": _search_exponent(p)}


@dataclass(frozen=True)
class Hoshi(StorageModel):
    """s = k₁ q^p₁ + k₂ d(q^p₂)/dt (eq. 2.8), on effective rain.

    Parameters
    ----------
    k1, p1
        The steady part, as in `PowerLaw`. k₁ is in mm^(1−p₁) h^p₁, and p₁ is by custom 0.6.
    k2, p2
        The loop. k₂ is in mm^(1−p₂) h^(1+p₂), and p₂ is by custom 0.4648.

    Plain code
    ----------
    With y = q^p₂, the storage equation gives dy/dt = (s − k₁ q^p₁) / k₂. Euler's method then
    follows s and y together.

    >>> import numpy as np
    >>> from course_lib import Hoshi
    >>> def hoshi(rain_mm, dt_h, k1, k2, p1, p2, sub_steps=2000):
    ...     storage_mm, y, hydrograph = 0.0, 0.0, []
    ...     for depth_mm in rain_mm:
    ...         for _ in range(sub_steps):
    ...             runoff_mm_h = y ** (1 / p2)
    ...             storage_mm += (depth_mm - runoff_mm_h * dt_h) / sub_steps
    ...             rise = (storage_mm - k1 * runoff_mm_h**p1) / k2
    ...             y = max(y + rise * dt_h / sub_steps, 0)  # A river does not run backwards.
    ...         hydrograph.append(y ** (1 / p2))
    ...     return hydrograph
    >>> rain_mm, constants = [5, 20, 30, 10, 0, 0], (20, 100, 0.6, 0.4648)
    >>> library = Hoshi(*constants).simulate(rain_mm, 2).runoff_mm_h
    >>> np.allclose(hoshi(rain_mm, 2, *constants), library, rtol=2e-3)
    True
    """

    k1: _Coefficient
    k2: _LoopCoefficient
    p1: _Exponent
    p2: _Exponent

    def _equation(self) -> Equation:
        return Equation(k1=self.k1, k2=self.k2, p1=self.p1, p2=self.p2)

    @classmethod
    def _ranges(cls, flood: FloodSize, held: dict[str, Any]) -> dict[str, Range]:
        p1, p2 = held.get("p1", 0.7), held.get("p2", 0.6)
        return {
            "k1": _search_k(flood, p1),
            "k2": _search_k2(flood, p2),
            "p1": _search_exponent(p1),
            "p2": _search_exponent(p2),
        }


def _kimura_losses(rain_mm: Any, total_mm: Any, f1: float, rsa_mm: float) -> tuple[Any, Any]:
    """A step's rain beyond R_sa, and its loss. `total_mm` is all the rain up to the step's end.

    Before R_sa the share 1 − f₁ of the rain is lost, and after it nothing.
    """
    excess_mm = np.minimum(np.maximum(total_mm - rsa_mm, 0.0), rain_mm)
    return excess_mm, (1 - f1) * (rain_mm - excess_mm)


class _KimuraState(NamedTuple):
    fallen_mm: float  # The rain counted toward R_sa.
    stores: list[LaggedState]


@dataclass(frozen=True)
class Kimura(StorageModel):
    """s = k q^p, with the runoff `lag_h` hours late, and with losses of its own.

    With r_e the rain beyond the first R_sa mm, and F[r] the runoff of one such store under r:

        two stores:  q(t + lag) = f₁ F[r] + (1 − f₁) F[r_e]
        one store:   q(t + lag) = F[f₁ r + (1 − f₁) r_e]

    So with `f1` below 1, give it gross rain. R_sa counts from the start of the run, so a run is
    one storm. The excess in the step that passes R_sa is spread over that step.

    `steady_state` counts no rain toward R_sa: its flow comes from the share f₁ of the basin.

    Parameters
    ----------
    k, p
        As in `PowerLaw`. k is in mm^(1−p) h^p.
    lag_h
        The lag T_l in hours. It need not be a whole number of steps.
    f1
        The share of the rain that runs off before the basin is saturated.
    rsa_mm
        The saturation rain R_sa in mm. After it, all rain runs off.
    two_stores
        Kimura's own form, the first above. Otherwise the second.

    Plain code
    ----------
    The form with two stores, by Euler's method. The library takes the losses in
    `_kimura_losses`, just above this class, and solves each store in `_storage_solver.py`.

    >>> import numpy as np
    >>> from course_lib import Kimura
    >>> def kimura(rain_mm, dt_h, k, p, lag_h, f1, rsa_mm, sub_steps=600):
    ...     first_mm = second_mm = fallen_mm = 0.0
    ...     flows_mm_h = [0.0] * round(lag_h / dt_h * sub_steps)  # Nothing arrives before the lag.
    ...     for depth_mm in rain_mm:
    ...         fallen_mm += depth_mm
    ...         excess_mm = min(max(fallen_mm - rsa_mm, 0), depth_mm)  # The part beyond R_sa.
    ...         for _ in range(sub_steps):
    ...             # The share f1 of the basin gets all the rain, and the rest only the excess.
    ...             first_mm += (depth_mm - (first_mm / k) ** (1 / p) * dt_h) / sub_steps
    ...             second_mm += (excess_mm - (second_mm / k) ** (1 / p) * dt_h) / sub_steps
    ...             first_mm_h, second_mm_h = (first_mm / k) ** (1 / p), (second_mm / k) ** (1 / p)
    ...             flows_mm_h.append(f1 * first_mm_h + (1 - f1) * second_mm_h)
    ...     return flows_mm_h[sub_steps - 1 :: sub_steps][: len(rain_mm)]  # At each step's end.
    >>> rain_mm, constants = [5, 20, 30, 10, 0, 0], (20, 0.6, 1.5, 0.4, 40)
    >>> library = Kimura(*constants).simulate(rain_mm, 1).runoff_mm_h
    >>> np.allclose(kimura(rain_mm, 1, *constants), library, rtol=2e-3)
    True
    """

    k: _Coefficient
    p: _Exponent
    lag_h: Annotated[float, 0, math.inf] = 0
    f1: Annotated[float, 0, 1] = 1
    rsa_mm: Annotated[float, 0, math.inf] = 0
    two_stores: bool = True

    def __post_init__(self) -> None:
        super().__post_init__()
        if not isinstance(self.two_stores, bool | np.bool_):
            raise InputError(
                translate("two_stores is {value!r}. Give True or False.", value=self.two_stores)
            )

    def _equation(self) -> Equation:
        return Equation(k1=self.k, p1=self.p)

    @property
    def _takes_losses(self) -> bool:
        return self.f1 < 1

    def _area_shares(self) -> tuple[float, ...]:
        """The share of the basin that each store drains."""
        f1 = float(self.f1)
        return (f1, 1 - f1) if self.two_stores and 0 < f1 < 1 else (1.0,)

    def _inflows_mm(self, rain_mm: Array, fallen_mm: Any) -> tuple[list[Array], Array, Any]:
        """The rain into each store, the loss, and all the rain so far. A row is a step."""
        before_mm = np.full((1, *rain_mm.shape[1:]), fallen_mm)
        total_mm = np.concatenate([before_mm, rain_mm]).cumsum(axis=0)[1:]
        excess_mm, loss_mm = _kimura_losses(rain_mm, total_mm, self.f1, self.rsa_mm)
        # A copy, since Numba would compile again for pandas's read-only arrays.
        two_stores = len(self._area_shares()) == 2
        inflows_mm = [rain_mm.copy(), excess_mm] if two_stores else [rain_mm - loss_mm]
        return inflows_mm, loss_mm, total_mm[-1]

    def _advance(self, rain_mm: Array, dt_h: float, state: Any) -> tuple[Simulation, _KimuraState]:
        from course_lib.runoff._storage_solver import route_lagged_store

        state = state or self._steady(0.0)[1]
        inflows_mm, loss_mm, fallen_mm = self._inflows_mm(rain_mm, state.fallen_mm)
        flows: Any = 0.0
        runoff_mm_h: Any = 0.0
        stores = []
        for share, inflow_mm, store in zip(
            self._area_shares(), inflows_mm, state.stores, strict=True
        ):
            own_flows, own_mm_h, store = route_lagged_store(
                inflow_mm, dt_h, self.lag_h, self._equation(), store
            )
            flows, runoff_mm_h = flows + share * own_flows, runoff_mm_h + share * own_mm_h
            stores.append(store)
        run = self._simulation(rain_mm, loss_mm, flows, runoff_mm_h.max())
        return run, _KimuraState(fallen_mm, stores)

    def _steady_flows_mm_h(self, runoff_mm_h: float, fallen_mm: float) -> list[float]:
        """Each store's flow at a steady runoff. The second is empty until R_sa has fallen."""
        shares = self._area_shares()
        if len(shares) == 2 and fallen_mm < self.rsa_mm:
            return [runoff_mm_h / shares[0], 0.0]
        return [runoff_mm_h] * len(shares)

    def _steady(self, runoff_mm_h: float) -> tuple[float, _KimuraState]:
        storage_mm, stores = 0.0, []
        flows_mm_h = self._steady_flows_mm_h(runoff_mm_h, fallen_mm=0)
        for share, flow_mm_h in zip(self._area_shares(), flows_mm_h, strict=True):
            held_mm, store = super()._steady(flow_mm_h)
            storage_mm += share * (held_mm + self.lag_h * flow_mm_h)
            stores.append(LaggedState(np.array([float(self.lag_h)]), np.array([flow_mm_h]), store))
        return storage_mm, _KimuraState(0.0, stores)

    @classmethod
    def _hold(cls, fixed: dict[str, Any]) -> dict[str, Any]:
        # Either of these switches the losses off, and then the other has no effect.
        without_losses = fixed.get("f1") == 1 or fixed.get("rsa_mm") == 0
        return {"two_stores": True} | ({"f1": 1, "rsa_mm": 0} if without_losses else {}) | fixed

    @classmethod
    def _ranges(cls, flood: FloodSize, held: dict[str, Any]) -> dict[str, Range]:
        # A lag and R_sa can each give the error surface more than one hollow, so try several.
        lags_h = tuple(share * flood.response_h for share in (0.05, 0.3, 0.8))
        saturations_mm = tuple(share * flood.rain_mm for share in (0.2, 0.5, 0.8))
        return PowerLaw._ranges(flood, held) | {
            "lag_h": Range(0.0, flood.length_h / 2, lags_h),
            # At 1 the model would switch from gross to effective rain.
            "f1": Range(0.0, 0.999, (0.8 * flood.runoff_ratio,)),
            "rsa_mm": Range(0.0, flood.rain_mm, saturations_mm),
        }


def _holds_daily_means(separation: Separation) -> bool:
    """A daily record is labelled with dates. One that has a time of day holds readings."""
    return separation.dt_h >= 24 and separation.start == separation.start.normalize()


def _check_separation(separation: object) -> None:
    if not isinstance(separation, Separation):
        raise InputError(
            translate(
                "separation is a {kind}. Give the result of separate(record, area_km2).",
                kind=type(separation).__name__,
            )
        )


def _search_k(flood: FloodSize, p: float) -> Range:
    """Where `fit` looks for k. Its first guess: most of the flood's storage is k q^p."""
    return Range(0.01, 1e4, (0.8 * flood.storage_mm / flood.peak_mm_h**p,), logarithmic=True)


def _search_k2(flood: FloodSize, p2: float) -> Range:
    """The rest is the loop, while q^p₂ rises to its peak in about the response time."""
    guess = 0.2 * flood.response_h * flood.storage_mm / flood.peak_mm_h**p2
    return Range(0.01, 1e5, (guess,), logarithmic=True)


def _search_exponent(guess: float) -> Range:
    return Range(0.1, 2.0, (guess,))
