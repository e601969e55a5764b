"""Seeded representations, and their values by the matrix exponential, for several test files."""

import random
from fractions import Fraction

import mpmath
import sympy

from exactph import ME, PH


def random_chain(seed, order, fill=0.6, mass=1):
    """Return (alpha, A) of a Markov chain, in lists."""
    rng = random.Random(seed)
    rows = [[rng.randint(1, 9) * (rng.random() < fill) for _ in range(order)] for _ in range(order)]
    for i, row in enumerate(rows):
        row[i] -= sum(row) + rng.randint(1, 4)
    weights = [rng.randint(i == 0, 3) for i in range(order)]
    return [Fraction(w, sum(weights)) * mass for w in weights], rows


def random_ph(seed, order, mass=1):
    return PH(*random_chain(seed, order, mass=mass), atom_at_zero=mass != 1)


def sparse(rows):
    """Return the sparse form of a matrix that is given as one dictionary for each row."""
    entries = [[i, j, value] for i, row in enumerate(rows) for j, value in row.items()]
    return {"order": len(rows), "entries": entries}


def queue(order, up, down):
    """Return the time that a queue of this capacity takes to empty, from one customer."""
    rows = [{i - 1: down, i: -up - down, i + 1: up} for i in range(order)]
    del rows[0][-1]
    rows[-1] = {order - 2: down, order - 1: -down}
    return PH([1] + [0] * (order - 1), sparse(rows))


def disguised(distribution, seed):
    """Return a similar representation, and the matrix that links the given one to it."""
    rng, order = random.Random(seed), distribution.order
    change = sympy.Matrix(order, order, lambda i, j: rng.randint(-1, 1) + 9 * (i == j))
    change = sympy.diag(*(1 / total for total in change * sympy.ones(order, 1))) * change
    return ME(distribution.alpha * change, change.inv() * distribution.A * change), change


def by_expm(alpha, A, x, dps=60):
    """Return the density, the distribution function and the survival function at x."""
    with mpmath.workdps(dps):
        row, matrix = (
            mpmath.matrix(m.evalf(dps).tolist()) for m in (sympy.Matrix(alpha), sympy.Matrix(A))
        )
        state = (row if row.rows == 1 else row.T) * mpmath.expm(matrix * mpmath.mpf(x))
        alive = sum(state)
        return {"pdf": -sum(state * matrix).real, "cdf": 1 - alive.real, "sf": +alive.real}
