"""A surface hour by hour: the light on its cells, and the electricity that their wiring gets from it."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sunform.power import WiredModule, lay_out
from sunform.raytrace import Hourly, in_order
from sunform.scenes.build import cell_of
from sunform.scenes.evaluate.lazy import lazy
from sunform.scenes.evaluate.light.stage import LitSurface
from sunform.scenes.study import AnySurface

_CELL_HOURS_AT_ONCE = 500_000
_LEAST_BLOCK = 32  # hours
LIGHT_PARTS = ("beam", "sky", "reflected", "unshaded_beam", "rear", "absorbed")
POWER_STEPS = ("rated", "at_25c", "ideal", "dc")
_HIGHEST_FLAT_PLATE = 3000  # W/m²


@dataclass(frozen=True, eq=False)
class Hours:
    rows: np.ndarray  # of the sky
    hours: np.ndarray  # that each stands for
    light: dict[str, np.ndarray]  # W/m² by LIGHT_PARTS, means over the cells
    power: dict[str, np.ndarray]  # W by POWER_STEPS; empty unless wired
    cell_temperature: np.ndarray  # °C
    module_dc_kwh: np.ndarray  # (groups,) of one module
    warnings: tuple[str, ...]
    sampled_dc: np.ndarray  # (groups, rows of the climate's sample) W of one module, where strings need it

    @property
    def front(self) -> np.ndarray:
        return self.light["beam"] + self.light["sky"] + self.light["reflected"]

    def kwh(self, watts: np.ndarray) -> float:
        return float(watts @ self.hours / 1000)


def usable_light(keys: AnySurface, sides: list[Hourly]) -> tuple[np.ndarray, np.ndarray]:
    """(cells, rows) W/m² that makes current, and W/m² that makes heat."""
    if len(sides) == 1:
        return sides[0].absorbed, sides[0].incident
    return sides[0].absorbed + keys.bifaciality * sides[1].absorbed, sides[0].incident + sides[1].incident


class CellHours:
    """A surface's cells in some `rows` of the sky, a few groups of modules and a block of hours at a time.

    `area` (groups, cells) is that of all of a group's kept cells, and 0 where there is none.
    """

    def __init__(self, lit: LitSurface, rows: np.ndarray, hours: np.ndarray) -> None:
        self.surface, self.light, self.area = lit.surface, lit.light, lit.group_cell_area
        self.rows, self.hours, self.cell = rows, hours, cell_of(lit.surface.keys, lit.geometry.study)
        sky = lit.geometry.climate.sky
        self.day = np.flatnonzero((sky.ghi + sky.dhi + sky.beam)[rows] > 0)  # among `rows`
        self.air, self.wind = sky.temp_air[rows], sky.wind_speed[rows]
        settings = lit.geometry.settings
        self.clean = 1 - settings.losses.soiling_in(sky.month[rows])
        strung = settings.topology(self.surface.keys) != "module"
        self.sampled = np.isin(rows, lit.geometry.climate.sample[0] if strung else [])
        self.groups = np.flatnonzero(self.area.any(axis=1))  # those that are not blanks
        # A tracker's year comes in many short pieces, which are slow to take a few cells at a time.
        self.at_once = _CELL_HOURS_AT_ONCE * (4 if self.surface.mover else 1) // len(self.light.sides)

    @lazy
    def designs(self) -> tuple[np.ndarray, dict[int, tuple[WiredModule, np.ndarray]]]:
        """Each group's layout of cells; and each layout's circuit, with its cells in wiring order."""
        keys, kept = self.surface.keys, self.area > 0
        assert keys.wiring is not None and keys.mounting is not None
        numbers: dict[bytes, int] = {}
        design = np.array([numbers.setdefault(own.tobytes(), group) for group, own in enumerate(kept)])
        found, grid, shape = {}, self.surface.grid, self.surface.shape
        if keys.wiring in ("half-cut", "thin-film") and shape and shape.width >= shape.length:
            grid = grid[:, ::-1]
        for group in np.unique(design[self.groups]).tolist():
            cells = np.flatnonzero(kept[group])
            layout = lay_out(
                self.surface.cell_area[cells],
                grid[cells],
                cell=self.cell,
                wiring=keys.wiring,
                bypass_diodes=keys.bypass_diodes,
                voltage=keys.module_voltage,
            )
            found[group] = WiredModule(self.cell, layout, keys.wiring, keys.mounting), cells[layout.order]
        return design, found

    def modules(self, groups: np.ndarray) -> Iterator[tuple[WiredModule, np.ndarray, np.ndarray]]:
        """For each layout among `groups`: its circuit, their places, and their (places, cells) lines of the light."""
        design, found = self.designs
        for number in np.unique(design[groups]).tolist():
            (module, cells), places = found[number], np.flatnonzero(design[groups] == number)
            yield module, places, places[:, None] * len(self.surface.grid) + cells

    def blocks(self, groups: int) -> list[slice]:
        """Of `day`, for so many groups at once."""
        size = max(self.at_once // (groups * len(self.surface.grid)), _LEAST_BLOCK)
        return [slice(start, start + size) for start in range(0, len(self.day), size)]

    def sides(self, groups: np.ndarray, block: slice) -> list[Hourly]:
        assert self.light.hourly is not None
        sides = self.light.hourly(groups, self.rows[self.day], self.hours[self.day], block)
        if not np.ndim(self.surface.stretch):
            return sides
        stretch = np.tile(self.surface.stretch, len(groups))[:, None].astype(np.float32)
        return [Hourly(*(part / stretch for part in vars(side).values())) for side in sides]

    def usable(self, sides: list[Hourly], block: slice) -> tuple[np.ndarray, np.ndarray]:
        """As `usable_light`, behind the dirt. What that absorbs still heats the cells."""
        (absorbed, heat), clean = usable_light(self.surface.keys, sides), self.clean[self.day[block]]
        return absorbed if (clean == 1).all() else absorbed * clean.astype(np.float32), heat

    def weather(self, block: slice) -> tuple[np.ndarray, np.ndarray]:
        return self.air[self.day[block]], self.wind[self.day[block]]


class _Piece(NamedTuple):
    """Some groups' part in a block of hours."""

    light: np.ndarray  # (LIGHT_PARTS, hours) of the surface's mean
    power: np.ndarray  # (POWER_STEPS, hours)
    warming: np.ndarray  # (hours,) K of the surface's mean
    by_group: np.ndarray  # (3, groups) one module's kWh of DC, its light, and the part of that which is concentrated
    sampled_dc: np.ndarray  # (groups, the sampled among the hours)


def surface_hours(cells: CellHours, *, wired: bool, threads: int) -> Hours:
    surface, rows = cells.surface, cells.rows
    size = max(cells.at_once // (len(surface.grid) * max(len(cells.day), 1)), 1)
    # Not by the number of threads, which would change the rounding.
    batches = np.array_split(cells.groups, -(-len(cells.groups) // size))
    jobs = [(groups, block) for groups in batches for block in cells.blocks(len(groups))]
    designs = cells.designs[1].values() if wired else ()
    means, power = np.zeros((len(LIGHT_PARTS), len(rows))), np.zeros((len(POWER_STEPS), len(rows)))
    temperature, by_group = cells.air.astype(float), np.zeros((3, len(cells.area)))
    share, column = cells.area / cells.area.sum(), np.cumsum(cells.sampled) - 1
    sampled_dc = np.zeros((len(cells.area), cells.sampled.sum()), np.float32)
    pieces = in_order(lambda job: _piece(cells, share, *job, wired), jobs, max(min(threads, len(jobs)), 1))
    for piece, (groups, block) in zip(pieces, jobs, strict=True):
        own = cells.day[block]
        means[:, own] += piece.light
        power[:, own] += piece.power
        temperature[own] += piece.warming
        by_group[:, groups] += piece.by_group
        sampled_dc[np.ix_(groups, column[own[cells.sampled[own]]])] = piece.sampled_dc
    warnings = [text for module, _ in designs for text in module.cell.warnings + module.layout.warnings]
    # By its share of the light, since one stray ray from a mirror can make a peak.
    if (by_group[2] > 0.02 * by_group[1]).any():
        warnings.append(
            f"Some cells get more than {_HIGHEST_FLAT_PLATE:,} W/m², beyond what the models of uncooled "
            "flat-plate cells hold for: do not trust its electricity. For a cooled receiver add [cpvt]."
        )
    return Hours(
        rows,
        cells.hours,
        dict(zip(LIGHT_PARTS, means, strict=True)),
        dict(zip(POWER_STEPS, power, strict=True)) if wired else {},
        temperature,
        by_group[0],
        tuple(f'Surface "{surface.name}": {warning}' for warning in _first_of_each_kind(warnings)),
        sampled_dc,
    )


def _piece(cells: CellHours, share: np.ndarray, groups: np.ndarray, block: slice, wired: bool) -> _Piece:
    """`share` (groups, cells) is of the surface's cell area."""
    sides, weight = cells.sides(groups, block), share[groups].ravel().astype(np.float32)
    front, hours = sides[0], cells.hours[cells.day[block]]
    parts = [weight @ part for part in (front.beam, front.sky, front.reflected, front.unshaded_beam)]
    rear = weight @ sides[1].incident if len(sides) > 1 else np.zeros(len(hours))
    light = np.array([*parts, rear, sum(weight @ side.absorbed for side in sides)])
    sampled = cells.sampled[cells.day[block]]
    shapes = (len(POWER_STEPS), len(hours)), (len(hours),), (3, len(groups)), (len(groups), int(sampled.sum()))
    piece = _Piece(light, *(np.zeros(shape) for shape in shapes))
    if not wired:
        return piece
    (absorbed, heat), (air, wind) = cells.usable(sides, block), cells.weather(block)
    concentrated = absorbed.max() > _HIGHEST_FLAT_PLATE
    for module, places, lines in cells.modules(groups):
        power, own = module.power(absorbed, heat, lines, air, wind), groups[places]
        count = cells.area[own].sum(axis=1) / (module.layout.size.sum() * module.cell.area_m2)
        piece.power[:] += [count @ getattr(power, step) for step in POWER_STEPS]
        piece.warming[:] += share[own].sum(axis=1) @ (power.cell_temperature - air)
        piece.by_group[:2, places] = power.dc @ hours / 1000, power.rated @ hours
        piece.sampled_dc[places] = power.dc[:, sampled]
        if concentrated:
            bright = absorbed[lines] * (absorbed[lines] > _HIGHEST_FLAT_PLATE)
            piece.by_group[2, places] = bright @ hours @ module.layout.size * module.cell.power_w / 1000
    return piece


def _first_of_each_kind(warnings: list[str]) -> list[str]:
    """Modules complain alike, each with its own figures."""
    return list({re.sub(r"[\d.]+", "", warning): warning for warning in reversed(warnings)}.values())[::-1]
