"""Teach `pickle` and `copy` the FLINT types that they do not know. Importing this does it."""

import copyreg
from typing import Any

from flint import acb, acb_poly, arb, arb_poly, fmpq_mat, fmpq_poly, fmpz_poly


def _ball(ball: Any) -> tuple[Any, ...]:
    if not ball.is_finite():
        return arb, (float("nan"),)
    return arb, (ball.mid().man_exp(), ball.rad().man_exp())


def _polynomial(poly: Any) -> tuple[Any, ...]:
    return type(poly), (poly.coeffs(),)


_REDUCERS: dict[type, Any] = {
    arb: _ball,
    acb: lambda ball: (acb, (ball.real, ball.imag)),
    fmpq_mat: lambda matrix: (fmpq_mat, (matrix.nrows(), matrix.ncols(), matrix.entries())),
    **dict.fromkeys((fmpz_poly, fmpq_poly, arb_poly, acb_poly), _polynomial),
}
for _type, _reducer in _REDUCERS.items():
    if _type not in copyreg.dispatch_table:
        copyreg.pickle(_type, _reducer)
