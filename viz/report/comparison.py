"""The page that compares several results."""

from __future__ import annotations

import re
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path

from sunform.scenes.errors import InputError
from sunform.scenes.results import Compared, value_terms
from sunform.viz.charts import balance_chart, compared_months_chart
from sunform.viz.labels import is_priced, key_axis, period, setting
from sunform.viz.report.alternatives import option_panels
from sunform.viz.report.blocks import Block, Bullets, Cover, Picture, Section, Table, Text
from sunform.viz.report.cover import byline
from sunform.viz.report.notes import parted
from sunform.viz.report.page import page_html
from sunform.viz.report.value import without_money

_LONGEST_VALUE = 120  # letters; differences.csv has the whole


def write_comparison_page(comparison: Compared, folder: Path, picture_warnings: list[str]) -> None:
    names, records = list(comparison.records), list(comparison.records.values())
    serious, routine = parted(comparison.warnings + picture_warnings)
    caption = "Energies are for the first year, or for the weather's period if that is shorter."
    picture = [Picture("comparison.png", "The designs side by side, coloured by their light", large=True)]
    charts: list[Block] = [chart for chart in [compared_months_chart(comparison.records)] if chart]
    if comparison.cash_flows and comparison.has_one_currency and all(map(is_priced, records)):
        charts.append(balance_chart(comparison.cash_flows, names, comparison.currency))
    rows = comparison.rows(main=True) + comparison.rows(main=False)
    notes: list[Block] = [Bullets("Warnings", serious, alarming=True)] if serious else []
    sections = [
        Section("The designs", [*_panels(comparison), *([] if picture_warnings else picture)]),
        Section("Through the years", charts),
        Section("Where they differ", [_differences(comparison)]),
        Section("Notes", notes + _assumptions(comparison)),
        Section("All figures", [Table("", ["", "Unit", *names], rows, caption, words=2)], in_appendix=True),
        Section("Routine repairs", [Bullets("", routine)] * bool(routine), in_appendix=True),
    ]
    projects = {record.shown.settings.project.name for record in records}
    shared = [line for line in byline(records[0]) if all(line in byline(record) for record in records)]
    cover = Cover(
        f"{', '.join(names[:-1])} and {names[-1]}",
        (projects.pop() if len(projects) == 1 else None) or "Comparison",
        shared,
        [comparison.answer(), *comparison.cautions],
    )
    page = page_html(cover, sections, folder, warnings=len(serious), version=version("sunform"))
    (folder / "report.html").write_text(page, "utf-8", "replace")


def _panels(comparison: Compared) -> list[Block]:
    """Money only where all have prices, in one currency."""
    records, totals = comparison.records.values(), comparison.totals
    if not all("incident_kwh" in own for own in totals.values()):
        return []
    if not (comparison.has_one_currency and all(map(is_priced, records))):
        totals = {name: without_money(own) for name, own in totals.items()}
    periods = {period(record) for record in records}
    return [option_panels(totals, f"kWh {periods.pop()}" if len(periods) == 1 else "kWh", comparison.currency)]


def _differences(comparison: Compared) -> Block:
    if not comparison.differences:
        return Text("Their studies have the same keys.")
    rows = [[_label(key, comparison), *_shortened(texts)] for key, texts in comparison.differences.items()]
    caption = "A dash stands for something that is not set, or a surface that is not there."
    return Table("", ["", *comparison.records], rows, caption)


def _shortened(texts: list[str]) -> list[str]:
    """A search's many decimals are cut, as long as the values still differ."""
    short = [re.sub(r"^\d+\.\d{4,}$", lambda found: setting(float(found[0])), text) for text in texts]
    texts = short if len(set(short)) == len(set(texts)) else texts
    return [text if len(text) <= _LONGEST_VALUE else f"{text[:_LONGEST_VALUE]}…" for text in texts]


def _label(key: str, comparison: Compared) -> str:
    """By the first study that has the key. A line for a whole surface goes by that surface's name."""
    studies = [record.shown for record in comparison.records.values()]
    # Lone PV surfaces are compared under the first one's name, whatever their own.
    leaf = key.partition(".")[2]
    own = [(f"{keys.name}.{leaf}", study) for study in studies for keys in study.settings.surface if leaf]
    for dotted, study in [*((key, study) for study in studies), *own]:
        with suppress(InputError):
            return key_axis(dotted, study).title
    return key


def _assumptions(comparison: Compared) -> list[Block]:
    owners: dict[str, list[str]] = {}
    for name, record in comparison.records.items():
        if "value" in record.summary:
            owners.setdefault(value_terms(record.summary)[0], []).append(name)
    items = [
        f"{'All' if len(own) == len(comparison.records) else ', '.join(own)}: {text}" for text, own in owners.items()
    ]
    carbon = "Embodied CO₂ follows each study's [carbon] table, whose default counts the modules alone."
    return [Bullets("Assumptions", [*items, carbon])]
