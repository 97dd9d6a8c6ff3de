"""The steps that lead from a first estimate to a finished residual part: linearize, select, refine."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from eosfit.errors import FitError
from eosfit.models.base import Array
from eosfit.models.eos import Eos
from eosfit.models.shape import CHECK_FINENESS
from eosfit.models.terms import Terms, TermSum
from eosfit.regression import search as term_search
from eosfit.regression.bank import in_printing_order, random_bells
from eosfit.regression.exponents import Refiner, rounded
from eosfit.regression.objective import Linearization, Objective, Weights
from eosfit.regression.search import Search

_TRIALS_PER_CYCLE = 25
_BELLS_PER_CYCLE = 400
_SIGNIFICANT_DIGITS = 12


@dataclass(frozen=True)
class Plan:
    """The first ``fixed`` terms of the ``bank`` stay. ``cycles`` of refinement follow the ``rounds`` of search."""

    bank: Terms
    fixed: int
    search: Search
    rounds: int
    free_exponents: bool = False
    bells: bool = False
    cycles: int = 0
    digits: int = 3


@dataclass(frozen=True)
class Draft:
    """An equation in the making, with the objective and the weights under which it was last linearized."""

    objective: Objective
    weights: Weights
    around: Linearization
    histories: dict[str, list[float]] = field(default_factory=dict)

    @property
    def residual(self) -> TermSum:
        """The residual part, once terms have been selected."""
        residual = self.around.eos.residual
        if not isinstance(residual, TermSum):
            raise FitError(
                "no set of terms gave an equation with a critical point: allow more terms, or check the data"
            )
        return residual

    def settled(self, residual: TermSum) -> "Draft":
        """With these terms and their best coefficients, under new weights; unchanged if that is no better."""
        around = self.objective.settle(self.around, residual, self.weights)
        if around is None or around.cost > self.around.cost:
            return self
        return replace(linearize(self.objective, around.eos), histories=self.histories)


def linearize(objective: Objective, eos: Eos) -> Draft:
    """Weigh the points, and take every residual and margin with its derivatives around this equation."""
    weights = objective.weigh(eos)
    around = objective.linearize(eos, weights)
    if around is None:
        raise FitError("the equation has lost its critical point: add constraints.critical, or data near it")
    return Draft(objective, weights, around)


def select(draft: Draft, plan: Plan, progress: Callable[[str], None]) -> Draft:
    """Search the bank on the compressed linear problem, settle the winner, linearize again, and repeat."""
    starts: list[Array] = []
    for number in range(1, plan.rounds + 1):
        # The first round sees the points through a rough estimate, so it gets only a short search.
        share = 0.2 if number == 1 < plan.rounds else 0.8 / max(plan.rounds - 1, 0.8)
        population = max(plan.search.population // 3, 2) if number == 1 < plan.rounds else plan.search.population
        seed = (*np.atleast_1d(plan.search.seed).tolist(), number)
        search = replace(plan.search, seed=seed, children=round(share * plan.search.children), population=population)
        problem = draft.around.problem(plan.bank)
        selection = term_search.select(
            problem.compress() if search.terms > plan.fixed else problem,
            search,
            range(plan.fixed),
            starts,
            lambda cost, k=number: progress(f"selecting terms, round {k} of {plan.rounds}: cost {cost:.5g}"),  # type: ignore[misc]
        )
        draft.histories[f"round {number}"] = selection.history
        starts = [solution.columns for solution in selection.ranking]
        for solution in selection.ranking[:3]:
            settled = draft.settled(TermSum(solution.coefficients, plan.bank[solution.columns]))
            if settled is not draft:
                draft = settled
                break
    return draft


def refine(draft: Draft, plan: Plan, progress: Callable[[str], None]) -> Draft:
    """Free the exponents and try other terms if asked, round what will be printed, and fit the coefficients to that."""
    if plan.free_exponents or plan.bells:
        random = np.random.default_rng((*np.atleast_1d(plan.search.seed).tolist(), 0))
        costs = draft.histories.setdefault("refinement", [])
        for cycle in range(plan.cycles + 1):
            progress(f"refining, cycle {cycle} of {plan.cycles}: cost {draft.around.cost:.5g}")
            refiner = Refiner(draft.around, plan.fixed, plan.free_exponents)
            best = refiner.polish(refiner.candidate(draft.residual.terms), 40)
            if cycle < plan.cycles:
                bank = Terms.join(plan.bank, random_bells(random, _BELLS_PER_CYCLE)) if plan.bells else plan.bank
                best = refiner.explore(best, bank, _TRIALS_PER_CYCLE, random)
            draft = draft.settled(best.residual)
            costs.append(draft.around.cost)
        terms = rounded(draft.residual.terms, plan.digits, plan.fixed)
        draft = _restart(draft, draft.objective, Refiner(draft.around, plan.fixed).candidate(terms).residual)
    progress("settling the coefficients")
    for _ in range(3):
        draft = draft.settled(draft.residual)
    draft = _enforce_shape(draft)
    order = in_printing_order(draft.residual.terms) if plan.fixed < len(draft.residual.n) else slice(None)
    printed = np.array([float(f"{n:.{_SIGNIFICANT_DIGITS}g}") for n in draft.residual.n[order]])
    return _restart(draft, draft.objective, TermSum(printed, draft.residual.terms[order]))


def _restart(draft: Draft, objective: Objective, residual: TermSum) -> Draft:
    return replace(linearize(objective, replace(draft.around.eos, residual=residual)), histories=draft.histories)


def _enforce_shape(draft: Draft) -> Draft:
    """Where the check's finer grid still finds a violation, fit on that grid, with ever stiffer constraints."""
    objective = replace(draft.objective, fineness=CHECK_FINENESS)
    for _ in range(5):
        if objective.keeps_shape(draft.around.eos):
            break
        draft = _restart(draft, objective, draft.residual)
        draft = draft.settled(draft.residual)
        objective = replace(objective, strength=3 * objective.strength)
    return draft


def covariance_factor(draft: Draft) -> Array:
    """Of the coefficients; widened where the measurements scatter by more than their uncertainties say."""
    counted = np.flatnonzero(~draft.objective.is_guide & (draft.weights.robust > 0))
    size = len(draft.residual.n)
    scatter = np.sqrt(np.sum(draft.around.rows.value[counted] ** 2) / max(len(counted) - size, size))
    problem = replace(draft.around, bounds=draft.around.bounds[np.zeros(0, dtype=int)]).problem(draft.residual.terms)
    return max(float(scatter), 1.0) * problem.covariance_factor(np.arange(size))
