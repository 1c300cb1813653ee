"""Several results as one comparison: the same figures of each, and what makes them hard to compare."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from sunform.power.value import CashFlow, Terms
from sunform.scenes.results.differences import differing_keys
from sunform.scenes.results.disk.csv_file import write_table
from sunform.scenes.results.record import Record, json_ready
from sunform.scenes.results.tables.value_tables import balance_table
from sunform.scenes.results.words.numbers import SAME, figure
from sunform.scenes.results.words.value_words import VALUE_LINES, value_rows, value_text
from sunform.scenes.study import Study, with_defaults

_LINES = {
    "rated_kw": ("Rated power", "kWp"),
    "cell_area_m2": ("Cell area", "m²"),
    "front_kwh_m2": ("Light on the cells", "kWh/m²"),
    "dc_kwh": ("DC electricity", "kWh"),
    "ac_kwh": ("AC electricity", "kWh"),
    "winter_ac_kwh": ("AC electricity in winter", "kWh"),
}
_MAIN = (
    "rated_kw",
    "ac_kwh",
    "self_sufficiency",
    "cost",
    "npv",
    "payback_years",
    "embodied_kg_co2",
    "net_avoided_kg_co2",
)
_BEST = (
    ("ac_kwh", 1, "gives the most electricity"),
    ("npv", 1, "has the highest net present value"),
    ("payback_years", -1, "pays back soonest"),
    ("net_avoided_kg_co2", 1, "avoids the most CO₂"),
)


@dataclass(frozen=True, eq=False)
class Compared:
    """Each dict is by the name under which a result is shown."""

    records: dict[str, Record]
    totals: dict[str, dict[str, Any]]  # as in a summary, where None is infinite
    cash_flows: dict[str, pd.DataFrame]
    differences: dict[str, list[str]]
    cautions: list[str]  # about the comparison itself

    @property
    def currencies(self) -> list[str | None]:
        return [record.shown.settings.cost.currency for record in self.records.values()]

    @property
    def has_one_currency(self) -> bool:
        return len(set(self.currencies) - {None}) < 2

    @property
    def currency(self) -> str | None:
        return next(filter(None, self.currencies), None) if self.has_one_currency else None

    @property
    def warnings(self) -> list[str]:
        """The cautions, then each result's own warnings."""
        owners: dict[str, list[str]] = {}
        for name, record in self.records.items():
            for warning in record.summary["warnings"]:
                owners.setdefault(warning, []).append(name)
        named = (
            f"{'All' if len(own) == len(self.records) else ', '.join(own)}: {text}" for text, own in owners.items()
        )
        return [*self.cautions, *named]

    def table(self) -> pd.DataFrame:
        lines = [
            {key: math.inf if own[key] is None else own[key] for key in (*_LINES, *VALUE_LINES) if key in own}
            for own in self.totals.values()
        ]
        return pd.DataFrame(lines, pd.Index(list(self.totals), name="study"))

    def rows(self, *, main: bool) -> list[list[str]]:
        """For a reader: a label, a unit, and a figure for each result. The main ones, or the others."""
        totals = list(self.totals.values())
        rows = [
            [label, unit, *(value_text(own, key) for own in totals)]
            for key, (label, unit) in _LINES.items()
            if any(key in own for own in totals)
        ]
        mixed = [["Currency", "", *(own or "–" for own in self.currencies)]] * (not self.has_one_currency)
        labels = {*(_LINES[key][0] if key in _LINES else VALUE_LINES[key][0] for key in _MAIN), "Currency"}
        if not any("ac_kwh" in own for own in totals):
            labels |= {label for label, _ in _LINES.values()}
        return [row for row in (*rows, *mixed, *value_rows(totals, self.currency)) if (row[0] in labels) == main]

    def answer(self) -> str:
        """Which is best at what, where all have the figure and one stands out."""
        table, claims = self.table(), dict[str, list[str]]()
        for key, sign, claim in _BEST:
            if key not in table or table[key].isna().any() or (key == "npv" and not self.has_one_currency):
                continue
            ranked = (sign * table[key]).sort_values(ascending=False)
            first, second = ranked.iloc[:2]
            if math.isfinite(first) and first - second > SAME * abs(first):
                claims.setdefault(ranked.index[0], []).append(claim)
        sentences = [
            f"“{name}” {', '.join(own[:-1])}{' and ' * (len(own) > 1)}{own[-1]}." for name, own in claims.items()
        ]
        if "npv" in table and (table["npv"] < 0).all():
            sentences.append("None of them pays: every net present value is negative.")
        return " ".join(sentences) or "None of them stands out in electricity, money or carbon."


def compared(records: Mapping[str, Record]) -> Compared:
    totals, flows = {}, {}
    for name, record in records.items():
        totals[name] = total = dict(record.summary["total"])
        if "cash_flow" in record.tables:
            flows[name] = record.tables["cash_flow"]
        elif "npv" not in total and "payback_years" in total:
            flow = _plain_cash_flow(record)
            flows[name], totals[name] = balance_table(flow), total | json_ready(_value_of(record, flow))
    differences = differing_keys([_filled(record) for record in records.values()])
    return Compared(dict(records), totals, flows, differences, list(_cautions(records, differences)))


def _filled(record: Record) -> Study:
    """A study that asks for a search keeps its defaults open, which would pass for differences."""
    study, weather = record.shown, record.summary["weather"]
    if not (study.settings.optimize or study.settings.validation):
        return study
    latitude = weather["latitude"] if weather else study.settings.site.latitude or 0.0
    filled = {keys.name: with_defaults(keys, study.settings, latitude) for keys in study.settings.surface}
    return study.without("optimize", "validate").as_built(filled)


def _plain_cash_flow(record: Record) -> CashFlow:
    """Of a result from a release that knew one price, and no discounting or ageing."""
    total, cost = record.summary["total"], record.shown.settings.cost
    terms = Terms(cost.lifetime_years)
    kwh = total["ac_kwh"] * terms.lengths
    return CashFlow(terms, total["cost"], kwh, kwh * cost.electricity_price, total["upkeep_cost"] * terms.lengths)


def _value_of(record: Record, flow: CashFlow) -> dict[str, float]:
    total, carbon = record.summary["total"], record.shown.settings.carbon
    found = {name: getattr(flow, name) for name in ("npv", "irr", "lcoe", "discounted_payback_years")}
    found["income"] = flow.income[0] / flow.terms.lengths[0]
    if any(keys.role == "mirror" for keys in record.shown.settings.surface):
        return found  # its rated power says nothing of how much silicon it has
    embodied, avoided = total["rated_kw"] * carbon.embodied_kg_kw, total["ac_kwh"] * carbon.grid_kg_kwh
    return found | {
        "embodied_kg_co2": embodied,
        "net_avoided_kg_co2": avoided * flow.terms.full_years - embodied,
        "carbon_payback_years": embodied / avoided if avoided else math.inf,
    }


def _cautions(records: Mapping[str, Record], differences: dict[str, list[str]]) -> Iterator[str]:
    def those(names: list[str]) -> str:
        return "All" if len(names) == len(records) else ", ".join(names)

    weathers = [record.summary["weather"] or {} for record in records.values()]
    if len({(own.get("days"), own.get("ghi_kwh_m2")) for own in weathers}) > 1:
        sums = (f"{figure(own['ghi_kwh_m2'])} kWh/m² in {own['days']:g} days" if own else "none" for own in weathers)
        yield f"They do not have the same weather. Their global horizontal light: {'; '.join(sums)}."
    terms = ("currency", "electricity_price", "export_price", "price_growth", "discount_rate", "lifetime_years")
    if unlike := [key for key in terms if f"cost.{key}" in differences]:
        yield f"Their money rests on different terms: [cost] {', '.join(unlike)}."
    if names := [name for name, record in records.items() if record.shown.settings.cost.is_placeholder]:
        yield f"{those(names)}: the prices are placeholders. Give your own in a [cost] table."
    endless = (name for name, own in records.items() if any(s["endless"] for s in own.summary["surfaces"].values()))
    if names := list(endless):
        yield f"{those(names)}: the cladding is endless, so its figures are those of one tile."
    if names := [name for name, record in records.items() if record.shown.settings.optimize]:
        yield f"{those(names)}: shown as written, without its search. For the best design, give the search's result."


def write_comparison(comparison: Compared, folder: Path) -> None:
    write_table(comparison.table().reset_index(), folder / "comparison.csv", exact=True)
    lines = [[key, *values] for key, values in comparison.differences.items()]
    keys = pd.DataFrame(lines, columns=["key", *(f"in {name}" for name in comparison.records)])
    write_table(keys, folder / "differences.csv")
