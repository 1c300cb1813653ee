"""Whether a search has converged, and what to do if it has not."""

from __future__ import annotations

from typing import Any

from sunform.optim import Candidate, Outcome, Settings

_AGREEMENT = 0.005  # between the best values of several runs


def convergence_of(chosen: Candidate, outcomes: dict[Settings, Outcome]) -> tuple[dict[str, Any], list[str]]:
    """Entries for the summary, and warnings. With one objective, the run that found the chosen design decides."""
    several = len(chosen.score.objectives) > 1
    deciding = [(s, o) for s, o in outcomes.items() if several or any(own is chosen for own in o.front)]
    verdicts, settings = {outcome.converged for _, outcome in deciding}, deciding[0][0]
    converged = False if False in verdicts else None if None in verdicts else True
    polished = sum(outcome.evaluations - outcome.history[-1].evaluations for outcome in outcomes.values())
    warnings = [] if several else _runs_differ(chosen, outcomes)
    if converged is False:
        cause = (
            "its Pareto front was still growing in the last generations"
            if several
            else f"its polish ran out of designs ({settings.polish:,}) before it had tried all the small changes"
        )
        warnings.append(
            f"The search has not converged: {cause}. A better design may exist. "
            f"Search again with [optimize] generations = {2 * settings.generations} or more."
        )
    return {"converged": converged, "polish_evaluations": polished}, warnings


def _runs_differ(chosen: Candidate, outcomes: dict[Settings, Outcome]) -> list[str]:
    (best,) = chosen.score.objectives
    ends = [outcome.front[0].score.objectives[0] for outcome in outcomes.values() if outcome.front]
    near = sum(end == best or end - best <= _AGREEMENT * abs(best) for end in ends)
    if near > 1 or len(outcomes) == 1:
        return []
    return [
        f"Only one of the {len(outcomes)} runs came within {_AGREEMENT:.1%} of the chosen design, so a better one may "
        "exist. Raise [optimize] population or runs."
    ]
