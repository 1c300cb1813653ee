"""A run's tables: hours, months, rows, poses and losses."""

from __future__ import annotations

from collections.abc import Callable
from itertools import pairwise

import numpy as np
import pandas as pd

from sunform.power import cell_temperature
from sunform.scenes.errors import InputError, nearest
from sunform.scenes.evaluate import BOTH_SIDES, REAR, Run, WiredSurface, usable_light
from sunform.scenes.results.tables.module_table import module_table
from sunform.scenes.results.tables.sensor_tables import sensor_hours, sensor_months
from sunform.scenes.results.tables.string_table import string_table
from sunform.scenes.results.tables.value_tables import cash_flow_table, meter_columns
from sunform.scenes.study import Site
from sunform.sky import Sky

_MOST_CELL_HOURS = 30_000_000
_CELL_STEPS = {"cell efficiency": "rated", "weak light": "at_25c", "heat": "ideal"}


def tables_of(run: Run) -> dict[str, pd.DataFrame]:
    flat = run.comparison.flat
    makers: dict[str, Callable[[WiredSurface], pd.DataFrame]] = {
        "monthly": lambda own: _monthly(own, flat(own)),
        "rows": _rows,
    }
    if run.method.model != "hay1979":
        makers |= {"hourly": _hourly, "losses": lambda own: _losses(run, own, flat(own))}
    if run.settings.poses:
        makers["poses"] = _poses
    tables = {name: _by_surface(make, run.surfaces) for name, make in makers.items() if run.surfaces}
    if "losses" in tables:
        tables["losses"] = _with_all_steps(tables["losses"])
    if units := [own for own in run.surfaces if own.surface.shape or own.surface.modules > 1]:
        tables["modules"] = _by_surface(module_table, units)
    if strung := [own for own in run.surfaces if own.lit.light.hourly and own.delivery.plan]:
        tables["strings"] = _by_surface(string_table, strung)
    if run.sensors:
        for name, make in (("monthly", sensor_months), ("hourly", lambda own: _with_sun(own, sensor_hours(own)))):
            tables[name] = pd.concat([tables[name], _by_surface(make, run.sensors)], ignore_index=True)
    if "hourly" in tables:
        tables["hourly"].insert(0, "time", tables["hourly"].pop("time"))
    if run.surfaces and run.method.model != "hay1979":
        if run.settings.demand:
            tables["meter_hours"] = by_hour(run.climate.sky, meter_columns(run), run.settings.site)
        if not run.settings.cost.is_placeholder and run.climate.is_whole_year:
            tables["cash_flow"] = cash_flow_table(run)
    if run.settings.cpvt:
        cpvt, names = (
            run.electricity.cpvt,
            (
                "electric_w",
                "heat_w",
                "hot_water_w",
                "cell_c",
                "outlet_c",
                "tank_c",
                "concentration",
                "pump_on",
            ),
        )
        tables["cpvt"] = by_hour(run.climate.sky, {name: getattr(cpvt, name) for name in names}, run.settings.site)
        tables["cpvt_iv"] = pd.DataFrame({"voltage_v": cpvt.iv_curve.voltage, "current_a": cpvt.iv_curve.current})
    return tables


def _by_surface(make: Callable[[WiredSurface], pd.DataFrame], surfaces: list[WiredSurface]) -> pd.DataFrame:
    table = pd.concat({own.surface.name: make(own) for own in surfaces}, names=["surface", None])
    return table.reset_index(level=0).reset_index(drop=True)


def by_hour(sky: Sky, columns: dict[str, np.ndarray], site: Site) -> pd.DataFrame:
    """One line an hour, so that a column of W adds up to Wh; or, if asked, the weather's rows with their lengths."""
    table = pd.DataFrame(columns)
    if site.table_step == "weather":
        return table.assign(time=sky.times, minutes=sky.hours * 60)[["time", "minutes", *columns]]
    if (sky.hours == 1).all():
        return table.assign(time=sky.times)[["time", *columns]]
    hour = sky.times.floor("h").rename("time")
    sums = table.mul(sky.hours, axis=0).groupby(hour).sum()
    states = [name for name in columns if not name.endswith(("_w", "_w_m2"))]
    sums[states] = sums[states].div(pd.Series(sky.hours).groupby(hour).sum(), axis=0)
    return sums.reset_index()


def _hourly(own: WiredSurface) -> pd.DataFrame:
    hours = own.hours
    light = {
        f"{name}_w_m2": hours.light[name] for name in ("rear", "beam", "sky", "reflected", "absorbed", "unshaded_beam")
    }
    return _with_sun(
        own,
        {
            "front_w_m2": hours.front,
            **light,
            "incident_w": (hours.front + hours.light["rear"]) * own.lit.cell_area,
            "dc_w": own.dc_w,
            "ac_w": own.ac_w,
            "cell_temperature_c": hours.cell_temperature,
        },
    )


def _with_sun(own: WiredSurface, columns: dict[str, np.ndarray]) -> pd.DataFrame:
    sky = own.geometry.climate.sky
    table = by_hour(sky, columns | dict(zip("xyz", sky.sun.T, strict=True)), own.geometry.settings.site)
    x, y, z = (table.pop(axis) for axis in "xyz")
    return table.assign(
        sun_azimuth=np.degrees(np.arctan2(x, y)) % 360,
        sun_elevation=np.degrees(np.arctan2(z, np.hypot(x, y))),
    )


def _monthly(own: WiredSurface, flat: WiredSurface) -> pd.DataFrame:
    def of(surface: WiredSurface) -> dict[str, np.ndarray]:
        if own.geometry.method.model == "hay1979":
            front, rear = (
                surface.lit.kwh("monthly", side) / surface.lit.cell_area + np.zeros(12) for side in (slice(0, 1), REAR)
            )
            return {"front_kwh_m2": front, "rear_kwh_m2": rear}
        hours, sky = surface.hours, own.geometry.climate.sky
        light = {
            "front": hours.front,
            **{name: hours.light[name] for name in ("rear", "beam", "sky", "reflected")},
        }
        columns = {f"{name}_kwh_m2": values for name, values in light.items()}
        columns |= {"dc_kwh": surface.dc_w, "ac_kwh": surface.ac_w}
        return {name: np.bincount(sky.month - 1, values * sky.hours, 12) / 1000 for name, values in columns.items()}

    table = pd.DataFrame({"month": np.arange(1, 13), **of(own), "flat_front_kwh_m2": of(flat)["front_kwh_m2"]})
    table.insert(3, "incident_kwh", (table["front_kwh_m2"] + table["rear_kwh_m2"]) * own.lit.cell_area)
    return (
        table if own.geometry.method.model == "hay1979" else table[table["month"].isin(own.geometry.climate.sky.month)]
    )


def _rows(own: WiredSurface) -> pd.DataFrame:
    light, row = own.lit.light, own.surface.placement.row
    active = own.lit.kept.any(axis=1)
    weight = (
        own.lit.weight.reshape(-1, len(own.surface.faces)) / np.maximum(np.bincount(light.group, active), 1)[:, None]
    )

    def by_row(per_group: np.ndarray) -> np.ndarray:
        return np.bincount(row, per_group[light.group] * active)

    area = by_row(weight.sum(axis=1))
    front, rear = [
        *(by_row((side.incident.reshape(weight.shape) * weight).sum(axis=1)) for side in light.sides),
        0 * area,
    ][:2]
    table = pd.DataFrame({"row": np.arange(len(area)) + 1, "cell_area_m2": area, "front_kwh_m2": front / area})
    table = table.assign(rear_kwh_m2=rear / area, incident_kwh=front + rear)
    return table if light.hourly is None else table.assign(dc_kwh=np.bincount(row, own.module_dc_kwh))


def _poses(own: WiredSurface) -> pd.DataFrame:
    posed = own.lit.posed
    light = {"front_kwh_m2": posed.light, "unshaded_kwh_m2": posed.unshaded, "flat_kwh_m2": posed.flat}
    return pd.DataFrame({"tilt": posed.tilt, "azimuth": posed.azimuth, **light})


def _losses(run: Run, own: WiredSurface, flat: WiredSurface) -> pd.DataFrame:
    """What is left after each step, from an open flat plane with the same cells to AC."""
    keys = own.surface.keys
    front, incident = own.lit.kwh("incident"), own.lit.kwh("incident", BOTH_SIDES)
    start = {"unshaded flat surface": (open_flat := flat.lit.kwh("unshaded"))}
    if run.climate.sky.skyline:
        start = {"unshaded flat surface": run.comparison.on_open_land(flat).kwh("unshaded"), "horizon": open_flat}
    left = {
        **start,
        "shape": own.lit.kwh("unshaded"),
        "shading and reflection": front - own.lit.kwh("mirrored"),
        "mirrors": front,
        "rear light": incident,
        "glass": own.lit.kwh("absorbed") / keys.colour_share + own.lit.kwh("absorbed", REAR),
        **({"colour": own.lit.kwh("absorbed", BOTH_SIDES)} if keys.colour_share < 1 else {}),
        "rear efficiency": own.lit.kwh("absorbed") + keys.bifaciality * own.lit.kwh("absorbed", REAR),
    }
    left |= _electrical_losses(own, left["rear efficiency"])
    energy = np.array(list(left.values()))
    return pd.DataFrame({"step": list(left), "change_kwh": np.diff(energy, prepend=0), "left_kwh": energy})


def _with_all_steps(losses: pd.DataFrame) -> pd.DataFrame:
    """A step that only some surfaces have loses nothing on the others, so that the chains can be added up."""
    chains, steps = dict(list(losses.groupby("surface", sort=False))), list[str]()
    for chain in chains.values():
        for before, step in pairwise(["", *chain["step"]]):
            if step not in steps:
                steps.insert(steps.index(before) + 1 if before else 0, step)
    whole = (chain.set_index("step").reindex(steps).fillna({"change_kwh": 0.0}).ffill() for chain in chains.values())
    return pd.concat(whole).reset_index()[losses.columns]


def _electrical_losses(own: WiredSurface, light_kwh: float) -> dict[str, float]:
    """Of those that a study may leave out, only the ones that it counts."""
    hours, settings, delivery = own.hours, own.geometry.settings, own.delivery
    losses, left = settings.losses, {}
    if (soiling := losses.soiling_in(own.geometry.climate.sky.month[hours.rows])).any():
        clean = hours.kwh(hours.power["rated"] / (1 - soiling))
        left["soiling"] = light_kwh * hours.kwh(hours.power["rated"]) / clean if clean else 0.0
    watts = {step: hours.power[name] for step, name in _CELL_STEPS.items()} | delivery.dc_steps
    left |= {step: hours.kwh(power) for step, power in (watts | {"inverter": delivery.inverter_w}).items()}
    if losses.availability:
        left["availability"] = hours.kwh(own.ac_w)
    if losses.ageing:
        left["ageing"] = hours.kwh(own.ac_w) * losses.mean_ageing(settings.cost.lifetime_years)
    return left


def cell_hours(run: Run, surface: str | None = None) -> pd.DataFrame:
    """One line for each kept cell and lit interval. Modules that share a result are listed once."""
    names = [own.surface.name for own in run.surfaces]
    if surface is not None and surface not in names:
        raise InputError(f'there is no PV surface "{surface}". {nearest(surface, names)}')
    chosen, climate = [own for own in run.surfaces if surface in (None, own.surface.name)], run.climate
    sky, tables = climate.lit_sky, []
    count = sum(np.count_nonzero(own.lit.group_cell_area) for own in chosen) * len(sky)
    if count > _MOST_CELL_HOURS:
        raise InputError(
            f"hourly values for each cell would take {count:,} lines, and the limit is {_MOST_CELL_HOURS:,}. "
            "Use fewer cells or modules."
        )
    for own in chosen:
        keys, light = own.surface.keys, own.lit.light
        assert light.hourly is not None and keys.mounting is not None
        for group, module in enumerate(np.unique(light.group, return_index=True)[1]):
            sides, cells = (
                light.hourly(np.array([group]), climate.lit_rows, sky.hours),
                np.flatnonzero(own.lit.kept[module]),
            )
            heat = usable_light(keys, sides)[1][cells]
            celsius = cell_temperature(heat.T, sky.temp_air, sky.wind_speed, mounting=keys.mounting, cell=own.cell).T
            columns = {
                "time": sky.times[np.tile(np.arange(len(sky)), len(cells))],
                "surface": own.surface.name,
                "module": module + 1,
                "cell": np.repeat(cells + 1, len(sky)),
                "front_w_m2": sides[0].incident[cells].ravel(),
                "rear_w_m2": sides[1].incident[cells].ravel() if len(sides) > 1 else 0.0,
                "absorbed_w_m2": sum(side.absorbed for side in sides)[cells].ravel(),  # type: ignore[index]
                "temperature_c": np.tile(run.electricity.cpvt.cell_c[climate.lit_rows], len(cells))
                if own.is_receiver
                else celsius.ravel(),
            }
            tables.append(pd.DataFrame(columns))
    return pd.concat(tables, ignore_index=True)
