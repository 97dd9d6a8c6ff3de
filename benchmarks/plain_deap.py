"""The baseline for the term search: DEAP as its documentation uses it, with `lstsq` on the full matrix."""

import random
import time

import numpy as np
from deap import algorithms, base, creator, tools

creator.create("Cost", base.Fitness, weights=(-1.0,))
creator.create("TermSet", list, fitness=creator.Cost)


def plain_search(problem, terms, seconds, seed=1):
    """The lowest cost after so many seconds of a (mu + lambda) evolution. No set is evaluated twice."""
    random.seed(seed)
    lengths = np.linalg.norm(problem.design, axis=0)
    design, ridge = problem.design / lengths, problem.ridge / lengths
    target, seen = np.append(problem.target, np.zeros(terms)), {}

    def evaluate(individual):
        key = frozenset(individual)
        if key not in seen:
            matrix = np.vstack([design[:, individual], np.diag(ridge[individual])])
            seen[key] = float(np.sum((matrix @ np.linalg.lstsq(matrix, target)[0] - target) ** 2))
        return (seen[key],)

    def mate(first, second):
        pool = sorted({*first, *second})
        first[:], second[:] = random.sample(pool, terms), random.sample(pool, terms)
        return first, second

    def mutate(individual):
        for place in random.sample(range(terms), random.choice((1, 1, 2))):
            near = individual[place] + random.choice((-2, -1, 1, 2))  # the bank is ordered by exponent
            new = near % problem.width if random.random() < 0.5 else random.randrange(problem.width)
            if new not in individual:
                individual[place] = new
        return (individual,)

    toolbox = base.Toolbox()
    toolbox.register("mate", mate)
    toolbox.register("mutate", mutate)
    toolbox.register("clone", creator.TermSet)
    population = [creator.TermSet(random.sample(range(problem.width), terms)) for _ in range(100)]
    end = time.perf_counter() + seconds
    while time.perf_counter() < end:
        everyone = population + algorithms.varOr(population, toolbox, 200, cxpb=0.3, mutpb=0.7)
        for individual in everyone:
            individual.fitness.values = evaluate(individual)
        population = tools.selBest(list({frozenset(each): each for each in everyone}.values()), 100)
    return min(seen.values())
