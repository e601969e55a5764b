"""The matrices Ŵ and W of Steps 3 and 4, which carry one representation into the next.

Where B is a chain, A·W = W·B and W·1 = 1 give the columns one by one from the last: it is −A·1
over the exit rate, and each earlier one is a polynomial in A times it. No Sylvester equation is
solved. For an Erlang tail of rate λ the polynomials are the powers of I + A/λ.
"""

from __future__ import annotations

from typing import Any

from sympy import ImmutableMatrix

from exactph import limits
from exactph.distribution.chain import Chain
from exactph.distribution.me import ME
from exactph.distribution.stages import Phase
from exactph.distribution.weights import peel
from exactph.errors import LimitExceeded
from exactph.exact.embedding import embed
from exactph.exact.field import to_sympy
from exactph.exact.recurrences import Rows

_SMALL_FIELD = 16


class _Multiplier:
    """A polynomial in the sparse matrix `rows`, which stands in for the derivative."""

    def __init__(self, value: Rows, rows: Rows) -> None:
        self.value, self.rows = value, rows

    def start(self) -> Rows:
        return self.value

    def over(self, rate: Any) -> _Multiplier:
        return _Multiplier([{j: v / rate for j, v in row.items()} for row in self.value], self.rows)

    def inflow(self, rate: Any) -> _Multiplier:
        product: Rows = [{} for _ in self.rows]
        for i, row in enumerate(self.rows):
            for k, entry in {**row, i: row.get(i, 0) + rate}.items():
                _add(product[i], self.value[k], entry)
        return _Multiplier(product, self.rows)

    def less(self, other: _Multiplier, rate: Any) -> _Multiplier:
        value = [dict(row) for row in self.value]
        for row, others in zip(value, other.value, strict=True):
            _add(row, others, -rate)
        return _Multiplier(value, self.rows)


def _add(total: dict[int, Any], row: dict[int, Any], factor: Any) -> None:
    for j, value in row.items():
        total[j] = total.get(j, 0) + factor * value


def intertwiner(source: ME, chain: Chain) -> ImmutableMatrix:
    """Return W with A·W = W·B and W·1 = 1, for the source's A and the chain's B.

    Every eigenvalue of A must be one of the chain's stages, as often.
    """
    if chain.order > limits.WRITTEN_ORDER:
        raise LimitExceeded(
            f"W would pass the limit of {limits.WRITTEN_ORDER} columns. "
            "Use weight(i) for one entry of the product with the weights."
        )
    rows, stages = _in_one_field(source.form.expressions()[1], chain)
    column = [-sum(row.values()) for row in rows]
    one = _Multiplier([{i: 1} for i in range(len(rows))], rows)
    columns = []
    for phases in reversed(stages):
        multipliers, flow = peel(one, phases)
        *found, column = (
            [sum(v * column[j] for j, v in row.items()) for row in matrix]
            for matrix in [*multipliers, flow.value]
        )
        columns += found
    return ImmutableMatrix([[to_sympy(v) for v in found] for found in reversed(columns)]).T


def _in_one_field(rows: Rows, chain: Chain) -> tuple[Rows, list[list[Phase]]]:
    """Return the entries as numbers of one field, so that they simplify, if it is a small one."""
    if chain.in_field is not None:
        values = [v for row in rows for v in row.values()]
        values += [number for stage in chain.stages for number in stage.numbers]
        try:
            numbers = iter(embed(values, _SMALL_FIELD))
        except LimitExceeded:
            pass
        else:
            exact = [{j: next(numbers) for j in row} for row in rows]
            stages = [s.with_numbers([next(numbers) for _ in s.numbers]) for s in chain.stages]
            return exact, [stage.phases() for stage in stages]
    return rows, [stage.expressions() for stage in chain.stages]
