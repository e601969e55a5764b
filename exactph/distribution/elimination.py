"""Linear systems in a sparse Markov chain, by removing one state after another.

Each pivot is the sum of the rates that leave its state (Grassmann, Taksar and Heyman). Nothing is
subtracted, so balls stay sharp however stiff the chain is.
"""

from __future__ import annotations

from collections.abc import Callable
from heapq import heapify, heappop, heappush
from typing import Any

from flint import arb, fmpq

from exactph import limits
from exactph.distribution.forms import Explicit
from exactph.errors import LimitExceeded
from exactph.exact.field import Number, height_bits


class Elimination:
    """The factors of −A: exact, or in balls if `read` makes the entries so."""

    def __init__(self, chain: Explicit, read: Callable[[Number], Any] = lambda v: v) -> None:
        self._alpha = {i: read(weight) for i, weight in enumerate(chain.alpha) if weight != 0}
        self._exits = [read(rate) for rate in chain.exits]
        self._rows = [
            {j: read(rate) for j, rate in row.items() if j != i} for i, row in enumerate(chain.rows)
        ]
        self._sources: list[set[int]] = [set() for _ in chain.rows]
        for i, row in enumerate(self._rows):
            for j in row:
                self._sources[j].add(i)
        self._steps: dict[int, tuple[Any, list[tuple[int, Any]]]] = {}  # pivot and multipliers
        self._one, self._work = read(fmpq(1)), 0
        pending = [(self._fill(i), i) for i in range(chain.order)]
        heapify(pending)
        while pending:
            fill, state = heappop(pending)
            if state not in self._steps and fill == self._fill(state):
                for neighbour in self._remove(state):
                    heappush(pending, (self._fill(neighbour), neighbour))

    def _fill(self, state: int) -> int:
        return len(self._sources[state]) * len(self._rows[state])

    def _remove(self, state: int) -> set[int]:
        """Route the paths through `state` around it; return its neighbours."""
        row, multipliers = self._rows[state], []
        pivot = sum(row.values(), self._exits[state])
        self._spend(self._fill(state), pivot)
        for i in self._sources[state]:
            other = self._rows[i]
            share = other.pop(state) / pivot
            multipliers.append((i, share))
            self._exits[i] += share * self._exits[state]
            for j, rate in row.items():
                if j != i:
                    other[j] = other.get(j, 0) + share * rate
                    self._sources[j].add(i)
        for j in row:
            self._sources[j].discard(state)
        self._steps[state] = pivot, multipliers
        return self._sources[state] | row.keys()

    def _spend(self, operations: int, typical: Any) -> None:
        self._work += operations * (
            1 if isinstance(typical, arb) else 1 + height_bits(typical) // 200
        )
        if self._work > limits.ELIMINATION_STEPS:
            raise LimitExceeded(
                f"solving for the moments of this chain passes the limit of "
                f"{limits.ELIMINATION_STEPS} steps. mean() and var() give floats."
            )

    def solve(self, column: list[Any]) -> list[Any]:
        """Return (−A)⁻¹·column."""
        column = list(column)
        for state, (_, multipliers) in self._steps.items():
            self._spend(len(multipliers), column[state])
            for i, share in multipliers:
                column[i] += share * column[state]
        for state, (pivot, _) in reversed(self._steps.items()):
            onward = (rate * column[j] for j, rate in self._rows[state].items())
            column[state] = sum(onward, column[state]) / pivot
            self._spend(len(self._rows[state]) + 1, column[state])
        return column

    def moments(self, count: int) -> list[Any]:
        """Return m₀, m₁, …, where mₖ = k!·α·(−A)⁻ᵏ·1."""
        column, moments = [self._one] * len(self._rows), []
        for k in range(count):
            if k:
                column = [k * value for value in self.solve(column)]
            moments.append(sum(weight * column[i] for i, weight in self._alpha.items()))
        return moments
