"""The search loop that every algorithm runs in."""

import math
from collections.abc import Callable
from functools import partial
from pathlib import Path
from random import Random

from sunform.optim.algorithms.algorithm import Algorithm, Context, Offspring, Proposals
from sunform.optim.algorithms.registry import algorithm_for
from sunform.optim.algorithms.variation import neighbour
from sunform.optim.checkpoint import Checkpoint
from sunform.optim.outcome import Candidate, Outcome, Progress
from sunform.optim.polish_run import run_polish
from sunform.optim.problem import Design, Problem, Score, SearchError, Settings
from sunform.optim.ranking import best_first
from sunform.optim.record import Record
from sunform.optim.space import Genes, Member, Space, Tried

EvaluateMany = Callable[[list[Design]], list[Score]]

# How far a repeated design may wander, one mutation at a time, to find an untried one.
MOST_STEPS = 30


def search(
    problem: Problem,
    settings: Settings,
    *,
    evaluate_many: EvaluateMany | None = None,
    checkpoint: Path | None = None,
    resume: bool = False,
    fingerprint: str = "",
    on_generation: Callable[[Progress], None] | None = None,
    on_polish: Callable[[Progress], None] | None = None,
) -> Outcome:
    """Minimise the problem's objectives. One seed gives one outcome, and no design is evaluated twice.

    `evaluate_many` scores a list of designs in order, as the map from `open_pool(problem.evaluate)` does;
    without it they are scored one by one. The `checkpoint` file is rewritten after each generation, before
    `on_generation` is called. `resume` goes on from that file if it exists, provided that `fingerprint`
    (a digest of whatever `problem.evaluate` depends on), the variables and the settings are unchanged.
    The polish saves after each of its batches, before `on_polish` is called.
    """
    algorithm = algorithm_for(settings, problem.objective_count)
    if resume and checkpoint is None:
        raise SearchError("There is nothing to resume from: name the checkpoint file.")
    store = None if checkpoint is None else Checkpoint(Path(checkpoint), problem, settings, fingerprint)
    record = (store.load() if store and resume else None) or Record()
    space = Space(problem.variables)
    evaluate_many = evaluate_many or (lambda designs: [problem.evaluate(design) for design in designs])

    for generation in range(len(record.history) + 1, settings.generations + 1):
        # A generator of its own for each generation leaves no random state to save.
        context = Context(space, settings, Random(f"{settings.seed}/{generation}"))
        score = partial(_score, context, record.tried, evaluate_many, problem.objective_count)
        if generation == 1:
            scored = list(filter(None, score(_first_proposals(problem, context))))
            record.state.population = best_first(scored, settings.population)
        else:
            scored = _evolve(algorithm, record, context, score)
        record.close_generation(scored, settings)
        if store:
            store.save(record)
        if on_generation:
            on_generation(_progress(record, space, settings))

    def score_and_save(batch: list[Genes]) -> list[Member]:
        scored = _evaluated(batch, space, evaluate_many, problem.objective_count)
        record.polished += scored
        record.take_in(scored, settings)
        if store:
            store.save(record)
        if on_polish:
            on_polish(_progress(record, space, settings))
        return scored

    if len(record.tried) >= space.size:
        return record.outcome(space, converged=True)
    if problem.objective_count == 1 and settings.polish:
        return record.outcome(space, run_polish(problem, settings, record, score_and_save))
    return record.outcome(space, record.front_has_settled())


def _progress(record: Record, space: Space, settings: Settings) -> Progress:
    front = tuple(Candidate(space.decode(member.genes), member.score) for member in record.front)
    best = tuple(map(min, zip(*(own.score.objectives for own in front), strict=True))) or None
    return Progress(len(record.history), settings.generations, len(record.tried), best, front)


def _first_proposals(problem: Problem, context: Context) -> Proposals:
    given = [context.space.encode(design, context.rng) for design in problem.start]
    return given + context.space.spread(max(0, context.settings.population - len(given)), context.rng)


def _evolve(
    algorithm: Algorithm, record: Record, context: Context, score: Callable[[Proposals], Offspring]
) -> list[Member]:
    """Run one generation, and return the designs it evaluated."""
    generation: list[Member | None] = []
    while len(generation) < context.settings.population and len(record.tried) < context.space.size:
        offspring = score(algorithm.ask(record.state, context))
        algorithm.tell(record.state, offspring, context)
        generation += offspring
    return list(filter(None, generation))


def _score(
    context: Context, tried: Tried, evaluate_many: EvaluateMany, objective_count: int, proposals: Proposals
) -> Offspring:
    batch = [_untried(context.space.snap(genes, context.rng), tried, context) for genes in proposals]
    in_order = iter(_evaluated(list(filter(None, batch)), context.space, evaluate_many, objective_count))
    return [next(in_order) if genes else None for genes in batch]


def _evaluated(batch: list[Genes], space: Space, evaluate_many: EvaluateMany, objective_count: int) -> list[Member]:
    designs = [space.decode(genes) for genes in batch]
    scores = list(evaluate_many(designs)) if designs else []
    if len(scores) != len(designs):
        raise SearchError(f"{len(designs)} designs got {len(scores)} scores: return one for each, in order.")
    return [Member(genes, _checked(score, objective_count)) for genes, score in zip(batch, scores, strict=True)]


def _untried(genes: Genes, tried: Tried, context: Context) -> Genes | None:
    for _ in range(MOST_STEPS):
        if len(tried) >= context.space.size:
            break
        if tried.add(genes):
            return genes
        genes = neighbour(genes, context)
    return None


def _checked(score: Score, objective_count: int) -> Score:
    """The score in plain floats, just as a checkpoint gives it back, with NaN turned into a failure."""
    try:
        values, violation = tuple(map(float, score.objectives)), float(score.violation)
        metrics = {str(name): float(value) for name, value in score.metrics.items()}
        slack = tuple(map(float, score.slack))
        failure = None if score.failure is None else str(score.failure)
    except (AttributeError, TypeError, ValueError):
        raise SearchError(
            f"A design was scored as {score!r}: return a Score, with its objectives as a tuple of numbers."
        ) from None
    if failure is None and len(values) != objective_count:
        raise SearchError(f"A design was scored on {len(values)} objectives: return {objective_count}.")
    if failure is None and any(map(math.isnan, (*values, violation))):
        failure = "an objective or a limit is not a number"
    if failure is not None:
        return Score((math.inf,) * objective_count, math.inf, metrics, failure)
    return Score(values, max(0.0, violation), metrics, slack=slack)
