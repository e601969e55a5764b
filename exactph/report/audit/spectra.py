"""Eigenvalues with their multiplicities, and their pairing with a printed list."""

from __future__ import annotations

from flint import acb_poly, fmpq, fmpq_mat, fmpq_poly

from exactph import limits
from exactph.distribution.chain import Chain
from exactph.distribution.closed import Jordan
from exactph.distribution.forms import Explicit
from exactph.distribution.me import ME
from exactph.errors import LimitExceeded
from exactph.exact.balls import Unresolved, precision, refine
from exactph.exact.field import Number, complex_ball
from exactph.exact.matrices import multiply
from exactph.exact.polynomials import Poly, gcd, norm, polynomial, square_free_parts
from exactph.exact.roots import Conjugates, Root, factors_of
from exactph.report.audit.printed import Printed
from exactph.report.audit.values import Value, agrees

_IRRATIONAL_ORDER = 40


def eigenvalues(distribution: ME) -> list[Value]:
    """Return the eigenvalues of this representation's matrix."""
    form = distribution.form
    if isinstance(form, Jordan):
        return roots(distribution.transform.denominator)
    if form.order > limits.DENSE_ORDER:
        raise LimitExceeded(f"the order passes the limit of {limits.DENSE_ORDER} for dense work.")
    if isinstance(form, Chain) and form.in_field is None:
        raise LimitExceeded("the entries of the matrix span too large a number field.")
    return roots(_characteristic(form.explicit()))


def _characteristic(form: Explicit) -> Poly:
    """Return the characteristic polynomial; past the rationals, by Faddeev and LeVerrier."""
    matrix = form.dense()
    fractions = [[value for value in row if isinstance(value, fmpq)] for row in matrix]
    if all(len(row) == form.order for row in fractions):
        return fmpq_mat(fractions).charpoly()
    if form.order > _IRRATIONAL_ORDER:
        raise LimitExceeded(f"the order passes {_IRRATIONAL_ORDER}, with irrational entries.")
    coefficients: list[Number] = [fmpq(1)]
    product = form.dense()
    for k in range(1, form.order + 1):
        coefficients.append(-sum((row[i] for i, row in enumerate(product)), fmpq(0)) / k)
        for i, row in enumerate(product):
            row[i] += coefficients[-1]
        product = multiply(matrix, product)
    return polynomial(reversed(coefficients))


def roots(poly: Poly) -> list[Value]:
    """Return each root as often as it occurs, by falling real part. `poly` need not be real."""
    found = [
        value
        for part, times in square_free_parts(poly)
        for conjugates, _ in factors_of(norm(part))
        for root in _among(conjugates, gcd(part, fmpq_poly(conjugates.polynomial)))
        for value in [Value.of_root(root)] * times
    ]
    with precision(128):  # the order only serves the reader
        return sorted(found, key=lambda v: (-float(v.ball().real), -float(v.ball().imag)))


def _among(conjugates: Conjugates, factor: Poly) -> list[Root]:
    def attempt() -> list[Root]:
        balls = acb_poly([complex_ball(c) for c in factor.coeffs()])
        found = [root for root in conjugates.roots() if balls(root.ball()).contains(0)]
        if len(found) != factor.degree():
            raise Unresolved("which conjugates are eigenvalues")
        return found

    return refine(attempt)


def unpaired(printed: list[Printed], values: list[Value]) -> tuple[list[Printed], list[Value]]:
    """Return what is left of the two lists when as many as possible are paired.

    A rounded number may fit several values, so an earlier pair gives way where it can.
    """
    fits = [[j for j, value in enumerate(values) if agrees(value, entry)] for entry in printed]
    partner: dict[int, int] = {}

    def pair(i: int, tried: set[int]) -> bool:
        for j in sorted(fits[i], key=partner.__contains__):
            if j not in tried:
                tried.add(j)
                if j not in partner or pair(partner[j], tried):
                    partner[j] = i
                    return True
        return False

    left = [entry for i, entry in enumerate(printed) if not pair(i, set())]
    return left, [value for j, value in enumerate(values) if j not in partner]
