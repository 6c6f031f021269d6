"""All that other packages may ask of a rating curve or a network's part, beyond its public calls.

Nothing here checks its input.
"""

import re
from typing import Any

from course_lib._base.checks import Array
from course_lib._base.words import store_name
from course_lib.channel import reservoir
from course_lib.channel.rating import Rating
from course_lib.language import translate
from course_lib.runoff._parts import constants_of, losses_in_words
from course_lib.runoff.model import RunoffModel


def extended_m3s(curve: Rating, stage_m: Array) -> Array:
    """The curve's flow with no warning, for a figure that itself shows the extension."""
    return curve._discharge_m3s(stage_m)


def extended_stage_m(curve: Rating, discharge_m3s: Array) -> Array:
    """The curve's stage with no warning. A band's edge is often above the highest gauging."""
    return curve._stage_m(discharge_m3s)


def warn_if_extended(curve: Rating, stage_m: Array) -> None:
    """The warning that `stage_m` gives above the highest gauging."""
    curve._warn_if_above(stage_m)


def usual_level_m(dam: reservoir.Reservoir) -> float:
    """The level at which a dam with gates waits for a flood."""
    return dam._usual_level_m


def part_in_words(part: Any) -> str:
    """A node of a network in one line, for its table and its diagram."""
    if isinstance(part, RunoffModel):
        store = _with_symbols(part.store, constants_of(part.store))
        words = f"{part.area_km2:.4g} km², {store}"
        return f"{words}, {losses_in_words(part)}".rstrip(", ") if part.losses else words
    if isinstance(part, reservoir.Reservoir):
        return ", ".join(map(_rule_name, part._rules(object)))
    return translate("junction") if part is None else _with_symbols(part, vars(part))


def _with_symbols(part: Any, constants: dict[str, Any]) -> str:
    """The part's kind and its constants, as an office's diagram gives them."""
    kind = type(part).__name__
    name = {
        "Muskingum": translate("Muskingum's reach"),
        "ChannelStorage": translate("Storage in a channel"),
    }.get(kind) or store_name(re.sub(r"(?<=.)([A-Z])", r"_\1", kind).lower())
    symbols = {"lag_h": "T_l", "rsa_mm": "R_sa", "k_h": "K", "f1": "f₁", "k1": "k₁", "k2": "k₂"}
    unsaid = {"two_stores"} | ({"f1", "rsa_mm"} if constants.get("f1") == 1 else set())
    shown = [
        f"{symbols.get(key, key)} = {value:.4g}"
        for key, value in constants.items()
        if key not in unsaid
    ]
    if not constants.get("two_stores", True):
        shown.append(translate("in one store"))
    return f"{name} ({', '.join(shown)})"


def _rule_name(rule: object) -> str:
    names: dict[type, str] = {
        reservoir.Orifice: translate("an orifice"),
        reservoir.Spillway: translate("a spillway"),
        reservoir.ReleaseTable: translate("a table of releases"),
        reservoir.ConstantRate: translate("constant rate, then constant release"),
        reservoir.ConstantRelease: translate("a constant release"),
        reservoir.Emergency: translate("an emergency operation"),
        reservoir.PreRelease: translate("a pre-release"),
    }
    return next(name for kind, name in names.items() if isinstance(rule, kind))
