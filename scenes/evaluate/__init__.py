"""Geometry turned into light, electricity and metrics, in stages that work only when asked."""

from sunform.scenes.evaluate.comparison import baseline_of
from sunform.scenes.evaluate.electricity.hours import usable_light
from sunform.scenes.evaluate.electricity.stage import WiredSurface
from sunform.scenes.evaluate.lazy import lazy
from sunform.scenes.evaluate.light.analytic import field_of
from sunform.scenes.evaluate.light.cell_choice import tile_types
from sunform.scenes.evaluate.light.stage import BOTH_SIDES, REAR
from sunform.scenes.evaluate.light.traced import scene_of
from sunform.scenes.evaluate.method import Method, method_of
from sunform.scenes.evaluate.metrics.carbon import black_kw
from sunform.scenes.evaluate.metrics.catalogue import METRICS, measure, scope_of, split_metric
from sunform.scenes.evaluate.metrics.demand import own_kwh
from sunform.scenes.evaluate.metrics.labels import label_of
from sunform.scenes.evaluate.metrics.money import cash_flow
from sunform.scenes.evaluate.metrics.poses import pose_light
from sunform.scenes.evaluate.metrics.scope import Need
from sunform.scenes.evaluate.run import Run, check_run, start_run

__all__ = [
    "BOTH_SIDES",
    "METRICS",
    "REAR",
    "Method",
    "Need",
    "Run",
    "WiredSurface",
    "baseline_of",
    "black_kw",
    "cash_flow",
    "check_run",
    "field_of",
    "label_of",
    "lazy",
    "measure",
    "method_of",
    "own_kwh",
    "pose_light",
    "scene_of",
    "scope_of",
    "split_metric",
    "start_run",
    "tile_types",
    "usable_light",
]
