"""Charts as plain data, and their drawing by plotly and matplotlib."""

from sunform.viz.charts.chart import MONTHS, Chart
from sunform.viz.charts.cpvt import cpvt_charts
from sunform.viz.charts.model_3d import LIGHTS, model_figure, model_of
from sunform.viz.charts.poses import pose_charts
from sunform.viz.charts.search import convergence_chart, front_charts, objectives_of, runs_chart, score_axis
from sunform.viz.charts.sun_path import sun_chart
from sunform.viz.charts.to_plotly import colour_steps, plotly_spec
from sunform.viz.charts.to_png import png_of
from sunform.viz.charts.validation import (
    QUANTITIES,
    bias_chart,
    error_map,
    error_reach,
    hourly_unit,
    parity_chart,
    sweep_chart,
)
from sunform.viz.charts.value import balance_chart, compared_months_chart, typical_days
from sunform.viz.charts.web_mesh import central_modules, shrunk, within_budget
from sunform.viz.charts.year import hour_charts, loss_charts, month_charts, row_charts

__all__ = [
    "LIGHTS",
    "MONTHS",
    "QUANTITIES",
    "Chart",
    "balance_chart",
    "bias_chart",
    "central_modules",
    "colour_steps",
    "compared_months_chart",
    "convergence_chart",
    "cpvt_charts",
    "error_map",
    "error_reach",
    "front_charts",
    "hour_charts",
    "hourly_unit",
    "loss_charts",
    "model_figure",
    "model_of",
    "month_charts",
    "objectives_of",
    "parity_chart",
    "plotly_spec",
    "png_of",
    "pose_charts",
    "row_charts",
    "runs_chart",
    "score_axis",
    "shrunk",
    "sun_chart",
    "sweep_chart",
    "typical_days",
    "within_budget",
]
