"""The best plain fold that could stand in a curved winner's place: flat facets are far easier to make."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from sunform.optim import Problem, Score, Settings, Variable, search
from sunform.scenes.errors import InputError
from sunform.scenes.evaluate import Run, measure
from sunform.scenes.search.scoring import Design, ScoreAll, Scorer, Variant, judged
from sunform.scenes.study import Quality

_CURVE_KEYS = {"tile": ("shift_u", "amplitude_u", "shift_v", "amplitude_v"), "free-tile": ("heights",)}
_FLAT = 0.005  # of a tile's size: a shallower winner is as good as flat
_MOST_DESIGNS, _SHARE_OF_SEARCH = 60, 0.25
_STAND_INS = 256
_VARIABLES = Variable("side", choices=("v", "u")), Variable("ridge", 0, 1), Variable("depth", 0, 1)
_STARTS = [{"side": side, "ridge": ridge, "depth": 1.0} for ridge in (0.5, 0.7, 0.3) for side in ("v", "u")]


def plain_fold(scorer: Scorer, design: Design, winner: Run, score_all: ScoreAll) -> dict[str, Any] | None:
    """For the summary: its keys and figures. It is judged by the first objective, and must meet the limits.

    It has one ridge, is no deeper than the winner, and shares all its other keys. None if there is no such fold.
    """
    reliefs = _curved_tiles(scorer, design, winner)
    if not reliefs:
        return None
    tiles = {own.surface.name: own.surface.keys for own in winner.surfaces if own.surface.name in reliefs}
    flattened: Design = {f"{name}.{key}": None for name, keys in tiles.items() for key in _CURVE_KEYS[keys.kind]}
    flattened |= {f"{name}.kind": "folded-tile" for name in tiles}

    def keys_of(fold: Design) -> Design:
        side, found = fold["side"], {}
        for name, keys in tiles.items():
            across = getattr(keys, "width" if side == "u" else "length")
            found[f"{name}.depth_{side}"] = fold["depth"] * reliefs[name] / across
            found[f"{name}.ridge_{side}"] = fold["ridge"]
        return found

    def score(folds: list[Design]) -> list[Score]:
        scores = score_all(Variant((design, flattened, keys_of(fold))) for fold in folds)
        return [replace(own, objectives=own.objectives[:1]) for own in scores]

    plan = scorer.plan
    budget = min(max(round(_SHARE_OF_SEARCH * plan.population * plan.generations), 2), _MOST_DESIGNS)
    starts = tuple(_STARTS[:budget])
    problem = Problem(_VARIABLES, 1, lambda fold: score([fold])[0], starts)
    front = search(problem, Settings("ga", len(starts), 1, 0, polish=budget - len(starts)), evaluate_many=score).front
    if not front:
        return None
    keys = keys_of(front[0].design)
    quality: Quality = "draft" if plan.final_quality == "draft" else "standard"
    try:
        study = winner.study.changed(flattened).changed(keys)
        run = Run(study, scorer.inputs, replace(winner.method, quality=quality).with_stand_ins(_STAND_INS))
        figures, _ = judged(run, plan)
        relief = max(measure(run, f"{name}.relief_m") for name in tiles)
    except InputError:
        return None
    return {"design": keys, "relief_m": relief, "afresh": figures}


def _curved_tiles(scorer: Scorer, design: Design, winner: Run) -> dict[str, float]:
    """The relief in m of each PV tile whose curves were searched for."""
    addresses = [scorer.study.address(name) for name in design]
    varied = {(scorer.study.settings.surface[int(a.path[1])].name, a.key) for a in addresses if a.path[0] == "surface"}
    reliefs = {}
    for own in winner.surfaces:
        surface = own.surface
        if any((surface.name, key) in varied for key in _CURVE_KEYS.get(surface.keys.kind, ())):
            relief = measure(winner, f"{surface.name}.relief_m")
            if relief > _FLAT * surface.size:
                reliefs[surface.name] = relief
    return reliefs
