"""Whether a study's results are plausible. Most slips of unit or size show up here.

The limits are our choices. They are wide, so that a sound study hears nothing.
"""

from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from course_lib._base.checks import check_record
from course_lib._base.errors import InputError, message_of, warn
from course_lib._base.notes import Weight, as_note, note, sentences
from course_lib.channel.network import Network
from course_lib.channel.reservoir import Reservoir
from course_lib.channel.routing import ChannelStorage, Muskingum
from course_lib.design_storms._storms import route, wettest_spell
from course_lib.language import translate
from course_lib.rainfall._frequency_maxima import separate_peaks
from course_lib.river._design_rain import FEWEST_YEARS, YEAR_DAYS
from course_lib.river._floods_notes import overfull
from course_lib.river._listing import listed
from course_lib.river._season import in_season
from course_lib.runoff.storage import Kimura
from course_lib.runoff.units import to_runoff_mm_h

if TYPE_CHECKING:
    from course_lib.river import River

_LOW_RATIO, _LEAST_RATIO = 0.2, 0.1  # An area ten times too large cannot give more than 0.1.
_HIGH_BALANCE, _MOST_BALANCE = 1.2, 2  # Runoff over rain. Gauges that miss snow can give the first.
_LOW_BALANCE, _MOST_EVAPORATION_MM = 0.35, 1500  # A year's. Hardly a rain forest evaporates more.
_MOST_OVERFULL = 1 / 3  # Of the high waters. A real record has up to a tenth.
_RECORD_DAY_MM = 900  # About the most that JMA has measured.
_USUAL_MAXIMUM_MM = 15, 500  # The median year's wettest day, from a steppe to beyond Owase.
_USUAL_LAKE = 1e-4, 0.5  # As a share of its basin. Lake Biwa covers a sixth of its own.
_USUAL_P, _CUSTOMARY_P = (0.3, 1.05), 0.6  # A linear basin's fit may come out just above 1.
_SMALL_CHANGE, _LARGE_CHANGE = 1.05, 1.25  # Of the design flood.


def check(river: "River") -> None:
    """Warn of each result that is out of its usual range, with the likely cause."""
    for test in (
        _runoff,
        _rain_depths,
        _rain_against_basin,
        _plan_depth,
        _exponent,
        _saturation,
        _basin_lag,
        _nodes,
    ):
        with suppress(InputError):  # A step that lacks its input, or fails, says so itself.
            test(river)


def _two_digits(value: float) -> str:
    return np.format_float_positional(value, 2, fractional=False, trim="-")


# Runoff against rain.


def _runoff(river: "River") -> None:
    """One note at most, as a wrong area or unit shows in the floods and in the balance alike."""
    record = river._complete_record()
    both, dt_h = record[["rain_mm", "discharge_m3s"]].dropna(), check_record(record)
    if not both.rain_mm.sum() > 0:
        return
    balance = to_runoff_mm_h(both.discharge_m3s.sum(), river.area_km2) * dt_h / both.rain_mm.sum()
    is_long = len(both) * dt_h >= 24 * YEAR_DAYS  # Over less, the basin may drain what it stored.
    lost_mm_a_year = (1 - balance) * both.rain_mm.mean() * 365 * 24 / dt_h
    floods, months = river._found, river.settings.left_out_months
    about_search = floods.notes if floods else ()
    try:
        floods = river.floods
    except InputError as error:  # If none was found, this names the first few high waters.
        about_search = about_search or as_note(message_of(error)).parts
    count, ratio, refused = 0, balance, overfull(about_search, months)
    if floods:
        count, totals_mm = len(floods), floods.table[["direct_runoff_mm", "total_rain_mm"]].sum()
        ratio = totals_mm.direct_runoff_mm / totals_mm.total_rain_mm

    facts = [
        translate("The record's runoff is {balance} times its rain.", balance=_two_digits(balance))
    ]
    if len(refused) > max(_MOST_OVERFULL * (len(refused) + count), min(count, 1)):
        lost = translate(
            "High waters in month(s) {months} ran off more than fell, and {count} flood(s) are "
            "left.",
            months=listed(sorted({time.month for time in refused}), 12),
            count=count,
        )
        _too_much_runoff(river, [lost, *facts], balance, Weight.GRAVE)
    elif (is_long or not count) and balance > _HIGH_BALANCE:
        weight = Weight.GRAVE if balance > _MOST_BALANCE else Weight.CHECK
        _too_much_runoff(river, facts, balance, weight)
    elif 0 < ratio < _LOW_RATIO:
        if count:
            facts.append(
                translate("Its floods' runoff ratio is {ratio}.", ratio=_two_digits(ratio))
            )
        weight = Weight.GRAVE if ratio < _LEAST_RATIO else Weight.CHECK
        _too_little_runoff(river, facts, ratio, weight)
    elif is_long and 0 < balance < _LOW_BALANCE and lost_mm_a_year > _MOST_EVAPORATION_MM:
        _too_little_runoff(river, facts, balance, Weight.GRAVE)
    elif is_long and 0 < balance < _LEAST_RATIO:
        _too_little_runoff(river, facts, balance, Weight.CHECK)


def _too_little_runoff(river: "River", facts: list[str], ratio: float, weight: Weight) -> None:
    slips = {
        translate("an area ten times too large"): 10,
        translate("rain in tenths of a mm"): 10,
        translate("an area in ha"): 100,
        translate("an area in m²"): 1e6,
        translate("flow in mm/h"): river.area_km2 / 3.6,
        translate("flow in mm a day"): river.area_km2 / 86.4,
    }
    verdict = translate("That is too little for most basins, so the design flood may be far off.")
    remedy = translate("Check the area and the units, and whether water bypasses the gauge.")
    finding = sentences(*facts, verdict, _likely(slips, ratio))
    warn(note(finding, weight, remedy=remedy, in_file=sentences(remedy, _units_in_file())))


def _too_much_runoff(river: "River", facts: list[str], balance: float, weight: Weight) -> None:
    slips = {
        translate("an area ten times too small"): 0.1,
        translate("rain in cm"): 0.1,
        translate("rain in inches"): 1 / 25.4,
        translate("flow in ft³/s"): 0.3048**3,
        translate("flow in l/s"): 0.001,
        translate("flow in mm a day"): river.area_km2 / 86.4,
    }
    verdict = translate("This rain cannot give that flow, so the design flood may be far off.")
    causes = _likely(slips, balance) if balance > _HIGH_BALANCE else ""
    remedy = translate(
        "Check the area, the units, and that rain and flow keep one clock. If they are right, look "
        "for snowmelt, water from another basin, or gauges that catch too little."
    )
    in_file = sentences(remedy, _units_in_file())
    warn(note(sentences(*facts, verdict, causes), weight, remedy=remedy, in_file=in_file))


def _likely(slips: dict[str, float], ratio: float) -> str:
    """Those whose mending, which multiplies the ratio by their factor, gives a usual one."""
    causes = [
        translate("{slip} (it would then be {ratio:.2f})", slip=slip, ratio=ratio * factor)
        for slip, factor in slips.items()
        if _LOW_RATIO <= ratio * factor <= _HIGH_BALANCE and not 0.5 < factor < 2
    ]
    return translate("Likely causes: {causes}.", causes="; ".join(causes)) if causes else ""


def _units_in_file() -> str:
    return translate(
        "Correct the area (area_km2) under Decisions, or give a file its true unit, as in files = "
        '[{{path = "a.csv", units = {{discharge_m3s = "mm/h"}}}}]. Others are "L/s", and rain_mm '
        '= "0.1mm".'
    )


# The design rain.


def _most_rain_mm(duration_h: float) -> float:
    """A third above Japan's records, which `quality` puts at 150 mm × hours^0.6."""
    return 200 * duration_h**0.6


def _rain_depths(river: "River") -> None:
    rain = river.design_rain
    maxima_mm, depth_mm = rain.maxima_mm, float(rain.distribution.quantile(rain.return_period))
    usual_mm, in_file = maxima_mm.median(), ""
    if usual_mm > _USUAL_MAXIMUM_MM[1]:
        cause = translate(
            "That is beyond any record. If the rain is in tenths of a mm, the design rain is ten "
            "times too large. It may also be the total of a month or a year."
        )
    elif usual_mm < _USUAL_MAXIMUM_MM[0]:
        cause = translate(
            "That is too little for any but a desert. If the rain is in cm or inches, the design "
            "rain is 10 or 25 times too small. It may also be the rain of ten minutes."
        )
    elif maxima_mm.max() > _RECORD_DAY_MM or depth_mm > _most_rain_mm(24):
        cause = translate(
            "It rests on {depth:g} mm in {year}, which may be a code for a missing value or a "
            "slip of the pen. The most that JMA has measured in a day is about {most} mm.",
            depth=maxima_mm.max(),
            year=maxima_mm.idxmax(),
            most=_RECORD_DAY_MM,
        )
        in_file = translate("Discard a wrong one under Check and repair, or [[repair.discard]].")
    else:
        return
    fact = translate(
        "The {years:g}-year day has {depth:.0f} mm of rain, and a usual year's wettest "
        "{usual:g} mm.",
        years=rain.return_period,
        depth=depth_mm,
        usual=round(usual_mm, 1),
    )
    remedy = translate("Check the annual maxima against their source.")
    warn(
        note(
            sentences(fact, cause), Weight.GRAVE, remedy=remedy, in_file=sentences(remedy, in_file)
        )
    )


def _rain_against_basin(river: "River") -> None:
    """Maxima of another climate, duration or unit are far from the basin's own wettest days."""
    rain, design = river.design_rain, river.settings.design
    if not (design.maxima or design.files or river._readings.daily_files):
        return  # They are the basin's own.
    rain_mm = in_season(river.basin_rain.rain_mm, river.settings.left_out_months)
    dt_h = check_record(rain_mm.to_frame())
    steps, years = max(round(24 / dt_h), 1), rain_mm.index.year
    days_mm = rain_mm.rolling(steps, min_periods=1).sum()
    is_whole = rain_mm.groupby(years).count() * dt_h >= 24 * YEAR_DAYS
    own_mm, usual_mm = days_mm.groupby(years).max()[is_whole], rain.maxima_mm.median()
    if len(own_mm) >= 3:
        # A gauge and a basin differ by up to a third, and the median of a few years is unsure.
        most = 1.5 if len(own_mm) >= FEWEST_YEARS else 2
        is_far = not own_mm.median() / most <= usual_mm <= own_mm.median() * most
        fact = translate(
            "A usual year's wettest day has {usual:.0f} mm in the design rain's sample, but "
            "{own:.0f} mm in the basin's own record.",
            usual=usual_mm,
            own=own_mm.median(),
        )
    else:
        rows = separate_peaks(days_mm.to_numpy(), 0, 2 * steps, most=2)
        first_mm, second_mm = np.append(days_mm.iloc[rows], [0, 0])[:2]
        rare_mm = float(rain.distribution.quantile(100))
        # One storm far above the 100-year rain does happen. Two, in so short a record, do not.
        is_far = first_mm > 2 * rare_mm or second_mm > 1.2 * rare_mm or usual_mm > 3 * first_mm
        fact = translate(
            "The design rain has {usual:.0f} mm in a usual year's wettest day and {rare:.0f} mm "
            "once in 100 years, but the wettest day of the basin's own record has {own:.0f} mm.",
            usual=usual_mm,
            rare=rare_mm,
            own=first_mm,
        )
    if is_far:
        verdict = translate("So it may not represent this basin, nor may the design flood.")
        remedy = translate(
            "Check that both are in mm, and that the maxima are of a whole day, from a gauge with "
            "the basin's climate."
        )
        warn(note(sentences(fact, verdict), Weight.GRAVE, remedy=remedy))


def _plan_depth(river: "River") -> None:
    plan = river.settings.plan
    if plan.depth_mm and plan.depth_mm > _most_rain_mm(plan.duration_h):
        finding = translate(
            "The plan's {depth:g} mm in {hours:g} h is beyond any record in Japan. It may be in "
            "tenths of a mm, or for a longer duration.",
            depth=plan.depth_mm,
            hours=plan.duration_h,
        )
        warn(note(finding, Weight.GRAVE, remedy=translate("Check it against the office's plan.")))


# The model's constants.


def _peak_m3s(river: "River", store: Any, depth_mm: float | None = None) -> float:
    """From the wettest day of the highest flood, on a dry basin: as it fell, or at `depth_mm`."""
    flood = river.floods[river.floods.table.peak_m3s.idxmax()]
    spell, fallen_mm = wettest_spell(
        flood.table.rain_mm, max(round(24 / flood.dt_h), 1) * flood.dt_h
    )
    rain_mm = flood.table.rain_mm.to_numpy()[spell] * (depth_mm or fallen_mm) / fallen_mm
    return route(replace(river.model, store=store), rain_mm, flood.dt_h).peak_m3s


def _design_depth_mm(river: "River") -> float:
    return float(river.design_rain.distribution.quantile(river.design_rain.return_period))


def _weight_of(one_m3s: float, other_m3s: float) -> Weight:
    low_m3s, high_m3s = sorted([one_m3s, other_m3s])
    if high_m3s > _LARGE_CHANGE * low_m3s:
        return Weight.GRAVE
    return Weight.CHECK if high_m3s > _SMALL_CHANGE * low_m3s else Weight.RECORD


def _exponent(river: "River") -> None:
    store: Any = river.model.store
    k_name = "k1" if hasattr(store, "k1") else "k"
    p_name = "p1" if hasattr(store, "p1") else "p"
    p = getattr(store, p_name, _CUSTOMARY_P)
    if _USUAL_P[0] <= p <= _USUAL_P[1]:
        return
    if p > 1:
        effect = translate("A larger flood is then slower, so the design flood is likely too low.")
    else:
        effect = translate(
            "A burst is then hardly damped, so the design flood may be far too high."
        )
    weight = Weight.CHECK if p > 1 else Weight.GRAVE
    fact = translate("The exponent p is {p:.2f}, outside its usual range of 0.3 to 1.", p=p)
    figures = ""
    with suppress(InputError):  # There may be no design rain.
        # A customary store that holds as much at the highest peak, scaled to give the same peak.
        peak_mm_h = max(flood.table.direct_runoff_mm_h.max() for flood in river.floods)
        k = getattr(store, k_name) * peak_mm_h ** (p - _CUSTOMARY_P)
        usual = replace(store, **{k_name: k, p_name: _CUSTOMARY_P})
        depth_mm = _design_depth_mm(river)
        own_m3s = _peak_m3s(river, store, depth_mm)
        scale = _peak_m3s(river, store) / _peak_m3s(river, usual)
        usual_m3s = scale * _peak_m3s(river, usual, depth_mm)
        weight = max(weight, _weight_of(own_m3s, usual_m3s))
        figures = translate(
            "The highest flood's wettest day, scaled to the design rain of {depth:.0f} mm, peaks "
            "at {own:,.0f} m³/s, and with p = 0.6 at about {usual:,.0f} m³/s.",
            depth=depth_mm,
            own=own_m3s,
            usual=usual_m3s,
        )
    remedy = translate("Fit again with p held at 0.6, and compare the design floods.")
    in_file = translate("Write fixed = {{{name} = 0.6}} under [model].", name=p_name)
    finding = sentences(fact, effect, figures)
    warn(note(finding, weight, remedy=remedy, in_file=sentences(remedy, in_file)))


def _saturation(river: "River") -> None:
    """The search for R_sa ends at the wettest flood's rain. There, no flood has tested it."""
    store, wettest_mm = river.model.store, river.floods.table.total_rain_mm.max()
    is_held = "rsa_mm" in (river.settings.model.fixed or {})
    if not isinstance(store, Kimura) or is_held or store.rsa_mm < 0.99 * wettest_mm:
        return
    depth_mm = _design_depth_mm(river)
    own_m3s = _peak_m3s(river, store, depth_mm)
    without_m3s = _peak_m3s(river, replace(store, rsa_mm=2 * depth_mm), depth_mm)
    finding = translate(
        "No flood of the record saturated the basin, so the saturation rain of {rsa:.0f} mm is "
        "only the wettest flood's rain. Beyond it, the model lets all rain run off. The highest "
        "flood's wettest day, scaled to the design rain of {depth:.0f} mm, peaks at {own:,.0f} "
        "m³/s, and without saturation at {without:,.0f} m³/s. Storms that are wetter, or peak "
        "later, differ more.",
        rsa=store.rsa_mm,
        depth=depth_mm,
        own=own_m3s,
        without=without_m3s,
    )
    remedy = translate("Compare it with the saturation rain of the office's plan or a like basin.")
    in_file = translate(
        "To hold it, write fixed = {{rsa_mm = {rsa:.0f}}} under [model].", rsa=store.rsa_mm
    )
    weight = _weight_of(own_m3s, without_m3s)
    warn(note(finding, weight, remedy=remedy, in_file=sentences(remedy, in_file)))


# Lags and lakes, against the size of the basin.


def _check_delay(name: str, delay_h: float, area_km2: float) -> None:
    """By Hack's law a river is 1.4 A^0.6 km long, and even a slow flood runs at 1 m/s."""
    most_h = max(1.4 * area_km2**0.6 / 3.6, 3)
    if delay_h > most_h:
        finding = translate(
            "{name} delays a flood by {delay:,.1f} h, but a flood runs the whole length of a basin "
            "of {area:g} km² in under {most:.0f} h.",
            name=name,
            delay=delay_h,
            area=area_km2,
            most=np.ceil(most_h),
        )
        if delay_h / 60 > most_h:
            cause = translate("If that is in seconds, it is {hours:.2g} h.", hours=delay_h / 3600)
        else:
            cause = translate("If that is in minutes, it is {hours:.2g} h.", hours=delay_h / 60)
        remedy = translate("Give it in hours.")
        warn(
            note(
                sentences(finding, cause),
                Weight.GRAVE,
                remedy=remedy,
                kind="delay",
                case=name,
                size=delay_h,
            )
        )


def _basin_lag(river: "River") -> None:
    if "lag_h" in (river.settings.model.fixed or {}):
        lag_h = getattr(river.model.store, "lag_h", 0)
        _check_delay(translate("The model's lag"), lag_h, river.area_km2)


def _nodes(river: "River") -> None:
    network = river.network
    whole_km2 = max(network.area_km2, river.area_km2)
    for name, area_km2 in _areas_above_km2(network).items():
        part = network.parts[name][0]
        if isinstance(part, Reservoir):
            _check_lake(name, part, area_km2)
        elif isinstance(part, Muskingum):
            _check_delay(name, part.k_h, whole_km2)
        elif isinstance(part, ChannelStorage):
            # The storage delays a wave by dS/dQ, here at a flood of 2 m³/s a km².
            stored_h = part.k * part.p * (2 * whole_km2) ** (part.p - 1)
            _check_delay(name, max(part.lag_h, stored_h), whole_km2)
    for node in river.settings.nodes:
        _check_delay(node.name, (node.constants or {}).get("lag_h", 0), whole_km2)


def _areas_above_km2(network: Network) -> dict[str, float]:
    areas_km2 = dict.fromkeys(network.parts, 0.0)
    areas_km2 |= {name: model.area_km2 for name, model in network.sub_basins.items()}
    for name, (_, below) in network.parts.items():  # They are in order, from the top.
        if below:
            areas_km2[below] += areas_km2[name]
    return areas_km2


def _check_lake(name: str, dam: Reservoir, basin_km2: float) -> None:
    lake_km2 = np.max(np.diff(dam.volume_m3) / np.diff(dam.level_m)) / 1e6
    if not basin_km2 or _USUAL_LAKE[0] <= lake_km2 / basin_km2 <= _USUAL_LAKE[1]:
        return
    fact = translate(
        "By its table of levels and volumes, the lake of {name} covers {lake} km², below a "
        "basin of {basin:g} km².",
        name=name,
        lake=_two_digits(lake_km2),
        basin=basin_km2,
    )
    if lake_km2 / basin_km2 < _USUAL_LAKE[0]:
        cause = translate(
            "If the volumes are in 千m³ or 万m³, it holds 1,000 or 10,000 times too little, and "
            "the flood with dams is too high."
        )
    else:
        cause = translate(
            "If the volumes have three zeros too many, it holds 1,000 times too much, and the "
            "flood with dams is too low."
        )
    remedy = translate("Give the volumes in m³, and the levels in m.")
    warn(note(sentences(fact, cause), Weight.GRAVE, remedy=remedy))
