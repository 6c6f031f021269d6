"""What a model tells `fit`: which of its parameters to search, how far, and from where."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from course_lib._base.errors import InputError
from course_lib.language import translate
from course_lib.runoff._contract import Model


class FloodSize(NamedTuple):
    """The scales of the floods to be fitted, from which a model makes its first guesses."""

    peak_mm_h: float
    storage_mm: float  # The top of the storage loop.
    rain_mm: float
    runoff_ratio: float
    length_h: float

    @property
    def response_h(self) -> float:
        return self.storage_mm / self.peak_mm_h


class Range(NamedTuple):
    """The bounds of one parameter's search. Each combination of `guesses` starts a search."""

    low: float
    high: float
    guesses: tuple[float, ...]
    logarithmic: bool = False  # For a parameter that spans orders of magnitude.


class Family(NamedTuple):
    """The models among which `fit` chooses: `build(**held, **a value from each range)`."""

    build: Callable[..., Model]
    held: dict[str, Any]
    ranges: dict[str, Range]


def check_fixed(fixed: object, model: str, names: Sequence[str]) -> dict[str, Any]:
    """`fit`'s argument `fixed` as a dict, whose keys are all among `names`."""
    if not isinstance(fixed, Mapping | None) or not set(fixed or ()) <= set(names):
        raise InputError(
            translate(
                "fixed is {fixed!r}. Give a dict of values for any of {model}'s parameters: "
                "{names}.",
                fixed=fixed,
                model=model,
                names=", ".join(names),
            )
        )
    return dict(fixed or {})
