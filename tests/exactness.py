"""Checks of a result in plain SymPy, with none of the package's arithmetic."""

import mpmath
import sympy
from sympy.polys.matrices import DomainMatrix

POINTS = (sympy.Rational(1, 3), sympy.Integer(2), sympy.Rational(57, 7))


def is_zero(matrix):
    """Whether each entry is 0: exactly for fractions, and else to 40 digits."""
    return all(v == 0 if v.is_Rational else abs(v.evalf(60)) < 1e-40 for v in matrix)


def numbers(matrix):
    """The matrix itself if it holds fractions, and else to 60 digits."""
    return matrix if all(v.is_Rational for v in matrix) else matrix.evalf(60)


def transform(distribution, s):
    alpha, A = numbers(distribution.alpha), sympy.Matrix(numbers(distribution.A))
    shifted, exits = s * sympy.eye(A.rows) - A, -A * sympy.ones(A.rows, 1)
    if all(v.is_Rational for v in A):
        field = (DomainMatrix.from_Matrix(m).to_field() for m in (shifted, exits))
        return (alpha * DomainMatrix.lu_solve(*field).to_Matrix())[0]
    with mpmath.workdps(60):
        solution = mpmath.lu_solve(*(mpmath.matrix(m.evalf(60).tolist()) for m in (shifted, exits)))
        return sympy.expand((alpha * sympy.Matrix(solution.tolist()))[0])


def same_transform(first, second):
    return is_zero([transform(first, s) - transform(second, s) for s in POINTS])


def is_markovian(ph):
    alpha, A = numbers(ph.alpha), numbers(ph.A)
    sums = A * sympy.ones(A.rows, 1)
    return (
        all(weight >= 0 for weight in alpha)
        and all(rate >= 0 for (i, j), rate in A.todok().items() if i != j)
        and all(total <= 0 or is_zero([total]) for total in sums)
    )


def carries(W, source, target):
    """Whether A·W = W·B, α·W = β and W·1 = 1."""
    W, alpha, A, beta, B = map(numbers, (W, source.alpha, source.A, target.alpha, target.A))
    ones = W * sympy.ones(W.cols, 1) - sympy.ones(W.rows, 1)
    return all(is_zero(m.expand()) for m in (A * W - W * B, alpha * W - beta, ones))
