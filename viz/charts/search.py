"""A search's charts: its front, its convergence, and its runs compared."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from sunform.scenes.results import Record, lookup
from sunform.viz import style
from sunform.viz.charts.chart import BLUE, MARKERS, ORANGE, PALETTE, RED, Chart, Series, broken, padded
from sunform.viz.labels import Axis, counted, differs_from_flat, measure_of, number, percent


def objectives_of(record: Record) -> list[str]:
    return [*record.summary["search"]["maximize"], *record.summary["search"]["minimize"]]


def flat_value(record: Record, name: str) -> float | None:
    """A search's metric for the flat surface with the chosen design's cell area; None if it has no finite one."""
    measure, summary = measure_of(name, record), record.summary
    if measure.surface in summary.get("sensors", {}):
        return None
    flat = summary["surfaces"][measure.surface]["flat"] if measure.surface else summary["flat"]
    return lookup(flat, measure.metric) if differs_from_flat(record) else None


def front_charts(record: Record) -> list[Chart]:
    """The first objective against each of the others."""
    first, *others = objectives_of(record)
    charts = []
    for index, other in enumerate(others):
        third = next((name for name in others if name != other), None)
        chart = _front(record, other, first, third)
        charts.append(replace(chart, file="front" + f"-{index + 1}" * bool(index)))
    retraced = next((name for name in (first, *others) if _differs_when_traced(record, name)), None)
    if others and retraced:
        charts.append(_retraced(record, retraced, others[0] if retraced == first else first))
    if len(others) == 1 or len(charts) % 2:
        charts[0] = replace(charts[0], wide=True)
    if len(others) == 1 and retraced:
        charts = [replace(charts[0], height=360), replace(charts[1], wide=True, height=220)]
    return charts


def _differs_when_traced(record: Record, name: str) -> bool:
    designs = record.tables["designs"]
    return f"traced.{name}" in designs and not np.allclose(designs[name], designs[f"traced.{name}"], rtol=1e-9)


def _retraced(record: Record, name: str, across: str) -> Chart:
    """On the front itself the two scores often lie too close to tell apart."""
    designs, model, (shade, scale) = record.tables["designs"], record.summary["search"]["model"], _shading(record, None)
    x = designs[across] * measure_of(across, record).factor
    change = 100 * (designs[f"traced.{name}"] / designs[name].where(designs[name] != 0) - 1)
    notes = [f"Design {design}: {percent(own / 100, 2)}" for design, own in zip(designs["design"], change, strict=True)]
    colour, ends = None if scale else BLUE, padded(x)
    series = [
        Series("line", "", ends, (0, 0), style.INK, size=4, backdrop=True),
        Series("points", "", x, change, colour, shade, notes=notes, designs=designs["design"].tolist()),
    ]
    caption = f"{measure_of(name, record).label}: how far the tracer's figure for each design lies above the model's."
    axes = replace(_goal(record, across), ends=ends), Axis("Traced − model", "%")
    return Chart(f"The ray tracer against {model}", *axes, series, caption, scale=scale, height=400, file="retraced")


def _goal(record: Record, name: str) -> Axis:
    axis = measure_of(name, record).axis
    return replace(
        axis, unit=f"{axis.unit}; {'more' if name in record.summary['search']['maximize'] else 'less'} is better"
    )


def _shading(record: Record, third: str | None) -> tuple[pd.Series | None, Axis | None]:
    """By the number of rows where that was varied, else by a further objective."""
    designs = record.tables["designs"]
    rows = next((key for key in record.summary["search"]["variables"] if record.study.address(key).key == "rows"), None)
    if rows:
        return designs[rows], Axis("Rows", ends=(designs[rows].min() - 0.4, designs[rows].max() + 0.4), whole=True)
    if third is None:
        return None, None
    measure = measure_of(third, record)
    values = designs[third] * measure.factor
    ends = padded(values)
    return values.clip(*ends), replace(measure.axis, ends=ends)


def _front(record: Record, across: str, up: str, third: str | None) -> Chart:
    designs, search = record.tables["designs"], record.summary["search"]
    measures = {name: measure_of(name, record) for name in objectives_of(record)}
    shade, scale = _shading(record, third)

    def points(name: str, prefix: str, colour: str) -> Series:
        notes = [
            "\n".join(
                [f"Design {line['design']}" + ", traced" * bool(prefix)]
                + [
                    f"{own.label}: {own.text(line.get(prefix + key, np.nan))} {own.unit}"
                    for key, own in measures.items()
                ]
            )
            for line in designs.to_dict("records")
        ]
        x, y = (designs[prefix + key] * measures[key].factor for key in (across, up))
        return Series(
            "points",
            name,
            x,
            y,
            None if scale else colour,
            shade,
            size=8,
            notes=notes,
            designs=designs["design"].tolist(),
        )

    is_retraced = f"traced.{across}" in designs and f"traced.{up}" in designs
    front = points(f"By {search['model']}" if is_retraced else "Designs", "", BLUE)
    series = [front]
    if is_retraced:
        series.append(replace(points("By the ray tracer", "traced.", ORANGE), marker="cross", size=9))
    caption = "The Pareto front: no design that the search found beats any of these on every objective."
    flat = [flat_value(record, name) for name in (across, up)]
    if flat[0] is not None and flat[1] is not None:
        x, y = [flat[0] * measures[across].factor], [flat[1] * measures[up].factor]
        series.append(Series("points", "Flat", x, y, style.PAPER, marker="diamond", size=17))
        caption += " The flat surface has as many cells as the suggested design" + (
            ", and is traced." if is_retraced else "."
        )
    elif differs_from_flat(record):
        caption += " The flat surface has no finite figure here."
    at = np.flatnonzero(designs["design"] == search["chosen"])
    x, y, notes = front.x.iloc[at], front.y.iloc[at], [front.notes[at[0]]]
    series.append(
        Series("points", "Suggested", x, y, RED, marker="star", size=15, notes=notes, designs=[search["chosen"]])
    )
    if unbounded := int((~np.isfinite(front.x) | ~np.isfinite(front.y)).sum()):
        caption += f" Not drawn: {counted(unbounded, 'design')} with an infinite figure."
    title = f"{measures[up].label} against {measures[across].label[0].lower()}{measures[across].label[1:]}"
    return Chart(title, _goal(record, across), _goal(record, up), series, caption, scale=scale, height=400)


def convergence_chart(record: Record) -> Chart:
    history, name = record.tables["history"], objectives_of(record)[0]
    algorithms = list(history.groupby("algorithm", sort=False))
    by_volume = len(objectives_of(record)) > 1 and (history["hypervolume"] > 0).any()
    measure, series = measure_of(name, record), []
    for (algorithm, steps), colour in zip(algorithms, PALETTE, strict=False):
        runs = [run for _, run in steps.groupby("seed")]
        x, marker = broken(run["generation"] for run in runs), MARKERS[0] if len(steps) < 4 * len(runs) else None
        line = Series("line", str(algorithm), x, x, colour, marker=marker, size=8 if len(runs) == 1 else 5)
        if by_volume:
            shares = (100 * run["hypervolume"] / (run["hypervolume"].iloc[-1] or np.nan) for run in runs)
            series.append(replace(line, y=broken(shares)))
            continue
        for column, label in (("best", "best so far"), ("median", "median of the population")):
            y = broken(run[f"{column}.{name}"] * measure.factor for run in runs)
            series.append(replace(line, name=f"{algorithm}: {label}", y=y, dashed=column == "median"))
    caption = "A line that still climbs or falls at its end asks for more generations."
    if record.summary["search"].get("polish_evaluations"):
        caption = "The polish, which follows the last generation, is not drawn."
    if by_volume:
        caption = f"Hypervolume measures how much of the trade-off a Pareto front covers. {caption}"
    if len(record.tables["runs"]) > 1:
        caption += " There is a line for each run."
    axis = Axis("Hypervolume", "% of the run's last") if by_volume else measure.axis
    wide = len(record.tables["runs"]) == 1
    return Chart("Convergence", Axis("Generation", whole=True), axis, series, caption, wide=wide, file="convergence")


def score_axis(record: Record) -> tuple[Axis, float]:
    """What runs are compared by, and the factor to its unit."""
    measures = [measure_of(name, record) for name in objectives_of(record)]
    if record.summary["search"]["runs"]["measure"] == "best":
        return measures[0].axis, measures[0].factor
    units = [measure.unit for measure in measures if measure.unit not in ("%", "ratio")]
    return Axis("Hypervolume", " × ".join(units) or "ratio"), 1.0


def runs_chart(record: Record) -> Chart:
    runs, (y, factor) = record.tables["runs"], score_axis(record)
    series, names = [], {}
    for place, (algorithm, own) in enumerate(runs.groupby("algorithm", sort=False)):
        scores, names[float(place)] = own[record.summary["search"]["runs"]["measure"]] * factor, str(algorithm)
        notes = [f"Seed {seed}: {number(score, 6)}" for seed, score in zip(own["seed"], scores, strict=True)]
        x = place + np.linspace(-0.2, 0.2, len(own) + 2)[1:-1]
        median = [scores.dropna().median()] * 2
        series += [
            Series("line", "Median" * (place == 0), [place - 0.3, place + 0.3], median, style.INK, backdrop=True),
            Series("points", "", x, scores, PALETTE[place], marker=MARKERS[place], size=9, notes=notes),
        ]
    axis = Axis("Algorithm", ends=(-0.6, len(names) - 0.4), ticks=names)
    return Chart(
        "The runs compared", axis, y, series, "A mark for each seed. The scale does not start at zero.", file="runs"
    )
