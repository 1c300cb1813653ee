"""A search's answer in words: what it gained in its objectives, the plain fold beside it, and how sure it is."""

from __future__ import annotations

from typing import Any

from sunform.scenes.evaluate import METRICS, label_of
from sunform.scenes.results.words.numbers import SAME, figure, lookup
from sunform.scenes.study import key_label


def objectives_against_flat(summary: dict[str, Any]) -> list[tuple[str, float | None, float | None]]:
    """Each objective's name, its value, and that of the flat surface if there is a finite one to compare with."""
    found, search = [], summary["search"]
    for name in (*search["maximize"], *search["minimize"]):
        surface, metric = _split(name, summary)
        own = summary["total"] if surface is None else summary["surfaces"].get(surface, {})
        flat = summary["flat"] if surface is None else own.get("flat", {})
        shaped = [each for key, each in summary["surfaces"].items() if surface in (None, key)]
        comparable = "gain_over_flat" in own and any(each["flat"]["baseline"] != "itself" for each in shaped)
        value = lookup(own, metric) if own else search["afresh"][name]
        found.append((name, value, lookup(flat, metric) if comparable and METRICS[metric].need != "system" else None))
    return found


def gain_sentences(summary: dict[str, Any]) -> str:
    search, sentences = summary["search"], list[str]()
    baselines = {own["flat"]["baseline"] for own in summary["surfaces"].values()} - {"itself"}
    other = "an unshaded flat plane" if baselines == {"open plane"} else "the flat surface"
    pairs = objectives_against_flat(summary)
    for name, value, flat in pairs:
        text = f"{_label(name, summary)}: {_amount(name, value, summary)}"
        if flat is not None:
            whom = "flat" if sentences else f"{other} with the same cell area"
            text += f", {_change(value, flat)} for {whom}"
        sentences.append(f"{text}.")
    if all(flat is not None and _better(search, name, flat, value) for name, value, flat in pairs):
        sentences.append("Flat wins.")
    return " ".join(sentences)


def search_paragraphs(summary: dict[str, Any]) -> list[str]:
    """What follows the answer."""
    search = summary["search"]
    name, whole, _ = objectives_against_flat(summary)[0]
    own, found = search["afresh"][name], []
    if own and whole and abs(whole / own - 1) >= SAME:
        found.append(
            f"Designs were compared at exactly the cell area that the coverage asks for, where this one has "
            f"{_amount(name, own, summary)}. Its whole cells come to {figure(summary['total']['cell_area_m2'], 3)} m²."
        )
    if fold := search.get("plain_fold"):
        folded, label = fold["afresh"][name], _label(name, summary)
        verdict = "The curve wins" if _better(search, name, own, folded) else "The fold is as good, and simpler to make"
        verdict = "The fold wins" if _better(search, name, folded, own) else verdict
        keys = "; ".join(f"{key_label(key.rpartition('.')[2]).lower()}: {at:.3g}" for key, at in fold["design"].items())
        found.append(
            f"The best plain fold of the same coverage and no greater depth is a folded tile ({keys}). "
            f"{label}: {_amount(name, folded, summary)}, {_change(folded, own)} for this design. {verdict}."
        )
    if search.get("converged"):
        several = len(search["maximize"]) + len(search["minimize"]) > 1
        reason = "its Pareto front had stopped growing" if several else "no small change improves this design"
        found.append(f"The search has converged: {reason}.")
    return found


def _split(name: str, summary: dict[str, Any]) -> tuple[str | None, str]:
    if name.strip().lower() in METRICS:
        return None, name.strip().lower()
    owners = (own for own in (*summary["surfaces"], *summary.get("sensors", ())) if name.startswith(f"{own}."))
    surface = max(owners, key=len)
    return surface, name.removeprefix(f"{surface}.").lower()


def _label(name: str, summary: dict[str, Any]) -> str:
    surface, metric = _split(name, summary)
    return label_of(metric) + f" ({surface})" * bool(surface)


def _amount(name: str, value: float | None, summary: dict[str, Any]) -> str:
    unit = METRICS[_split(name, summary)[1]].unit
    if currency := summary.get("value", {}).get("currency"):
        return f"{figure(value)} {unit.replace('money', currency)}".strip()
    return f"{figure(value)} {unit.replace('money/', 'per ').replace('money', '')}".strip()


def _change(value: float | None, other: float | None) -> str:
    """Such as "4.1% more than". A percentage of nothing, or of a loss, would mislead."""
    if value is None or other is None or min(value, other) <= 1e-9:
        return f"against {figure(other)}"
    change = value / other - 1
    return "the same as" if abs(change) < SAME else f"{abs(change):.1%} {'more' if change > 0 else 'less'} than"


def _better(search: dict[str, Any], name: str, value: float | None, other: float | None) -> bool:
    """By more than the tracer's accuracy. A summary's None is infinity."""
    if value is None or other is None:
        return value != other and (value is None) == (name in search["maximize"])
    return (value - other) * (1 if name in search["maximize"] else -1) > SAME * abs(other)
