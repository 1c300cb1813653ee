"""Particle swarm with Clerc and Kennedy's constriction, for one objective.

The population holds each particle's best design; positions and velocities are in the memory.
"""

from sunform.optim.algorithms.algorithm import Algorithm, Context, Offspring, Proposals, State
from sunform.optim.ranking import merit

INERTIA = 0.7298
PULL = 1.49618
REBOUND = -0.5  # at a bound; particles that merely stopped there would stay for good
CHOICE_REDRAW = 0.1


def ask(state: State, context: Context) -> Proposals:
    space, rng, memory = context.space, context.rng, state.memory
    if not memory:
        memory["positions"] = [list(member.genes) for member in state.population]
        memory["velocities"] = [
            [(there - here) / 2 for here, there in zip(position, space.draw(rng), strict=True)]
            for position in memory["positions"]
        ]
    leader = min(state.population, key=merit).genes
    for own, position, velocity in zip(state.population, memory["positions"], memory["velocities"], strict=True):
        for i in space.free:
            if space.variables[i].choices:  # unordered, so there is no direction to move in
                known = rng.choice((position[i], own.genes[i], leader[i]))
                position[i] = space.gene_at(i, rng.random()) if rng.random() < CHOICE_REDRAW else known
                continue
            pull = rng.random() * (own.genes[i] - position[i]) + rng.random() * (leader[i] - position[i])
            velocity[i] = INERTIA * velocity[i] + PULL * pull
            position[i] += velocity[i]
            if not space.low[i] <= position[i] <= space.high[i]:
                position[i] = min(max(position[i], space.low[i]), space.high[i])
                velocity[i] *= REBOUND
    return memory["positions"]


def tell(state: State, offspring: Offspring, context: Context) -> None:
    state.population = [
        min(visited or own, own, key=merit) for own, visited in zip(state.population, offspring, strict=True)
    ]


PARTICLE_SWARM = Algorithm(ask, tell, multi_objective=False)
