"""Solving so that published outages move as little as they can.

With no news they stay. Otherwise a move costs `move_cost`, and those within the notice weeks are
first held where they are. Only if that leaves a rule broken or does harm are they released. The
ranking chooses among the answers.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mpc_gms.analysis.rules import new_violations, violations
from mpc_gms.control.compile.problem import outages_of
from mpc_gms.control.compile.work import OVERDUE_WEIGHT
from mpc_gms.control.grid.search import CutSearch
from mpc_gms.control.ranking import Rank, Ranking, over_weeks
from mpc_gms.model.horizon import Horizon
from mpc_gms.model.plan import Plan
from mpc_gms.solver.problem import Flags, Floats, Ints, Problem, Solution
from mpc_gms.solver.schedules import (
    beginning_from,
    fixed_at,
    restricted,
    violation_of,
    weeks_of_work,
    without_overlaps,
)
from mpc_gms.solver.search import Search
from mpc_gms.solver.solutions import solution_at
from mpc_gms.solver.solve import solve

# Work that has to be placed anew avoids the notice weeks, but not at the price of any rule.
NOTICE_WEIGHT = OVERDUE_WEIGHT / 4
NOTICEABLE_MW = 1e-4
# Trips take less than their mean and so many deviations, but for about one time in ten.
SAFE_DEVIATIONS, NOTICEABLE_DEVIATIONS = 1.28, 0.2


class Answer(NamedTuple):
    """One solve's solution, with its rank and its number of moves."""

    rank: Rank
    solution: Solution
    moves: int


class LeastChangeSearch:
    """Solves a horizon in stages, releasing published outages only as the news requires."""

    def __init__(
        self, horizon: Horizon, problem: Problem, ranking: Ranking, search: Search
    ) -> None:
        self._horizon, self._problem = horizon, problem
        self._ranking, self._search = ranking, search
        self._cuts = ranking.stranded and CutSearch(ranking.stranded)
        self._everyone = np.arange(len(problem.starts))
        self._stays = ranking.placed & problem.published  # where it can
        self._has_part_weeks = any(7 * one.weeks != one.order.days for one in horizon.occurrences)
        self._compile_seconds = 0.0

    def first(self) -> Solution:
        """A first plan. The papers' methods and the exact solver answer for themselves."""
        best = self._solve(self._avoiding_notice(self._ranking.new))
        if self._search.solver == "swarm" and best.solution.violation:
            best = self._recommitted(best, self._after_single_moves(best.solution, harm=False))
        return best.solution

    def held(self) -> Solution:
        """The best plan in which no published outage moves."""
        return self._held(at_length=True).solution

    def run(self, published: Plan, has_news: bool) -> Solution:
        """With no news, only new work or a failed search can have left a need to move."""
        if self._cuts:
            stranding = (one for one in published.violations if one.rule == "network")
            self._cuts.tolerate({v.weeks[0] - self._horizon.start: v.amount for v in stranding})
        # Settling the running units first leaves a move no saving to claim but its own.
        is_settled = (
            has_news and self._problem.objective == "reserve" and self._problem.published.all()
        )
        held = self._unchanged() if is_settled else self._held(at_length=not has_news)
        if not (has_news or published.fallback or self._breaks_more(published, held)):
            return held.solution
        problem, ranking, terms = self._problem, self._ranking, self._horizon.terms
        # An outage that its own window or override has displaced has to move in any case.
        stays = self._stays & (problem.work.start_breach[self._everyone, problem.starts] == 0)
        sudden = (ranking.short_notice > 0) & ranking.moves
        move_cost = terms.move_cost * ranking.moves
        with_notice_held = restricted(
            self._avoiding_notice(~stays), sudden & stays[:, None], move_cost
        )
        searched = self._solve(beginning_from(with_notice_held, held.solution))
        answers = [self._without_needless_moves(searched, has_news), _with_bounds(held, searched)]
        best = min(answers, key=_by_rank)
        if sudden.any() and (best.rank.broken or self._does_more_harm(published, best)):
            costs = move_cost + ranking.notice_cost * ranking.short_notice * ranking.moves
            free = restricted(self._avoiding_notice(ranking.new), np.zeros_like(sudden), costs)
            answers.append(
                self._without_needless_moves(
                    self._solve(beginning_from(free, best.solution)), has_news
                )
            )
        best = min(answers, key=_by_rank if has_news else _by_need_alone)
        starts = self._after_single_moves(best.solution, harm=has_news or bool(published.fallback))
        best = self._without_needless_moves(self._recommitted(best, starts), has_news)
        return replace(best.solution, compile_seconds=self._compile_seconds)

    def _unchanged(self) -> Answer:
        """A level reserve has no running units to choose, and is quick to score."""
        solution = replace(
            solution_at(self._problem, self._problem.starts), prices=self._problem.prices
        )
        return Answer(self._ranking.of(solution.starts, solution.value), solution, 0)

    def _held(self, at_length: bool) -> Answer:
        problem = self._avoiding_notice(~self._stays)
        return self._solve(
            restricted(problem, self._ranking.moves & self._stays[:, None]), at_length
        )

    def _avoiding_notice(self, which: Flags) -> Problem:
        """The problem in which these outages begin in the notice weeks only to keep a rule."""
        problem, ranking = self._problem, self._ranking
        enters = which[:, None] & ranking.soon & (ranking.short_notice > 0)
        if not (enters & (problem.work.start_breach < np.inf)).any():
            return problem
        breach = problem.work.start_breach + NOTICE_WEIGHT * enters
        breach -= breach.min(axis=1, keepdims=True)
        problem = replace(problem, work=problem.work._replace(start_breach=breach))
        problem = restricted(problem, np.zeros_like(enters))
        wanted = np.where(problem.published, problem.starts, -1)
        return replace(problem, starts=without_overlaps(problem.work, wanted))

    def _solve(self, problem: Problem, at_length: bool = True) -> Answer:
        search = self._search if at_length else replace(self._search, time_limit=None)
        solution = (self._cuts.solve if self._cuts else solve)(problem, search)
        self._compile_seconds += solution.compile_seconds
        chosen = self._everyone, solution.starts
        added = problem.work.start_cost[chosen] - self._problem.work.start_cost[chosen]
        rank = self._ranking.of(solution.starts, solution.value - float(added.sum()))
        moves = int(self._ranking.moves[chosen].sum())
        return Answer(rank, replace(solution, compile_seconds=self._compile_seconds), moves)

    def _recommitted(self, answer: Answer, starts: Ints) -> Answer:
        """The answer with other starts, and the running units chosen anew."""
        was = answer.solution
        if (starts == was.starts).all():
            return answer
        return _with_bounds(self._solve(fixed_at(self._problem, starts, was)), answer)

    def _breaks_more(self, published: Plan, held: Answer) -> bool:
        if not held.rank.broken or (self._stays.all() or not self._ranking.placed.any()):
            return False
        found = violations(self._horizon, outages_of(self._horizon, held.solution.starts))
        return bool(new_violations(published.violations, found))

    def _does_more_harm(self, published: Plan, answer: Answer) -> bool:
        """Harm that the published plan had too is left to single moves, which cost no search."""
        unserved, shortfall = self._ranking.lacking_mw(answer.solution.starts)
        commits = self._problem.objective == "cost"
        if self._ranking.prices_harm and self._is_riskier(published, answer.solution.starts):
            return True
        return any(
            (shortfall[t] > NOTICEABLE_MW and not was.reserve_shortfall_mw)
            or unserved[t] - NOTICEABLE_MW
            > (was.unserved_mw if commits else max(was.net_peak_mw - was.available_mw, 0))
            for was in published.weeks
            if 0 <= (t := was.week - self._horizon.start) < len(unserved)
        )

    def _is_riskier(self, published: Plan, starts: Ints) -> bool:
        """Whether work that is due soon meets a margin that is thin, and thinner than it was."""
        units, ranking = self._horizon.plant.units, self._ranking
        mw, rate = np.array([(unit.max_mw, unit.forced_outage_rate) for unit in units], float).T
        deviation_mw = np.sqrt(mw**2 @ (rate * (1 - rate)))
        safe_mw = mw @ rate + SAFE_DEVIATIONS * deviation_mw
        due = self._stays & ranking.soon[starts]
        _, weeks = weeks_of_work(self._problem.work.weeks[due], starts[due])
        margin_mw = ranking.margin_mw(starts)
        return any(
            margin_mw[t] < min(safe_mw, was.reserve_mw - NOTICEABLE_DEVIATIONS * deviation_mw)
            for was in published.weeks
            if (t := was.week - self._horizon.start) in weeks
        )

    def _without_needless_moves(self, answer: Answer, may_save: bool) -> Answer:
        """Without the moves that meet no need, except those that rightly save money."""
        ranking = self._ranking
        work = (self._cuts.limited(self._problem) if self._cuts else self._problem).work
        starts, is_changed = answer.solution.starts.copy(), True
        while is_changed:
            is_changed = False
            for o in np.flatnonzero(self._stays & (starts != ranking.before)):
                now, before = starts[o], ranking.before[o]
                is_for_value = may_save and (
                    ranking.prices_harm or not ranking.short_notice[o, now]
                )
                if is_for_value and not self._has_part_weeks:
                    continue
                need = ranking.by_start(starts, int(o), [before])[:3]
                if tuple(need[:, before]) > tuple(need[:, now]):
                    continue
                undone = np.where(self._everyone == o, before, starts)
                # The search counts whole weeks, so it also moves for clashes that no day has.
                if not is_for_value or violation_of(work, undone) > violation_of(work, starts):
                    starts, is_changed = undone, True
        return self._recommitted(answer, starts)

    def _after_single_moves(self, solution: Solution, *, harm: bool) -> Ints:
        """The starts after each single move that breaks less, or that does its harm nowhere."""
        starts = solution.starts.copy()
        while True:
            moves = [
                (move, o)
                for o in self._worth_moving(starts, harm)
                if (move := self._best_move(solution, starts, o, harm))
            ]
            if not moves:
                return starts
            for _, o in sorted(moves):
                if move := self._best_move(solution, starts, o, harm):
                    starts[o] = move[1]

    def _worth_moving(self, starts: Ints, harm: bool) -> list[int]:
        lacks = self._ranking.lacking_mw(starts) > NOTICEABLE_MW
        # Where every week is short, a move can only shift the harm, and its price decides.
        weeks = np.r_[0, (lacks & ~lacks.all(axis=1, keepdims=True)).any(axis=0).cumsum()]
        touches = weeks[starts + self._problem.work.weeks] > weeks[starts]
        return np.flatnonzero(self._ranking.in_breach(starts) | (touches & harm)).tolist()

    def _best_move(
        self, solution: Solution, starts: Ints, o: int, harm: bool
    ) -> tuple[tuple[float, ...], int] | None:
        """What it changes in the rank, and the start."""
        ranking = self._ranking
        change, better = self._better_starts(starts, o, harm, [])
        if better and ranking.stranded:
            change, better = self._better_starts(starts, o, harm, better)
        if not better:
            return None
        worth = over_weeks(
            ranking.lost_mw[o] * self._price(solution), int(self._problem.work.weeks[o])
        )
        moved = 1.0 * ranking.moves[o] - ranking.moves[o, starts[o]]
        table = np.vstack([change, moved, worth - worth[starts[o]]])
        return min((tuple(table[:, t].tolist()), int(t)) for t in better)

    def _better_starts(
        self, starts: Ints, o: int, harm: bool, tested: list[int]
    ) -> tuple[Floats, list[int]]:
        """What each start changes in the rank, and those that are worth a move."""
        added = self._ranking.by_start(starts, o, tested)
        change = added - added[:, starts[o], None]
        broken, unserved, shortfall, sudden = change
        spares = (unserved < -NOTICEABLE_MW) & (added[1] == 0)
        spares |= (unserved <= 0) & (shortfall < -NOTICEABLE_MW) & (added[2] == 0)
        spares &= harm and ~(self._ranking.new[o] & (sudden > 0))
        return change, np.flatnonzero((broken < 0) | ((broken == 0) & spares)).tolist()

    def _price(self, solution: Solution) -> Floats:
        """Roughly, what a MW out costs in each week."""
        if self._problem.objective == "cost" and solution.prices is not None:
            return solution.prices.energy + solution.prices.capacity
        return self._problem.demand.net_peak_mw


def _by_rank(answer: Answer) -> Rank:
    return answer.rank


def _by_need_alone(answer: Answer) -> tuple[float, ...]:
    return *answer.rank.need, answer.rank.short_notice, answer.moves


def _with_bounds(answer: Answer, other: Answer) -> Answer:
    """Those of the search whose plans include this one."""
    bounds = other.solution
    solution = replace(
        answer.solution, bound=bounds.bound, listed_bound=bounds.listed_bound, prices=bounds.prices
    )
    return answer._replace(solution=solution)
