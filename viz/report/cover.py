"""The report's first page: whose project it is, and the few figures that a client asks for."""

from __future__ import annotations

from typing import Any

from sunform.scenes.results import Record, flat_pays_best, headline, objectives_against_flat
from sunform.scenes.study import Cost
from sunform.viz.labels import (
    Measure,
    differs_from_flat,
    is_endless,
    is_priced,
    listed,
    mass,
    measure_of,
    number,
    percent,
    period,
    rounded,
    title_of,
)
from sunform.viz.report.blocks import Card, Cover
from sunform.viz.report.validation import validation_answer
from sunform.viz.report.views import model_view

_KINDS = {"simulate": "Solar study", "optimize": "Design search", "validate": "Validation"}
_ABSORBER = ("cost_per_m2", "efficiency_factor", "metal_kg_m2", "pressure_drop_pa")
_YEARLY_LIGHT = ("front_kwh_m2", "incident_kwh")
_CARDS = 6


def cover_of(record: Record) -> Cover:
    summary, project = record.summary, record.shown.settings.project
    if "validation" in summary:
        (answer, figures), lacking = validation_answer(record), ""
    else:
        answer, figures, lacking = _answer(record), cards(record), _lacking(record)
    title, kind = title_of(record), _KINDS[summary["command"]]
    return Cover(
        kind if title == "study" else title,
        project.name if project.name and project.title else kind * (title != "study"),
        byline(record),
        answer,
        figures,
        lacking,
        model_view(record) if record.figures else None,
    )


def byline(record: Record) -> list[tuple[str, str]]:
    project = record.shown.settings.project
    place = "Weather" if record.summary["weather"] else "Site"
    lines = (("For", project.client), ("By", project.author), (place, _site(record)))
    return [(label, text) for label, text in lines if text]


def _site(record: Record) -> str:
    weather, site = record.summary["weather"], record.shown.settings.site
    latitude = weather["latitude"] if weather else site.latitude
    if latitude is None or not record.figures:
        return ""
    place = f"{abs(latitude):.2f}° {'NS'[latitude < 0]}"
    if weather:
        place += f", {abs(weather['longitude']):.2f}° {'EW'[weather['longitude'] < 0]}"
    return f"{weather['name']} · {place}" if weather and weather["name"] else place


def _answer(record: Record) -> list[str]:
    summary, total = record.summary, record.summary["total"]
    if "ac_kwh" in total:
        claims = [f"gives {rounded(total['ac_kwh'])} kWh of electricity {period(record)}"]
        if cpvt := summary.get("cpvt"):
            claims[0] += f", with {rounded(cpvt['heat_kwh'])} kWh of heat"
        if "self_sufficiency" in total:
            claims.append(f"meets {_share(total['self_sufficiency'])}% of the demand")
        subject = "Each tile" if is_endless(record) else "This design"
        life = record.shown.settings.cost.lifetime_years
        if not is_priced(record) or "payback_years" not in total:
            text = f"{subject} {listed(claims)}."
        elif (years := _payback(record)) is None:
            text = f"{subject} {listed(claims)}. It does not pay for itself in its life of {life:g} years."
        else:
            text = f"{subject} {listed([*claims, f'pays for itself in {years:.1f} years'])}."
            if total.get("npv", 0) < 0:
                text += f" As an investment over {life:g} years it does not pay: its net present value is negative."
        answer = [text, *flat_pays_best(summary)]
    else:
        answer = headline(summary)[: 2 if "search" in summary and record.figures else 1]
    if (search := summary.get("search")) and search["designs"] > 1:
        answer.append(f"It is the suggested compromise among the {search['designs']} best designs that a search found.")
    return answer


def _payback(record: Record) -> float | None:
    """None if the system would not live to see it."""
    years = record.summary["total"]["payback_years"]
    return years if years is not None and years <= record.shown.settings.cost.lifetime_years else None


def _share(share: float) -> str:
    """Neither a little nor nearly all is rounded to none or all."""
    return f"{100 * share:.{0 if 0.095 < share < 0.995 else 1}f}"


def _lacking(record: Record) -> str:
    """Which of the client's figures this study cannot give, and why."""
    total = record.summary["total"]
    if not record.figures:
        return ""
    if "ac_kwh" not in total:
        return "This sky model has no hours, so there are no figures for electricity, demand, payback or CO₂."
    causes, figures = [], []
    if "self_sufficiency" not in total:
        causes.append("no demand")
        figures.append("share of demand")
    if not is_priced(record):
        causes.append("no prices")
        figures += ["cost", "payback"]
    found = [f"The study gives {listed(causes)}, so no {listed(figures, 'or')} is shown."] if causes else []
    later = {"payback": "payback_years" not in total and is_priced(record), "CO₂": "avoided_kg_co2" not in total}
    if absent := [name for name, is_absent in later.items() if is_absent]:
        is_short = (span := period(record)) != "a year"
        cause = (
            f"The weather covers only{span.removeprefix('in')}" if is_short else "An earlier sunform made this result"
        )
        found.append(f"{cause}, so there is no figure for {listed(absent, 'or')}.")
    return " ".join(found)


def cards(record: Record) -> list[Card]:
    """The client's figures; where the study has fewer than six, the next most telling ones."""
    total = record.summary["total"]
    if not record.figures:
        measures = [Measure(f"absorber.{name}") for name in _ABSORBER]
        return [Card(own.label, own.text_in(total), own.unit.replace("ratio", "")) for own in measures]
    first = [*_energy(record), *_demand(total), *_money(record), *_carbon(record)]
    others = [*_objective(record), *_comparisons(record), _light(record), _area(record)]
    return first + others[: max(_CARDS - len(first), 0)]


def _energy(record: Record) -> list[Card]:
    total, span, found = record.summary["total"], period(record), []
    each = ", for each tile" * is_endless(record)
    if "ac_kwh" in total:
        energy, unit = (total["ac_kwh"] / 1000, "MWh") if total["ac_kwh"] >= 1e6 else (total["ac_kwh"], "kWh")
        when = " in the first year" * (bool(record.shown.settings.losses.ageing) and span == "a year")
        note = f"Delivered as AC{when}{each}"
        if set(record.summary.get("not_counted", ["all"])) - {"strings", "ageing"}:
            note += ". Some losses are not counted: see Notes"
        found.append(Card("Electricity", rounded(energy), f"{unit} {span}", note))
    if cpvt := record.summary.get("cpvt"):
        note = f"{cpvt['thermal_efficiency']:.0%} of the light on the receiver"
        found.append(Card("Heat into the tank", rounded(cpvt["heat_kwh"]), f"kWh {span}", note))
    if "ac_kwh" in total and total.get("rated_kw"):
        note = f"{number(total['cell_area_m2'], 3)} m² of cells{each}"
        found.append(Card("Rated power", number(total["rated_kw"], 3), "kWp", note))
    return found


def _demand(total: dict[str, Any]) -> list[Card]:
    if "self_sufficiency" not in total:
        return []
    note = f"Of {rounded(total['demand_kwh'])} kWh, matched hour by hour"
    return [Card("Share of demand", _share(total["self_sufficiency"]), "%", note)]


def _money(record: Record) -> list[Card]:
    """A price that stands at its default is called so, since the user may have set only others."""
    total, cost, usual = record.summary["total"], record.shown.settings.cost, Cost()
    if not is_priced(record) or "cost" not in total:
        return []
    currency, notes = cost.currency or "", []
    if cost.cell_price == usual.cell_price:
        notes.append(f"At the default price of {number(cost.cell_price)} per m² of cells")
    if total.get("cladding_credit"):
        notes.append(f"After {rounded(abs(total['cladding_credit']))} saved on other cladding")
    note = ". ".join(notes) or "Installed" + ", for each tile" * is_endless(record)
    found = [Card("Cost", rounded(total["cost"]), currency, note)]
    if "payback_years" in total:
        price = record.summary.get("value", {}).get("income_per_kwh", cost.electricity_price)
        is_default = cost.electricity_price == usual.electricity_price and cost.export_price is None
        note = f"At {'the default price of ' * is_default}{number(price, 3)} {currency}".strip()
        note += " per kWh" if is_default else " for the average kWh"
        years = _payback(record)
        shown = ("Not", f"within {cost.lifetime_years:g} years") if years is None else (f"{years:.1f}", "years")
        found.append(Card("Payback", *shown, note))
    return found


def _carbon(record: Record) -> list[Card]:
    total, terms = record.summary["total"], record.summary.get("value")
    if "avoided_kg_co2" not in total or not terms:
        return []
    amount, unit = mass(total["avoided_kg_co2"])
    grid = "the world's average grid" if terms["default_carbon"] else f"a grid of {1000 * terms['grid_kg_kwh']:g} g/kWh"
    making = f"Making the modules emits {' '.join(mass(total['embodied_kg_co2']))}"
    has_mirrors = any(figure.role == "mirror" for figure in record.figures)  # which embodied_kg_co2 leaves out
    note = f"On {grid}. {'Making the system is not counted' if has_mirrors else making}"
    return [Card("CO₂ avoided", amount, f"{unit} a year", note)]


def _light(record: Record) -> Card:
    total = record.summary["total"]
    light, ground = rounded(total["front_kwh_m2"] + total["rear_kwh_m2"]), rounded(total["footprint_kwh_m2"])
    note = (
        "Front and rear together" if total["rear_kwh_m2"] else f"{ground} for each m² of footprint" * (ground != light)
    )
    return Card("Light on the cells", light, f"kWh/m² {period(record)}", note)


def _area(record: Record) -> Card:
    total = record.summary["total"]
    if total.get("rated_kw") and "ac_kwh" in total:
        own = total["ac_kwh"] / total["rated_kw"]
        return Card("Specific yield", rounded(own), f"kWh/kWp {period(record)}", "AC electricity over rated power")
    return Card("Cell area", number(total["cell_area_m2"], 3), "m²", f"On {number(total['footprint_m2'], 3)} m²")


def _objective(record: Record) -> list[Card]:
    """The gain in a search's first objective, unless that is the year's light, which has its own card."""
    if "search" not in record.summary:
        return []
    name, value, flat = objectives_against_flat(record.summary)[0]
    if name in _YEARLY_LIGHT or value is None or flat is None or min(value, flat) <= 0:
        return []
    note = "The search's objective, for the same cell area"
    return [Card(measure_of(name, record).label, percent(value / flat - 1), "against flat", note)]


def _comparisons(record: Record) -> list[Card]:
    total, flat, found = record.summary["total"], record.summary["flat"], []
    if "concentration" in total:
        found.append(Card("Concentration", number(total["concentration"], 3), "suns", "From the mirrors, as a mean"))
    elif differs_from_flat(record) and "gain_over_flat" in total:
        note = "For the same cell area"
        whole = {own["name"]: own for own in record.summary.get("alternatives", [])}.get("flat_whole", {})
        if whole.get("ac_kwh"):  # without which the gain would flatter the design
            note += f". Electricity against flat all over: {percent(total['ac_kwh'] / whole['ac_kwh'] - 1)}"
        elif flat.get("ac_kwh"):
            note += f". Electricity: {percent(total['ac_kwh'] / flat['ac_kwh'] - 1)}"
        found.append(Card("Against flat", percent(total["gain_over_flat"]), "light", note))
    elif "unshaded_overstatement" in total:
        change = percent(1 / (1 + total["unshaded_overstatement"]) - 1)
        found.append(Card("Shade", change, "light", "On the front, against an unshaded plane, with reflections"))
    if "poses" in total:
        note = f"Against flat. Stable poses: {total['poses']['stability']:.0%}; flat {flat['poses']['stability']:.0%}"
        found.append(Card("Over all poses", percent(total["poses"]["gain"] - 1), "light", note))
    return found
