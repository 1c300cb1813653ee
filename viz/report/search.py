"""The report's sections on a search."""

from __future__ import annotations

from pathlib import Path

from sunform.scenes.results import Record, gain_sentences, search_paragraphs
from sunform.viz.charts import convergence_chart, front_charts, objectives_of, runs_chart, score_axis
from sunform.viz.labels import MISSING, counted, key_axis, measure_of, number, setting
from sunform.viz.report.blocks import Block, Bullets, Listing, Picture, Section, Table, Text, command
from sunform.viz.report.designs import design_browser

_SIGNIFICANT = 0.05


def choice_section(record: Record, shown_as: Path) -> tuple[Section, list[str]]:
    """What the search chose, and from what. With warnings."""
    search = record.summary["search"]
    blocks: list[Block] = [Text(_aim(record))]
    if record.figures:
        blocks.append(Bullets("", [gain_sentences(record.summary), *search_paragraphs(record.summary)]))
    warnings: list[str] = []
    if search["designs"] > 1:
        browser, warnings = design_browser(record, shown_as)
        charts = front_charts(record)
        beside = 1 if charts[0].wide else 2  # the shape stays in sight of the charts that are clicked most
        blocks += [*charts[:beside], browser, *charts[beside:]]
    blocks.append(_keys(record))
    return Section("The trade-off" if search["designs"] > 1 else "What the search chose", blocks), warnings


def progress_section(record: Record, shown_as: Path) -> Section:
    blocks: list[Block] = [_scores(record), convergence_chart(record)]
    if record.summary["search"]["designs"] == 1 and record.figures:
        blocks.append(Listing("To take it into CAD", command("export", shown_as, "--to design.obj")))
    if len(record.tables["runs"]) > 1:
        blocks += [runs_chart(record), _runs(record)]
    return Section("The search", [*blocks, Picture("gallery.png", "The population at several generations", large=True)])


def _aim(record: Record) -> str:
    search = record.summary["search"]
    aims = [
        f"{verb} “{'” and “'.join(measure_of(name, record).label for name in search[key])}”"
        for key, verb in (("maximize", "raise"), ("minimize", "lower"))
        if search[key]
    ]
    judge = "the ray tracer" if search["model"] == "traced" else f"the model “{search['model']}”"
    scored = f", scored by {judge}," * bool(record.figures)
    text = f"The search tried {counted(record.summary['evaluations'], 'design')}{scored} to {', and to '.join(aims)}."
    if polished := search.get("polish_evaluations"):
        text += f" The last {polished:,} polished the best design that the generations had found."
    if search["designs"] > 1:
        text += (
            f" No one design is best at everything: {search['designs']:,} form the Pareto front, each best for some "
            f"balance of these aims. Design {search['chosen']} lies nearest the ideal when all aims weigh alike; it "
            "is the suggested one, and the rest of this report describes it."
        )
    return text


def _keys(record: Record) -> Table:
    plan = record.study.settings.optimize
    assert plan is not None
    given = {record.study.address(key).path: values for key, values in plan.vary.items()}
    rows = []
    for key, value in record.summary["search"]["design"].items():
        path = record.study.address(key).path
        values = next((own for start, own in given.items() if path[: len(start)] == start), [])
        is_range = len(values) == 2 and all(type(end) in (int, float) for end in values)
        rows.append(
            [
                key_axis(key, record.study).title,
                (" to " if is_range else ", ").join(map(setting, values)),
                setting(value),
            ]
        )
    return Table("The chosen design", ["", "Allowed", "Chosen"], rows, words=2, folded=len(rows) > 16)


def _scores(record: Record) -> Table:
    search, plan = record.summary["search"], record.study.settings.optimize
    assert plan is not None
    rows, fold = [], search.get("plain_fold")
    for name, afresh in search["afresh"].items():
        measure, limit = measure_of(name, record), plan.limits.get(name)
        aims = ["most" if name in search["maximize"] else "least"] * (name in objectives_of(record))
        bounds = (("≥", limit.min), ("≤", limit.max)) if limit else ()
        aims += [f"{sign} {measure.text(bound)}" for sign, bound in bounds if bound is not None]
        scores = [measure.text(search["in_search"][name]), measure.text(afresh)]
        scores += [measure.text(fold["afresh"][name])] if fold else []
        rows.append([measure.axis.title, ", ".join(aims), *scores])
    caption = (
        "The chosen design was traced again with different rays, so that a lucky score cannot flatter it."
        if record.summary["weather"]
        else ""
    )
    if "converged" in search and any(keys.coverage for keys in record.shown.settings.surface):
        caption += " Objectives count exactly the cell area that the coverage asks for; limits count whole cells."
    headings = ["", "Aim", "In the search", "Final check", *["Best plain fold"] * bool(fold)]
    return Table("Its scores", headings, rows, caption.strip(), words=2)


def _runs(record: Record) -> Table:
    runs, (axis, factor) = record.summary["search"]["runs"], score_axis(record)
    keys = ("min", "lower_quartile", "median", "upper_quartile", "max")
    rows = [
        [name, str(own["runs"]), *(MISSING if own[key] is None else number(own[key] * factor, 6) for key in keys)]
        for name, own in runs["algorithms"].items()
    ]
    caption = "All hypervolumes are measured from the same reference point; more is better." * (
        runs["measure"] != "best"
    )
    if (p := runs.get("rank_test_p")) is not None:
        finding = "is unlikely to be chance" if p < _SIGNIFICANT else "could be chance with this many runs"
        caption += f" Wilcoxon's rank-sum test gives p = {p:.2g}: the difference between the two {finding}."
    headings = ["Algorithm", "Runs", "Least", "Lower quartile", "Median", "Upper quartile", "Greatest"]
    return Table(axis.title, headings, rows, caption.strip())
