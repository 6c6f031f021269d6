"""A basin: slopes that drain into a channel network, distributed or lumped (Ichikawa §4.2).

    slopes     ∂h/∂t + ∂q/∂x = r,   q = g(h)                   lumped: dS/dt = r A − O,  S = S(O)
    channels   ∂h/∂t + ∂q/∂x = 0,   q = √(sin θ) h^(5/3) / n   lumped: dS/dt = I − O,  S = K O^0.6

h is the water's depth (m), q the flow per metre of width (m²/s), r the rain (m/s) and g the soil's
flow law. S is a storage (m³), I its inflow and O its outflow (m³/s), and A the area (m²).
"""

from dataclasses import dataclass
from functools import cached_property, partial
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from course_lib._base.checks import Array, check_count, check_number, check_series
from course_lib._base.display import ShownAsTable
from course_lib._base.errors import InputError
from course_lib.language import translate
from course_lib.runoff._interface import Family, FloodSize, State
from course_lib.runoff._kinematic_run import (
    LONGEST_EXCHANGE_S,
    M_S_PER_MM_H,
    Distributed,
    LumpedState,
    WaveRun,
    check_rain,
    fingerprint,
    run_network,
    wave_run,
)
from course_lib.runoff.kinematic import (
    _HIGHEST_MM_H,
    FlowLaw,
    Hillslopes,
    Lumped,
    Soil,
    _fine_outflows_m3s,
    _lump_units,
    _LumpedModel,
    _Source,
)
from course_lib.runoff.terrain import Catchment

if TYPE_CHECKING:
    from course_lib.runoff._kinematic_lumped_solver import Stores
    from course_lib.runoff._kinematic_solver import Network

__all__ = ["Basin", "LumpedBasin"]

_MANNING_M = 5 / 3
# The share of the flow by which handing water on in lots may err. It is a choice, far below the
# error of lumping itself.
_EXCHANGE_ERROR = 0.002


@dataclass(frozen=True, eq=False)
class Basin(Distributed):
    """The distributed model of a catchment: a slope unit for each cell, a reach for each channel.

        slopes    ∂h/∂t + ∂q/∂x = r,   q = g(h)
        reaches   ∂h/∂t + ∂q/∂x = 0,   q = √(sin θ) h^(5/3) / channel_n

    Attributes
    ----------
    catchment, soil
        The terrain, and the flow law of all its slopes.
    channel_n
        Manning's roughness of the channels.
    width_factor
        A channel is a wide rectangle, `width_factor` × √(upstream area in km²) metres across.
        A DEM does not show widths, so this is an assumption.
    cells
        How many cells each slope unit is cut into.

    Plain code
    ----------
    The loop of `kinematic.Slope`, with one finite volume for each slope unit and each reach. The
    library's loop, in `runoff/_kinematic_solver.py`, cuts each into `cells`, is second order, and
    gives each its own sub-step. So the two agree only to a few per cent.

    >>> import numpy as np
    >>> from course_lib import Basin, Soil, datasets, delineate
    >>> def basin_m3s(rain_mm, dt_h, cells, flow_law, channel_n, sub_steps=360):
    ...     cell = {name: cells[name].to_numpy() for name in cells}
    ...     length_m, below, is_channel = cell["length_m"], cell["downstream"], cell["is_channel"]
    ...     width_m, area_m2 = 2.5 * cell["upstream_km2"] ** 0.5, cell["area_m2"]
    ...     alpha = np.sin(cell["channel_angle_rad"]) ** 0.5 / channel_n
    ...     land_m, river_m, discharge_m3s = np.zeros(len(cells)), np.zeros(len(cells)), []
    ...     dt_s = 3600 * dt_h / sub_steps
    ...     for fallen_mm in np.repeat(rain_mm, sub_steps) / sub_steps:
    ...         land_m3s = area_m2 / length_m * flow_law(land_m, cell["angle_rad"])
    ...         river_m3s = width_m * alpha * river_m ** (5 / 3)
    ...         leaving_m3s = np.where(is_channel, river_m3s, land_m3s)
    ...         entering_m3s = np.bincount(below[:-1], leaving_m3s[:-1])  # The last is the outlet
    ...         # A channel cell's reach takes what enters, and the flow of the cell's own land.
    ...         land_m += fallen_mm / 1000
    ...         land_m += (entering_m3s * ~is_channel - land_m3s) * dt_s / area_m2
    ...         gain_m3s = (entering_m3s + land_m3s - river_m3s) * is_channel
    ...         river_m += gain_m3s * dt_s / (width_m * length_m)
    ...         discharge_m3s.append(river_m3s[-1])
    ...     return discharge_m3s[sub_steps - 1 :: sub_steps]
    >>> dem, outlet = datasets.jacksboro_dem(), datasets.JACKSBORO_SMALL_OUTLETS["J"]
    >>> catchment, soil = delineate(dem, outlet, channel_km2=0.1), Soil(0.02, 5 / 3, 0, 0.15, 0)
    >>> rain_mm = [1, 2, 3, 4, 5, 5, 5, 4, 3, 2, 1, 0, 0, 0]
    >>> # The channels are far rougher than real ones, so that they shape the flood.
    >>> mine = basin_m3s(rain_mm, 1, catchment.cells, soil.flow_m2_s, channel_n=0.5)
    >>> library_m3s = Basin(catchment, soil, channel_n=0.5).simulate(rain_mm, 1).discharge_m3s
    >>> np.allclose(mine, library_m3s, atol=0.02 * library_m3s.max())
    True
    """

    catchment: Catchment
    soil: Soil | FlowLaw
    channel_n: float = 0.05
    width_factor: float = 2.5
    cells: int = 3

    def __post_init__(self) -> None:
        if not isinstance(self.catchment, Catchment):
            raise InputError(
                translate("Give the result of delineate(dem, outlet) as the catchment.")
            )
        check_number("channel_n", self.channel_n, 1e-3, 10)
        check_number("width_factor", self.width_factor, 0.01, 100)
        check_count("cells", self.cells, 2, 1000)
        self.hillslopes()  # Checks the soil.

    def hillslopes(self, sub_basin: int | None = None) -> Hillslopes:
        """The slopes alone, as `Hillslopes`: all, or those of the `sub_basin` numbered from 1."""
        return Hillslopes(self.catchment.slope_units(sub_basin), self.soil, self.cells)

    def simulate(
        self,
        rain_mm: ArrayLike,
        dt_h: float | None = None,
        pattern: ArrayLike | None = None,
        *,
        state: State | None = None,
    ) -> WaveRun:
        """Route rain down every slope and along every channel.

        Parameters
        ----------
        rain_mm
            The depth in each step, which falls evenly within it.
        dt_h
            The step in hours. A Series on a time index gives its own.
        pattern
            A grid like the DEM, which multiplies the rain in each cell.
        state
            Where to start: an earlier run's `state`, whatever its pattern, or `steady_state(...)`,
            which is that of even rain. Without it the basin starts dry.

        Returns
        -------
        WaveRun
            The outlet's flow and the storage at each step's end, with the last `state`.
        """
        rain, start = self._begin(rain_mm, dt_h, state)
        network = self._network
        if pattern is not None:
            cells = self.catchment.cells
            if np.shape(pattern) != self.catchment.mask.shape:
                raise InputError(
                    translate(
                        "pattern has the shape {shape}. Give a grid like the DEM, {wanted}.",
                        shape=np.shape(pattern),
                        wanted=self.catchment.mask.shape,
                    )
                )
            shares = check_series("pattern", np.asarray(pattern)[cells.row, cells.column])
            check_rain(rain.values * shares.max(), rain.dt_h)
            network = network._replace(
                rain_share=np.append(shares, network.rain_share[len(cells) :])
            )
        return self._finish(*run_network(network, rain.values, rain.dt_h, start), rain, state)

    def lump(self) -> "LumpedBasin":
        """Two stores a sub-basin: one for its slopes, which drains into one for its channels.

        The channels are lumped like the slopes, by the steady state. With a steady outflow O from
        a sub-basin whose outlet drains the area A, a reach that drains the area Aᵢ carries
        O Aᵢ / A. Manning's law gives its depth, and the reaches add up to S = K O^0.6:

            K = Σ Lᵢ wᵢ (Aᵢ / (A wᵢ αᵢ))^0.6,   αᵢ = √(sin θᵢ) / channel_n

        for reaches of length Lᵢ and width wᵢ in metres. The slopes' store is `Hillslopes.lump`'s.

        Returns
        -------
        LumpedBasin
            The stores, and how they are joined.

        Plain code
        ----------
        The channels' K is the water that they hold while 1 m³/s leaves. `kinematic.Slope.lump`
        shows how a store is run. The library's loop is in `runoff/_kinematic_lumped_solver.py`.

        >>> import math
        >>> from course_lib import Basin, Soil, datasets, delineate
        >>> def channel_k(cells, channel_n=0.05, width_factor=2.5):
        ...     storage_m3 = 0.0
        ...     for reach in cells[cells.is_channel].itertuples():
        ...         flow_m3s = reach.upstream_km2 / cells.upstream_km2.max()
        ...         width_m = width_factor * reach.upstream_km2**0.5
        ...         alpha = math.sin(reach.channel_angle_rad) ** 0.5 / channel_n
        ...         water_m = (flow_m3s / width_m / alpha) ** 0.6  # Manning's law
        ...         storage_m3 += water_m * width_m * reach.length_m
        ...     return storage_m3
        >>> dem, outlet = datasets.jacksboro_dem(), datasets.JACKSBORO_SMALL_OUTLETS["J"]
        >>> basin = Basin(delineate(dem, outlet), Soil(0.6, 1.667, 0.015, 0.15, 1))
        >>> math.isclose(channel_k(basin.catchment.cells), basin.lump().channel_k[0])
        True
        """
        return self._lumper(self.soil)

    def _family(self, size: FloodSize, fixed: object) -> Family:
        return _Source(self.soil, self._lumper).family("Basin", fixed)

    @property
    def _basin_km2(self) -> float:
        return self.catchment.area_km2

    @cached_property
    def _lumper(self) -> "partial[LumpedBasin]":
        """Lumps this basin with any soil. What does not depend on the soil is done once."""
        cells = self.catchment.cells
        channels = cells[cells.is_channel]
        width_m, alpha = self._channel_shapes()
        outlets = channels.groupby("sub_basin").tail(1).set_index("sub_basin").sort_index()
        share = channels.upstream_km2 / outlets.upstream_km2[channels.sub_basin].to_numpy()
        reach_k = channels.length_m * width_m * (share / (width_m * alpha)) ** (1 / _MANNING_M)
        return partial(
            _lump_basin,
            tuple(self.hillslopes(number)._shapes() for number in outlets.index),
            tuple(reach_k.groupby(channels.sub_basin).sum()),
            tuple(int(cells.sub_basin[row]) if row >= 0 else 0 for row in outlets.downstream),
        )

    def _channel_shapes(self) -> tuple[Array, Array]:
        channels = self.catchment.cells[self.catchment.cells.is_channel]
        width_m = self.width_factor * np.sqrt(channels.upstream_km2.to_numpy())
        return width_m, np.sqrt(np.sin(channels.channel_angle_rad.to_numpy())) / self.channel_n

    @cached_property
    def _network(self) -> "Network":
        """All slope units, followed by a reach for each channel cell."""
        cells, slopes = self.catchment.cells, self.hillslopes()._network
        is_channel, next_cell = cells.is_channel.to_numpy(), cells.downstream.to_numpy()
        reach_of = len(cells) + np.cumsum(is_channel) - 1
        into_reach = np.where(is_channel, reach_of, reach_of[next_cell])
        slopes = slopes._replace(
            downstream=np.where(slopes.downstream < 0, into_reach, slopes.downstream)
        )
        width_m, alpha = self._channel_shapes()
        zeros = np.zeros(len(width_m))
        reaches = slopes._replace(
            length=cells.length_m.to_numpy()[is_channel],
            width=width_m,
            a=zeros,
            d=zeros,
            alpha=alpha,
            m=zeros + _MANNING_M,
            rain_share=zeros,
            is_slope=zeros > 0,
            fed_along=zeros > 0,
            downstream=np.append(reach_of[next_cell[is_channel][:-1]], -1),
            cells=np.full(len(zeros), 2, dtype=np.int64),  # The fewest that give q a slope.
        )
        return type(slopes)(*map(np.concatenate, zip(slopes, reaches, strict=True)))


@dataclass(frozen=True, repr=False, eq=False)
class LumpedBasin(_LumpedModel, ShownAsTable):
    """The result of `Basin.lump`. Each attribute has one entry a sub-basin, upstream ones first.

        slopes     dS/dt = r A − O,   S = S(O)
        channels   dS/dt = I − O,     S = K O^0.6

    I is the outflow of the sub-basin's own slopes and of the channels above. `simulate` gives a
    `WaveRun`.

    Attributes
    ----------
    slopes
        Its slopes as one store.
    channel_k
        K of its channels' S = K O^0.6, for S in m³ and O in m³/s.
    drains_to
        The number of the sub-basin below it, counted from 1, or 0 for the outlet.
    """

    slopes: tuple[Lumped, ...]
    channel_k: tuple[float, ...]
    drains_to: tuple[int, ...]

    @cached_property
    def _area_m2(self) -> float:
        return sum(slope.area_m2 for slope in self.slopes)

    @property
    def _basin_km2(self) -> float:
        return self._area_m2 / 1e6

    @cached_property
    def _stores(self) -> "Stores":
        """Each sub-basin's slopes, followed by its channels."""
        from course_lib.runoff._kinematic_lumped_solver import Stores

        outflows_m3s = _fine_outflows_m3s(self._area_m2)
        curves, areas_m2, downstream = [], [], []
        for slope, k, below in zip(self.slopes, self.channel_k, self.drains_to, strict=True):
            curves += [slope._curve, (k * outflows_m3s ** (1 / _MANNING_M), outflows_m3s)]
            areas_m2 += [slope.area_m2, 0.0]
            if below and not len(curves) / 2 < below <= len(self.slopes):
                raise InputError(
                    translate("Each entry of drains_to must be a later sub-basin, or 0.")
                )
            downstream += [len(curves) - 1, 2 * below - 1]
        drained_m2 = np.array(areas_m2)
        for store, below in enumerate(downstream):
            if below >= 0:
                drained_m2[below] += drained_m2[store]
        storages, outflows = (np.array(each) for each in zip(*curves, strict=True))
        return Stores(
            storages, outflows, np.array(areas_m2), drained_m2, np.array(downstream, dtype=np.int64)
        )

    @cached_property
    def _exchanges(self) -> tuple[Array, Array]:
        """Rates of runoff (m/s), and for how long (s) the stores may run apart at each.

        A store responds in the time T = dS/dO. A channel that gets the slopes' water in even lots
        of length Δt errs by the share Δt / (2 T_slopes) if it is quick, and otherwise by
        Δt² / (12 T_slopes T_channel).
        """
        stores, rates_m_s = self._stores, _fine_outflows_m3s(1.0)
        times_s = np.diff(stores.storages) / np.diff(stores.outflows)
        response_s = np.array(
            [
                np.interp(rates_m_s * area_m2, outflows[1:], each_s)
                for area_m2, outflows, each_s in zip(
                    stores.drained, stores.outflows, times_s, strict=True
                )
            ]
        )
        slopes_s, channels_s = _EXCHANGE_ERROR * response_s[::2], response_s[1::2]
        intervals_s = np.maximum(2 * slopes_s, np.sqrt(12 * slopes_s * channels_s)).min(axis=0)
        # The floor of 0.1 s bounds the work, however quick the stores are.
        return rates_m_s, np.clip(np.minimum.accumulate(intervals_s), 0.1, LONGEST_EXCHANGE_S)

    def _advance(
        self, rain_mm: Array, dt_h: float, state: LumpedState | None
    ) -> tuple[WaveRun, LumpedState]:
        from course_lib.runoff._kinematic_lumped_solver import route_tree

        rain_m_s, dt_s = check_rain(rain_mm, dt_h)
        start_m3s = np.zeros(2 * len(self.slopes)) if state is None else state.outflows_m3s
        flows, peak_m3s, outflows_m3s = route_tree(
            rain_m_s, dt_s, self._stores, *self._exchanges, start_m3s
        )
        wet_m2 = np.zeros(len(rain_m_s))
        for slope, land_m3s in zip(self.slopes, outflows_m3s.T[::2], strict=True):
            wet_m2 += slope.area_m2 * np.interp(land_m3s, *slope._saturation)
        rain_m3 = rain_m_s.sum() * dt_s * self._area_m2
        run = wave_run(rain_m3, self._area_m2, flows, peak_m3s, wet_m2 / self._area_m2)
        return run, LumpedState(outflows_m3s[-1].copy())

    def _steady(self, runoff_mm_h: float) -> tuple[float, LumpedState]:
        stores = self._stores
        outflows_m3s = runoff_mm_h * M_S_PER_MM_H * stores.drained
        storage_m3 = sum(map(np.interp, outflows_m3s, stores.outflows, stores.storages))
        return float(1000 * storage_m3 / self._area_m2), LumpedState(outflows_m3s)

    @cached_property
    def _fingerprint(self) -> str:
        slopes = "".join(slope._fingerprint for slope in self.slopes)
        return slopes + fingerprint(self.channel_k, self.drains_to)

    def _identity(self) -> object:
        return self._fingerprint

    def _heading(self) -> tuple[str, ...]:
        return (
            translate("Sub-basin"),
            translate("Area (km²)"),
            translate("Drains to"),
            translate("Slopes hold at 10 mm/h (mm)"),
            translate("Channels' K"),
        )

    def _rows(self) -> list[tuple[str, ...]]:
        return [
            (
                str(number),
                f"{slope.area_m2 / 1e6:.1f}",
                str(below) if below else translate("outlet"),
                f"{1000 * slope.storage_m3(10 * slope.area_m2 / 3.6e6) / slope.area_m2:.0f}",
                f"{k:.0f}",
            )
            for number, (slope, k, below) in enumerate(
                zip(self.slopes, self.channel_k, self.drains_to, strict=True), 1
            )
        ]


def _lump_basin(
    shapes: tuple[Array, ...],
    channel_k: tuple[float, ...],
    drains_to: tuple[int, ...],
    soil: Soil | FlowLaw,
) -> "LumpedBasin":
    slopes = tuple(_lump_units(each, _HIGHEST_MM_H, soil) for each in shapes)
    source = _Source(soil, partial(_lump_basin, shapes, channel_k, drains_to))
    return LumpedBasin(slopes, channel_k, drains_to)._made_from(source)
