"""A lumped model remembers how it was made, so that `fit` can make it with another soil."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple, Self

from course_lib._base.errors import InputError
from course_lib.language import translate
from course_lib.runoff._contract import Model
from course_lib.runoff._family import Family, FloodSize, Range, check_fixed
from course_lib.runoff._waves.flow_laws import FlowLaw, Soil
from course_lib.runoff._waves.run import WaveRun


class Source(NamedTuple):
    """A soil, and the function that lumps the same land with any soil."""

    soil: Soil | FlowLaw
    lump: Callable[[Any], Model]

    def family(self, model: str, fixed: object) -> Family:
        """The lumped models that differ from this one in n and in the soil's depth."""
        soil = self.soil
        if not isinstance(soil, Soil):
            raise InputError(
                translate("A FlowLaw has no n or depth_m to fit. Build the model with a Soil.")
            )
        held = check_fixed(fixed, model, ("n", "depth_m"))
        depth_m = replace(soil, **held).depth_m  # Checks the held values too.
        ranges = {}
        if depth_m < math.inf:  # In an unlimited soil no water meets the rough surface.
            ranges["n"] = Range(1e-3, 100, (soil.n,), logarithmic=True)
        if 0 < depth_m < math.inf:
            ranges["depth_m"] = Range(min(1e-3, depth_m), max(20, depth_m), (depth_m,), True)
        if not ranges and not held:
            raise InputError(
                translate(
                    "With an unlimited depth_m no water flows over the surface, so n has no "
                    "effect and there is nothing to fit. Give the Soil a finite depth_m."
                )
            )

        def build(**values: float) -> Model:
            return self.lump(replace(soil, **values))

        return Family(build, held, {name: ranges[name] for name in ranges if name not in held})


class LumpedModel(Model[WaveRun]):
    """What `lump()` returns."""

    # Not a field: a copy with another table, from dataclasses.replace, is not of that source.
    _source: Source | None = None

    @property
    def soil(self) -> Soil | FlowLaw | None:
        """The soil that was lumped, which holds the fitted n and depth_m after a fit.

        None for a model that `lump()` did not make.
        """
        return self._source.soil if self._source else None

    def _made_from(self, source: Source) -> Self:
        object.__setattr__(self, "_source", source)
        return self

    def _family(self, size: FloodSize, fixed: object) -> Family:
        if self._source is None:
            raise InputError(
                translate(
                    "This {model} was not made by lump(), so it has no soil to fit. Give a Slope, "
                    "Hillslopes or Basin with a Soil, or what its lump() returns.",
                    model=type(self).__name__,
                )
            )
        return self._source.family(type(self).__name__, fixed)

    def __getstate__(self) -> dict[str, Any]:
        # A law of one's own is often a lambda, which pickle refuses. The tables run without it.
        return vars(self) | ({"_source": None} if isinstance(self.soil, FlowLaw) else {})
