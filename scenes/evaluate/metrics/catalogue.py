"""All metrics by name. A new one is an entry in the table of its topic's file."""

from __future__ import annotations

from sunform.scenes.errors import InputError, Unavailable, nearest
from sunform.scenes.evaluate.metrics.carbon import CARBON
from sunform.scenes.evaluate.metrics.cladding import CLADDING
from sunform.scenes.evaluate.metrics.concentrators import CONCENTRATORS
from sunform.scenes.evaluate.metrics.demand import DEMAND
from sunform.scenes.evaluate.metrics.electricity import ELECTRICITY
from sunform.scenes.evaluate.metrics.light import LIGHT
from sunform.scenes.evaluate.metrics.money import MONEY, VALUE
from sunform.scenes.evaluate.metrics.poses import POSES
from sunform.scenes.evaluate.metrics.scope import Metric, Scope
from sunform.scenes.evaluate.metrics.size import AREAS, EXTENTS
from sunform.scenes.evaluate.run import Run
from sunform.scenes.study import Study

# In the order of the columns of designs.csv.
METRICS: dict[str, Metric] = (
    AREAS | LIGHT | ELECTRICITY | EXTENTS | MONEY | POSES | CONCENTRATORS | CLADDING | DEMAND | VALUE | CARBON
)

_OF_SENSORS = {"area_m2", "cell_area_m2", "footprint_m2", *LIGHT} - {"gain_over_flat"}


def scope_of(run: Run, surface: str | None = None) -> Scope:
    """The metrics of one PV surface or sensor, or of all PV surfaces together."""
    if sensors := surface and [own for own in run.sensors if own.surface.name == surface]:
        return Scope({name: own for name, own in METRICS.items() if name in _OF_SENSORS}, run, sensors, False)
    return Scope(METRICS, run, [own for own in run.surfaces if surface in (None, own.surface.name)], surface is None)


def split_metric(name: str, study: Study) -> tuple[str | None, str]:
    """`roof.dc_kwh` is one surface's figure, `dc_kwh` all PV surfaces' together."""
    if name.strip().lower() in METRICS:
        return None, name.strip().lower()
    for surface in study.settings.surface:
        if surface.role in ("pv", "sensor") and name.startswith(f"{surface.name}."):
            metric = name.removeprefix(f"{surface.name}.").lower()
            if metric not in METRICS:
                raise InputError(f'"{name}" is not a metric. {nearest(metric, METRICS)}')
            if surface.role == "sensor" and metric not in _OF_SENSORS:
                raise InputError(f'"{name}": a sensor reads only light. Use "{surface.name}.front_kwh_m2", say.')
            return surface.name, metric
    raise InputError(f'"{name}" is not a metric. {nearest(name, METRICS)}')


def measure(run: Run, name: str) -> float:
    surface, metric = split_metric(name, run.study)
    try:
        return scope_of(run, surface)[metric]
    except Unavailable as error:
        raise type(error)(f'metric "{name}": {error}') from None
