"""The entries of the classical families of phase-type distributions, from checked parameters."""

from __future__ import annotations

import operator
from typing import Any

from flint import fmpq

from exactph import limits
from exactph.distribution.forms import Explicit
from exactph.errors import InputError, LimitExceeded
from exactph.exact.embedding import embed
from exactph.exact.field import Number, is_real, sign
from exactph.exact.scalars import read_scalar, read_vector


def positive(value: Any, name: str, notes: list[str] | None = None) -> Number:
    """Return a number that is above 0, or say that the one called `name` is not."""
    (number,) = embed([read_scalar(value, notes)])
    _check_rate(number, name)
    return number


def probability(value: Any, name: str, notes: list[str] | None = None) -> Number:
    """Return a number from 0 to 1, or say that the one called `name` is none."""
    (number,) = embed([read_scalar(value, notes)])
    _check_probability(number, name)
    return number


def _check_rate(number: Number, name: str) -> None:
    if not is_real(number) or sign(number) <= 0:
        raise InputError(f"{name} must be above 0, but is {str(number)[:60]}.")


def _check_probability(number: Number, name: str) -> None:
    if not is_real(number) or sign(number) < 0 or sign(1 - number) < 0:
        raise InputError(f"{name} must be from 0 to 1, but is {str(number)[:60]}.")


def erlang(phases: Any, rate: Any, notes: list[str]) -> Explicit:
    """Return so many phases of one rate in series."""
    if isinstance(phases, bool) or not hasattr(phases, "__index__") or phases < 1:
        raise InputError("the number of phases must be a whole number, 1 or more.")
    if (count := operator.index(phases)) > limits.SPARSE_ORDER:
        raise LimitExceeded(f"the number of phases passes the limit of {limits.SPARSE_ORDER}.")
    return _series([positive(rate, "the rate", notes)] * count, [fmpq(1)] * (count - 1))


def hyperexponential(probabilities: Any, rates: Any, notes: list[str]) -> Explicit:
    """Return phases side by side."""
    speeds, weights = _read(rates, probabilities, 0, notes)
    if (total := sum(weights, fmpq(0))) != 1:
        raise InputError(f"the probabilities must sum to 1, but sum to {str(total)[:60]}.")
    return Explicit(weights, [{i: -rate} for i, rate in enumerate(speeds)])


def coxian(rates: Any, probabilities: Any, notes: list[str]) -> Explicit:
    """Return phases in series, each of which goes on to the next with its probability."""
    return _series(*_read(rates, probabilities, 1, notes))


def _read(
    rates: Any, probabilities: Any, fewer: int, notes: list[str]
) -> tuple[list[Number], list[Number]]:
    speeds = read_vector(rates, notes, "rates")
    empty = hasattr(probabilities, "__len__") and len(probabilities) == 0
    weights = [] if empty else read_vector(probabilities, notes, "probabilities")
    if len(weights) != len(speeds) - fewer:
        raise InputError(
            f"{len(speeds)} rates take {len(speeds) - fewer} probabilities, not {len(weights)}."
        )
    numbers, count = embed([*speeds, *weights]), len(speeds)
    for i, rate in enumerate(numbers[:count], 1):
        _check_rate(rate, f"rate {i}")
    for i, weight in enumerate(numbers[count:], 1):
        _check_probability(weight, f"probability {i}")
    return numbers[:count], numbers[count:]


def _series(rates: list[Number], onward: list[Number]) -> Explicit:
    rows = [{i: -rate} for i, rate in enumerate(rates)]
    for i, share in enumerate(onward):
        if share != 0:
            rows[i][i + 1] = rates[i] * share
    return Explicit([fmpq(1), *[fmpq(0)] * len(onward)], rows)
