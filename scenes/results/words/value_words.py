"""Demand, money and carbon in words and as rows of a table, for the terminal, the report and comparisons."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any

from sunform.scenes.results.words.numbers import SAME, figure

# Each metric's label and unit, and whether a short table has it.
VALUE_LINES = {
    "demand_kwh": ("Demand", "kWh", False),
    "self_consumed_kwh": ("Self-consumed", "kWh", True),
    "exported_kwh": ("Exported", "kWh", False),
    "self_consumption": ("Self-consumption", "%", False),
    "self_sufficiency": ("Self-sufficiency", "%", True),
    "cost": ("Cost", "money", True),
    "cladding_credit": ("Credit for cladding, within the cost", "money", False),
    "income": ("Income in the first year", "money", False),
    "npv": ("Net present value (NPV)", "money", True),
    "irr": ("Internal rate of return", "%", True),
    "lcoe": ("Levelised cost (LCOE)", "money/kWh", True),
    "payback_years": ("Payback", "years", True),
    "discounted_payback_years": ("Discounted payback", "years", False),
    "embodied_kg_co2": ("Embodied CO₂", "kg", True),
    "net_avoided_kg_co2": ("Net CO₂ avoided over the lifetime", "kg", True),
    "carbon_payback_years": ("Carbon payback", "years", True),
}
_MONEY_AIMS = {
    **{name: VALUE_LINES[name][0] for name in ("npv", "irr", "lcoe", "payback_years", "discounted_payback_years")},
    "cost_per_kwh": "Lifetime cost per kWh",
    "cost_per_yearly_kwh": "Cost per yearly kWh",
}


def shows_value(summary: Mapping[str, Any]) -> bool:
    """Whether the study asks about money, demand or carbon at all."""
    if not (terms := summary.get("value")):
        return False
    named = (name.rpartition(".")[2].lower() for name in summary.get("search", {}).get("afresh", ()))
    is_set = not (terms["placeholder_prices"] and terms["default_carbon"]) or "demand_kwh" in summary["total"]
    return is_set or "alternatives" in summary or any(name in VALUE_LINES for name in named)


def value_text(metrics: Mapping[str, Any], name: str) -> str:
    """In a summary, None is infinite."""
    if name not in metrics:
        return "–"
    value, unit = metrics[name], VALUE_LINES[name][1] if name in VALUE_LINES else ""
    if unit == "years":
        return "never" if value is None else f"{value:.1f}"
    if name == "irr" and value == -1:
        return "none"
    text = f"{100 * value:.1f}" if unit == "%" and value is not None else figure(value, 3 if "/" in unit else 4)
    return text.replace("-", "−")


def value_rows(columns: Sequence[Mapping[str, Any]], currency: str | None, *, brief: bool = False) -> list[list[str]]:
    """A label, a unit, and a figure for each column."""
    return [
        [label, unit.replace("money", currency or "currency"), *(value_text(own, name) for own in columns)]
        for name, (label, unit, is_main) in VALUE_LINES.items()
        if (is_main or not brief) and any(name in own and (own[name] or name != "cladding_credit") for own in columns)
    ]


def _money(value: float, terms: Mapping[str, Any], digits: int = 3) -> str:
    return f"{figure(value, digits).replace('-', '−')} {terms['currency'] or ''}".strip()


def value_sentences(summary: Mapping[str, Any]) -> list[str]:
    total, found = summary["total"], []
    if "self_consumption" in total:
        found.append(
            f"The building uses {total['self_consumption']:.0%} of the electricity itself, which meets "
            f"{total['self_sufficiency']:.0%} of its demand."
        )
    if shows_value(summary) and not (terms := summary["value"])["placeholder_prices"]:
        rate = f"discounted at {100 * terms['discount_rate']:g}%" if terms["discount_rate"] else "not discounted"
        found.append(
            f"At {_money(terms['income_per_kwh'], terms)} for the average kWh, the net present value over "
            f"{terms['lifetime_years']:g} years is {_money(total['npv'], terms)}, {rate}"
            f"{': it does not pay' * (total['npv'] < 0)}."
        )
        found += ["That is at the default cell_price: give your own in [cost]."] * terms.get(
            "default_cell_price", False
        )
    return [" ".join(found)] if found else []


def value_terms(summary: Mapping[str, Any]) -> tuple[str, str]:
    """What the money rests on, and what the carbon does."""
    terms = summary["value"]
    rate, growth, ageing = (f"{100 * terms[name]:g}%" for name in ("discount_rate", "price_growth", "ageing"))
    money = [
        "The prices are placeholders: give your own in [cost]." * terms["placeholder_prices"],
        f"Money is discounted at {rate} a year." if terms["discount_rate"] else "Money is not discounted.",
        f"Electricity prices change by {growth} a year." if terms["price_growth"] else "Prices stay as they are.",
        f"The yield falls by {ageing} a year." if terms["ageing"] else "Ageing is not counted.",
        "Taxes, subsidies, loans and new inverters are not counted.",
    ]
    low, high = (figure(kg, 3) for kg in terms["embodied_kg_co2_range"])
    soon, late = terms["carbon_payback_years_range"]
    repaid = f", repaid in {soon:.1f} to {late:.1f} years" if late is not None else ""
    carbon = (
        f"Published figures for silicon modules, without inverters or mounting, give {low} to {high} kg of embodied "
        f"CO₂{repaid}. The grid emits {1000 * terms['grid_kg_kwh']:g} g for each kWh throughout"
        f"{', which is the world average: give your own in [carbon]' * terms['default_carbon']}."
    )
    return " ".join(filter(None, money)), carbon


def flat_pays_best(summary: Mapping[str, Any]) -> list[str]:
    """After a search for money: a sentence, if no shape that it found is better than flat PV."""
    search = summary.get("search")
    if not search or search["designs"] > 1 or "value" not in summary:
        return []
    for aim in [*search["maximize"], *search["minimize"]]:
        surface, _, name = aim.lower().strip().rpartition(".")
        if name not in _MONEY_AIMS:
            continue
        rivals = []
        if "alternatives" in summary:
            rivals.append(("flat PV over the whole surface", summary["total"], summary["alternatives"][2]))
        shaped = [own for key, own in summary["surfaces"].items() if surface in ("", key.lower())]
        if any(own["flat"]["baseline"] == "in place" for own in shaped):
            ours, flat = (shaped[0], shaped[0]["flat"]) if surface else (summary["total"], summary["flat"])
            rivals.append(("flat PV with the same cell area", ours, flat))
        leads = [(_lead(flat, ours, name), what, ours, flat) for what, ours, flat in rivals if name in flat]
        if leads and (best := max(leads, key=lambda lead: lead[0]))[0] > -SAME:
            lead, what, ours, flat = best
            unit = VALUE_LINES[name][1] if name in VALUE_LINES else "money/kWh"
            unit = unit.replace("money", summary["value"]["currency"] or "")
            space = " " * (unit[:1] not in "%/")
            theirs, own = (
                f"{text}{space}{unit}" if (text := value_text(one, name))[-1].isdigit() else text
                for one in (flat, ours)
            )
            verdict = "beats the best shape found" if lead > SAME else "does as well as the best shape found"
            return [f"For money the answer is flat: {what} {verdict}. {_MONEY_AIMS[name]}: {theirs} against {own}."]
    return []


def _lead(flat: Mapping[str, Any], ours: Mapping[str, Any], name: str) -> float:
    """By what share flat is the better."""
    theirs, own = (math.inf if one[name] is None else one[name] for one in (flat, ours))
    if theirs == own:
        return 0.0 if math.isfinite(own) else -math.inf
    gain = theirs - own if name in ("npv", "irr") else own - theirs
    size = abs(own) + abs(ours["cost"]) if name == "npv" else max(abs(own), abs(theirs))
    return gain / size if math.isfinite(gain) and size else gain
