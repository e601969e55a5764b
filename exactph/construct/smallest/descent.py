"""Take phases out of a chain, and let the rest make up for them, for as long as that works."""

from __future__ import annotations

from contextlib import suppress
from random import Random

from exactph.construct.smallest.budget import Budget
from exactph.construct.smallest.layouts import layouts
from exactph.construct.smallest.model import Model, Plan, np
from exactph.construct.smallest.plans import from_stages, guessed, shortened
from exactph.construct.smallest.rounding import proved
from exactph.construct.smallest.solver import Goal, solve
from exactph.distribution.chain import Chain
from exactph.progress import announce

_WORK = 2e6  # for each unit of effort
_PATIENCE = 12  # failures in a row, for each unit of effort
_LONGEST_GUESS = 40


def descend(monocyclic: Chain, orders: range, effort: int) -> Chain | None:
    """Return the shortest proved chain found whose order is among `orders`."""
    best, budget = None, Budget(effort * _WORK)
    choices = layouts(monocyclic.transform)
    for number, layout in enumerate(choices, 1):
        if not orders or not budget:
            break
        share = budget.left if number == len(choices) else budget.left * 2 / 3
        with np.errstate(all="ignore"):
            model = Model(monocyclic.transform, layout)
            with budget.paying(Budget(share * 0.75)) as part:
                start = from_stages(model, monocyclic.stages)
                plans = _plans(model, start, orders, effort * _PATIENCE, part)
            with budget.paying(Budget(share * 0.25 + max(part.left, 0))) as part:
                if chain := _first_proved(model, plans, part):
                    best, orders = chain, range(orders.start, chain.order)
    return best


def _plans(model: Model, plan: Plan, orders: range, patience: int, budget: Budget) -> list[Plan]:
    """Return plans that seem to work and have one of these orders, the shortest last."""
    random, goal = Random(0), Goal()
    least = max(orders.start - model.apart, model.degree)
    most = orders[-1] - model.apart
    found = []
    count, failures, turn = plan.order // 8 + 1, 0, 0
    while budget and failures < patience and plan.order > least <= most:
        announce(f"searching below order {min(plan.order, most + 1) + model.apart}")
        if turn == 0 and least == model.degree:
            trial = guessed(model, least, random)
        elif turn % 4 == 3 and min(plan.order - 1, most) <= max(_LONGEST_GUESS, 2 * least):
            trial = guessed(model, min(plan.order - 1, most), random)
        else:
            trial = shortened(model, plan, min(count, plan.order - least), random)
        trial, left = solve(model, trial, goal, budget)
        turn += 1
        if left <= goal.tolerance:
            plan, failures, count = trial, 0, min(count + (count + 1) // 2, trial.order // 8 + 1)
            found += [plan] * (plan.order <= most)
        else:
            failures, count = failures + 1, (count + 1) // 2
    return found


def _first_proved(model: Model, plans: list[Plan], budget: Budget) -> Chain | None:
    """Prove the shortest plan, or else go back in ever longer strides."""
    back = 1
    while budget and back <= len(plans):
        announce(f"proving order {plans[-back].order + model.apart}")
        part = Budget(budget.left * (1 if back == len(plans) else 0.7))
        with budget.paying(part), suppress(np.linalg.LinAlgError):
            if chain := proved(model, plans[-back], part):
                return chain
        back += (back + 1) // 2
    return None
