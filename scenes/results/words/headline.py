"""A result's answer in words, for the terminal and the report."""

from __future__ import annotations

import math
from typing import Any

from sunform.scenes.results.words.numbers import SAME, figure
from sunform.scenes.results.words.search_headline import gain_sentences, search_paragraphs
from sunform.scenes.results.words.value_words import flat_pays_best, value_sentences


def _compared(pairs: list[tuple[float, float, str]], other: str) -> str:
    """Such as "3.0% more light and 1.2% less electricity than the flat surface"."""
    changes = [(own / flat - 1 if flat else 0.0, what) for own, flat, what in pairs]
    same = [what for change, what in changes if abs(change) < SAME]
    differ = [f"{abs(c):.1%} {'more' if c > 0 else 'less'} {what}" for c, what in changes if abs(c) >= SAME]
    if not differ:
        return f"the same {' and '.join(same)} as {other}"
    return f"{' and '.join(differ)} than {other}" + (f", and the same {same[0]}" if same else "")


def _against_flat_all_over(design: dict[str, Any], whole: dict[str, Any]) -> str:
    change = _compared([(whole["dc_kwh"], design["dc_kwh"], "electricity")], "this design")
    cells = f"{figure(whole['cell_area_m2'], 3)} m² of cells against {figure(design['cell_area_m2'], 3)}"
    text = f"Flat PV over the whole surface would give {change}, with {cells}."
    if "payback_years" not in design:
        return text
    flat, own = (math.inf if each["payback_years"] is None else each["payback_years"] for each in (whole, design))
    if math.isinf(flat) or math.isinf(own):
        ends = {(True, True): "Neither pays back", (True, False): "It never pays back"}
        return f"{text} {ends.get((math.isinf(flat), math.isinf(own)), 'It pays back, and this design never does')}."
    when = "as soon" if round(flat, 1) == round(own, 1) else "sooner" if flat < own else "later"
    return f"{text} It pays back {when}: in {flat:.1f} years against {own:.1f}."


def _about_strings(total: dict[str, Any]) -> str:
    gain, strings = total["optimizer_gain"], round(total["strings"])
    text = f"The modules form {strings:,} string{'s' * (strings != 1)}, "
    text += f"and {figure(total['ac_kwh'])} kWh of AC reach the meter."
    return f"{text} Optimisers would {f'add {gain:.1%}' if gain >= SAME else 'gain nothing worth having'}."


def headline(summary: dict[str, Any]) -> list[str]:
    """The answer, as paragraphs. The first stands alone."""
    if "search" not in summary:
        return _answer(summary)
    gain = [gain_sentences(summary)] if summary["surfaces"] else []
    return [*flat_pays_best(summary), *gain, *_answer(summary), *search_paragraphs(summary)]


def _answer(summary: dict[str, Any]) -> list[str]:
    total, flat, weather = summary["total"], summary["flat"], summary["weather"]
    found = [model["verdict"] for model in summary.get("validation", {}).get("models", {}).values()]
    if found:
        return found
    if "cpvt" in summary:
        cpvt = summary["cpvt"]
        found.append(
            f"Of the light on the receiver, {cpvt['electrical_efficiency']:.1%} becomes electricity and "
            f"{cpvt['thermal_efficiency']:.1%} heat in the tank."
        )
    if not summary["surfaces"]:
        absorber = summary["absorber"]
        return [
            f"The absorber has F′ = {absorber['efficiency_factor']:.3f}, "
            f"and its metal costs {figure(absorber['cost_per_m2'])} per m²."
        ]
    period = "a year" if not weather or weather["days"] >= 360 else f"in the {weather['days']:g} days of this weather"
    error = f" (sampling error ±{max(total['sampling_error'], 1e-4):.2%})" if "sampling_error" in total else ""
    electricity = f" and give {figure(total['dc_kwh'])} kWh of DC electricity" if "dc_kwh" in total else ""
    if "ac_kwh" in total:
        electricity += f" ({figure(total['ac_kwh'])} as AC)"
    each_tile = " from each tile" if electricity and any(own["endless"] for own in summary["surfaces"].values()) else ""
    light = figure(total["front_kwh_m2"] + total["rear_kwh_m2"])
    sides = ", front and rear together" if total["rear_kwh_m2"] else ""
    answer = f"The cells receive {light} kWh/m² {period}{sides}{error}{electricity}{each_tile}."
    baselines = {own["flat"]["baseline"] for own in summary["surfaces"].values()} - {"itself"}
    if baselines and "gain_over_flat" in total:
        pairs = [
            (total[name], flat[name], what)
            for name, what in (("incident_kwh", "light"), ("dc_kwh", "electricity"))
            if name in total
        ]
        other = "an unshaded flat plane" if baselines == {"open plane"} else "the flat surface"
        answer += f" That is {_compared(pairs, f'{other} with the same cell area')}."
        lost = [what for own, level, what in pairs if own < level * (1 - SAME)]
        if lost and "in place" in baselines:
            answer += " Flat wins." if len(lost) == len(pairs) else f" Flat wins on {lost[0]}."
    found.append(answer)
    if "alternatives" in summary:
        found.append(_against_flat_all_over(summary["alternatives"][0], summary["alternatives"][2]))
    if "optimizer_gain" in total:
        found.append(_about_strings(total))
    found += value_sentences(summary)
    if "poses" in total:
        poses = total["poses"]
        change = _compared([(poses["mean_kwh_m2"], poses["flat_mean_kwh_m2"], "light")], "a flat plane")
        found.append(
            f"Averaged over the poses they receive {change}"
            f"{': flat wins' * (poses['gain'] < 1 - SAME)}. "
            f"{poses['stability']:.0%} of the poses are stable (flat: {flat['poses']['stability']:.0%})."
        )
    if total.get("unshaded_overstatement", 0) > SAME:
        found.append(
            f"A model that ignores shading would overstate the light by {total['unshaded_overstatement']:.1%}."
        )
    return found
