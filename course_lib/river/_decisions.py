"""The decisions that a river file holds, in words, each with the engineer's reason."""

from typing import NamedTuple

from course_lib._base.display import show_time
from course_lib._base.words import constant_name, distribution_name, quantity_name, store_name
from course_lib.language import translate
from course_lib.river._listing import listed
from course_lib.river._settings import Design, Discard, Flood, ModelChoice, PlanChoice, Settings


class Decision(NamedTuple):
    what: str
    reason: str  # Empty if none is given.
    key: str  # Where the reason is kept, as `River.set` takes it.


def decisions_of(settings: Settings) -> list[Decision]:
    """Whatever differs from the default, and any default that has been given a reason."""
    decisions = [
        Decision(what, getattr(settings.reasons, key) or "", f"reasons.{key}")
        for key, (is_chosen, what) in _choices(settings).items()
        if is_chosen or getattr(settings.reasons, key)
    ]
    for number, flood in enumerate(settings.floods):
        decisions.append(
            Decision(_about_flood(flood), flood.reason or "", f"floods.{number}.reason")
        )
    for number, discard in enumerate(settings.repair.discard):
        key = f"repair.discard.{number}.reason"
        decisions.append(Decision(_about_discard(discard), discard.reason or "", key))
    return decisions


def _choices(settings: Settings) -> dict[str, tuple[bool, str]]:
    design, default = settings.design, translate("as proposed")
    weights = [
        f"{each.name} {each.weight:g}" for each in settings.gauges if each.weight is not None
    ]
    name = distribution_name(design.distribution) if design.distribution else default
    least = f"{settings.min_peak_m3s:g} m³/s" if settings.min_peak_m3s else default
    months = listed(sorted(set(settings.left_out_months)), 12) or translate("none")
    cascade = (
        f"p = {listed(design.p or (0,))}; α = {listed(design.alpha)}" if design.alpha else default
    )
    return {
        "return_period": (
            design.return_period != Design.return_period,
            translate("Return period: {years:g} years", years=design.return_period),
        ),
        "model": (settings.model != ModelChoice(), _about_model(settings.model)),
        "distribution": (
            bool(design.distribution),
            translate("Distribution of the rain: {name}", name=name),
        ),
        "cascade": (bool(design.alpha), translate("Cascade: {constants}", constants=cascade)),
        "plan": (settings.plan != PlanChoice(), _about_plan(settings.plan)),
        "months": (
            bool(settings.left_out_months),
            translate("Months left out: {months}", months=months),
        ),
        "min_peak": (
            bool(settings.min_peak_m3s),
            translate("Lowest flood that counts: {peak}", peak=least),
        ),
        "weights": (
            bool(weights),
            translate("Gauges' weights: {weights}", weights=listed(weights) or default),
        ),
        "gaps": (
            settings.repair.longest_gap_h > 0,
            translate("Gaps of up to {hours:g} h are filled", hours=settings.repair.longest_gap_h),
        ),
    }


def _about_model(choice: ModelChoice) -> str:
    held = [
        f"{constant_name(name)} = {value}"
        for name, value in (choice.fixed or {}).items()
        if name != "two_stores"
    ]
    if (choice.fixed or {}).get("two_stores") is False:
        held.append(translate("in one store"))
    words = translate("Model: {name}", name=store_name(choice.store))
    return f"{words} ({', '.join(held)})" if held else words


def _about_plan(plan: PlanChoice) -> str:
    depth = f"{plan.depth_mm:g} mm / " if plan.depth_mm else ""
    return translate(
        "Stretching: {rain}, ratio up to {most:g}, {limits} limit(s), climate factor {factor:g}",
        rain=f"{depth}{plan.duration_h:g} h",
        most=plan.most_ratio,
        limits=len(plan.limits),
        factor=plan.climate_factor,
    )


def _about_flood(flood: Flood) -> str:
    period = {"start": show_time(flood.start), "end": show_time(flood.end)}
    if flood.use:
        return translate("The flood is taken from {start} to {end}", **period)
    return translate("The flood of {start} to {end} is left out", **period)


def _about_discard(discard: Discard) -> str:
    times = [show_time(each) for each in (discard.start, discard.end) if each]
    return translate(
        "Discarded: {what}, {times}",
        what=discard.gauge or quantity_name(discard.quantity),
        times=" – ".join(times),
    )
