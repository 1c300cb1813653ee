"""A surface hour by hour: the light on its cells, and the electricity that their wiring gets from it."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from sunform.power import Cell, ModulePower, cell_model, module_power
from sunform.raytrace import Hourly, in_order
from sunform.scenes.build import Surface
from sunform.scenes.evaluate.light.traced import SurfaceLight
from sunform.scenes.study import AnySurface
from sunform.sky import Sky

_CELL_HOURS_AT_ONCE = 3_000_000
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

    @property
    def front(self) -> np.ndarray:
        return self.light["beam"] + self.light["sky"] + self.light["reflected"]

    def kwh(self, watts: np.ndarray) -> float:
        return float(watts @ self.hours / 1000)


def cell_of(keys: AnySurface) -> Cell:
    return cell_model(keys.module, keys.datasheet)


def usable_light(keys: AnySurface, sides: list[Hourly]) -> tuple[np.ndarray, np.ndarray]:
    """(cells, rows) W/m² that makes current, and W/m² that makes heat."""
    if len(sides) == 1:
        return sides[0].absorbed, sides[0].incident
    return sides[0].absorbed + keys.bifaciality * sides[1].absorbed, sides[0].incident + sides[1].incident


def surface_hours(
    surface: Surface,
    light: SurfaceLight,
    area: np.ndarray,
    sky: Sky,
    rows: np.ndarray,
    hours: np.ndarray,
    *,
    wired: bool,
    threads: int,
) -> Hours:
    """`area` (groups, cells) is that of all of a group's kept cells, and 0 where there is none."""
    assert light.hourly is not None
    keys, cells, hourly = surface.keys, len(surface.grid), light.hourly
    air, wind = sky.temp_air[rows], sky.wind_speed[rows]
    lit = np.flatnonzero((sky.ghi + sky.dhi + sky.beam)[rows] > 0)

    def wire(group: int, absorbed: np.ndarray, heat: np.ndarray) -> ModulePower:
        kept = area[group] > 0
        usable = absorbed[kept]
        assert keys.wiring is not None and keys.mounting is not None
        power = module_power(
            usable.T,
            heat[kept].T,
            surface.cell_area[kept],
            surface.grid[kept],
            air[lit],
            wind[lit],
            cell=cell_of(keys),
            wiring=keys.wiring,
            bypass_diodes=keys.bypass_diodes,
            mounting=keys.mounting,
        )
        return replace(power, warnings=power.warnings + _concentrated(usable))

    def work(groups: np.ndarray) -> tuple[np.ndarray, list[ModulePower]]:
        sides, weight = hourly(groups, rows[lit], hours[lit]), area[groups].ravel() / area.sum()
        if np.ndim(surface.stretch):
            stretch = np.tile(surface.stretch, len(groups))[:, None]
            sides = [Hourly(*(part / stretch for part in vars(side).values())) for side in sides]
        front, rear = sides[0], sides[1].incident if len(sides) > 1 else 0 * sides[0].beam
        parts = (
            front.beam,
            front.sky,
            front.reflected,
            front.unshaded_beam,
            rear,
            sum(s.absorbed for s in sides),
        )
        absorbed, heat = (values.reshape(len(groups), cells, -1) for values in usable_light(keys, sides))
        modules = [wire(*each) for each in zip(groups, absorbed, heat, strict=True)] if wired else []
        return np.array([weight @ part for part in parts]), modules

    def batches() -> Iterator[np.ndarray]:
        size = max(_CELL_HOURS_AT_ONCE // (cells * max(len(lit), 1) * len(light.sides)), 1)
        # Not by the number of threads, which would change the rounding.
        yield from np.array_split(np.arange(len(area)), min(max(-(-len(area) // size), 4), len(area)))

    means, power = np.zeros((len(LIGHT_PARTS), len(rows))), np.zeros((len(POWER_STEPS), len(rows)))
    temperature, module_dc, warnings = air.astype(float), list[float](), list[str]()
    for part, modules in in_order(work, batches(), min(threads, len(area))):
        means[:, lit] += part
        for module in modules:
            own = area[len(module_dc)]
            power[:, lit] += (
                np.array([getattr(module, step) for step in POWER_STEPS]) * own.sum() / surface.cell_area[own > 0].sum()
            )
            temperature[lit] += (module.cell_temperature - air[lit]) * own.sum() / area.sum()
            module_dc.append(module.dc @ hours[lit] / 1000)
            warnings += module.warnings
    return Hours(
        rows,
        hours,
        dict(zip(LIGHT_PARTS, means, strict=True)),
        dict(zip(POWER_STEPS, power, strict=True)) if wired else {},
        temperature,
        np.array(module_dc),
        tuple(f'Surface "{surface.name}": {warning}' for warning in _first_of_each_kind(warnings)),
    )


def _concentrated(absorbed: np.ndarray) -> tuple[str, ...]:
    """By its share of the light, since one stray ray from a mirror can make a peak."""
    if absorbed[absorbed > _HIGHEST_FLAT_PLATE].sum() <= 0.02 * absorbed.sum():
        return ()
    return (
        f"Some cells get more than {_HIGHEST_FLAT_PLATE:,} W/m², beyond what the models of uncooled "
        "flat-plate cells hold for: do not trust its electricity. For a cooled receiver add [cpvt].",
    )


def _first_of_each_kind(warnings: list[str]) -> list[str]:
    """Modules complain alike, each with its own figures."""
    return list({re.sub(r"[\d.]+", "", warning): warning for warning in reversed(warnings)}.values())[::-1]
