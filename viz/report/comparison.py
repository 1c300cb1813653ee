"""The page that compares several results."""

from __future__ import annotations

from importlib.metadata import version
from pathlib import Path

from sunform.scenes.results import Compared, value_terms
from sunform.viz.charts import balance_chart, compared_months_chart
from sunform.viz.report.blocks import Block, Bullets, Picture, Section, Table, Text
from sunform.viz.report.page import page_html
from sunform.viz.report.summary import site_line

_LONGEST_VALUE = 120  # letters; differences.csv has the whole


def write_comparison_page(comparison: Compared, folder: Path, picture_warnings: list[str]) -> None:
    names, warnings = list(comparison.records), comparison.warnings + picture_warnings
    caption = "Energies are for the first year, or for the weather's period if that is shorter."
    picture = [Picture("comparison.png", "The designs side by side, coloured by their light", large=True)]
    figures: list[Block] = [Table("", ["", "Unit", *names], comparison.rows(main=True), caption, words=2)]
    if months := compared_months_chart(comparison.records):
        figures.append(months)
    if comparison.cash_flows and comparison.has_one_currency:
        figures.append(balance_chart(comparison.cash_flows, names, comparison.currency))
    if others := comparison.rows(main=False):
        figures.append(Table("Other figures", ["", "Unit", *names], others, words=2, folded=True))
    notes: list[Block] = [Bullets("Warnings", warnings, alarming=True)] if warnings else []
    sections = [
        Section("The designs", [] if picture_warnings else picture),
        Section("Figures", figures),
        Section("Where they differ", [_differences(comparison)]),
        Section("Warnings and assumptions", notes + _assumptions(comparison)),
    ]
    sites = {site_line(record) for record in comparison.records.values()}
    opening = {
        "title": f"{', '.join(names[:-1])} and {names[-1]}",
        "kind": "Comparison",
        "site": sites.pop() if len(sites) == 1 else "",
        "answer": [comparison.answer(), *comparison.cautions],
        "cards": [],
        "warnings": len(warnings),
        "version": version("sunform"),
    }
    page = page_html(opening, [section for section in sections if section.blocks], folder)
    (folder / "report.html").write_text(page, "utf-8", "replace")


def _differences(comparison: Compared) -> Block:
    if not comparison.differences:
        return Text("Their studies have the same keys.")
    rows = [
        [key, *(text if len(text) <= _LONGEST_VALUE else f"{text[:_LONGEST_VALUE]}…" for text in texts)]
        for key, texts in comparison.differences.items()
    ]
    return Table(
        "",
        ["Key", *comparison.records],
        rows,
        "A dash stands for a key that is not set, or a surface that is not there.",
    )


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
