"""The classes ME and PH: friendly faces over a form and a transform."""

from __future__ import annotations

import operator
from functools import cached_property
from typing import Any, Self

import mpmath
import sympy
from flint import fmpq
from sympy import Expr, ImmutableMatrix

from exactph import limits
from exactph.distribution import certificates, closed
from exactph.distribution.chain import Chain
from exactph.distribution.forms import Explicit, Form, mapped
from exactph.distribution.realization import realization, staircase
from exactph.distribution.transform import Transform
from exactph.errors import InputError, LimitExceeded
from exactph.exact.embedding import embed
from exactph.exact.field import Number, is_real, sign, to_sympy
from exactph.exact.polynomials import evaluate
from exactph.exact.recurrences import resolvent
from exactph.exact.scalars import read_matrix, read_scalar, read_vector


class ME:
    """The function −αA·exp(Ax)·1, which `decide` may find to be a density.

    Entries are rational or algebraic, and given as numbers, text, NumPy or SymPy. With `exit` the
    function is α·exp(Ax)·exit. `normalize` divides it by its mass; `atom_at_zero` puts what its
    mass lacks of 1 at zero.

    >>> d = ME([2, -1], [[-1, 0], [0, -2]])
    >>> d.density(), d.moment(1)
    (2*exp(-x) - 2*exp(-2*x), 3/2)
    """

    form: Form
    notes: list[str]
    """What the user should know about how the input was read."""
    name: str | None = None
    atom_at_zero: bool = False

    def __init__(
        self,
        alpha: Any,
        A: Any,
        *,
        exit: Any = None,
        normalize: bool = False,
        atom_at_zero: bool = False,
    ) -> None:
        self.notes = []
        weights, rows = read_vector(alpha, self.notes), read_matrix(A, self.notes)
        if exit is None:
            self.form = Explicit.embedding(weights, rows)
        else:
            self._close(weights, rows, read_vector(exit, self.notes, "the exit vector"))
        self._finish(normalize, atom_at_zero)

    def _close(self, weights: list[Any], rows: list[dict[int, Any]], exits: list[Any]) -> None:
        if len(exits) != len(rows):
            size = len(rows)
            raise InputError(f"the exit vector has {len(exits)} entries, but A is {size} x {size}.")
        both = Explicit.embedding([*weights, *exits], [*rows, *[{}] * len(weights)])
        self.form = form = Explicit(both.alpha[: len(weights)], both.rows[: len(rows)])
        if (exits := both.alpha[len(weights) :]) != form.exits:
            self.transform = Transform(*resolvent(form.alpha, form.rows, exits))
            self.form = realization(self.transform)
            self.notes.append(
                "The exit vector is not -A·1, so alpha and A were replaced by a pair with the "
                "same density for which it is."
            )

    def _finish(self, normalize: bool, atom_at_zero: bool) -> None:
        if normalize and atom_at_zero:
            raise InputError("normalize and atom_at_zero exclude each other. Choose one.")
        self.atom_at_zero = bool(atom_at_zero)
        if normalize and (mass := self.mass) != 1:
            if mass == 0:
                raise InputError("the mass is 0, so it cannot be normalized.")
            form = self.form.explicit()
            self.form = Explicit([weight / mass for weight in form.alpha], form.rows)
            if "transform" in self.__dict__:
                self.transform = self.transform.times(1 / mass)
            self.notes.append("alpha was divided by the mass, so that it is 1.")

    @classmethod
    def from_density(
        cls, density: Any, *, normalize: bool = False, atom_at_zero: bool = False
    ) -> ME:
        """Return the distribution with this density, given as text or in SymPy."""
        from exactph.distribution.expressions import density_terms

        notes: list[str] = []
        transform = Transform.of_terms(density_terms(density, notes))
        return _realized(transform, notes, normalize, atom_at_zero)

    @classmethod
    def from_laplace(
        cls, laplace: Any, *, normalize: bool = False, atom_at_zero: bool = False
    ) -> ME:
        """Return the distribution whose density has this transform, given as text or in SymPy."""
        from exactph.distribution.expressions import laplace_fraction

        notes: list[str] = []
        transform = Transform.of_quotient(*laplace_fraction(laplace, notes))
        return _realized(transform, notes, normalize, atom_at_zero)

    @classmethod
    def from_moments(
        cls, moments: Any, *, normalize: bool = False, atom_at_zero: bool = False
    ) -> ME:
        """Return the distribution of degree n or less that has the moments m₁ … m₂ₙ₋₁.

        >>> ME.from_moments(["3/2", "7/2", "45/4"]).laplace()
        2/(s**2 + 3*s + 2)
        """
        notes: list[str] = []
        transform = Transform.of_moments(embed(read_vector(moments, notes, "moments")))
        return _realized(transform, notes, normalize, atom_at_zero)

    @classmethod
    def _of(cls, form: Form, like: ME | None = None, transform: Transform | None = None) -> Self:
        """Return a distribution in this form, with the name, notes and atom of `like`."""
        new = object.__new__(cls)
        new.form, new.notes = form, list(like.notes) if like else []
        if like:
            new.name, new.atom_at_zero = like.name, like.atom_at_zero
        if transform is not None:
            new.transform = transform
        return new

    @cached_property
    def transform(self) -> Transform:
        """The density's transform in lowest terms. Internal: use `laplace`."""
        form = self.form.explicit()
        return Transform(*resolvent(form.alpha, form.rows, form.exits))

    @cached_property
    def given(self) -> Explicit:
        """The pair that certificates name as their input. Internal."""
        return self.form if isinstance(self.form, Explicit) else realization(self.transform)

    @property
    def mass(self) -> Number:
        """The density's integral, if it converges. Internal: use `atom` or `laplace(0)`."""
        if isinstance(self.form, Explicit) and self.form.is_markovian:
            return sum(self.form.alpha, fmpq(0))
        return self.transform.mass

    @property
    def has_right_mass(self) -> bool:
        """Whether the mass is 1, or may be made 1 by the atom at zero. Internal."""
        mass = self.mass
        return mass == 1 or (self.atom_at_zero and sign(mass) > 0 and sign(1 - mass) > 0)

    @property
    def atom(self) -> Expr:
        """The probability of the value 0."""
        return to_sympy(1 - self.mass) if self.atom_at_zero else sympy.S.Zero

    @property
    def alpha(self) -> ImmutableMatrix:
        """The initial row vector."""
        return self.form.matrices[0]

    @property
    def A(self) -> ImmutableMatrix:
        """The matrix."""
        return self.form.matrices[1]

    @property
    def order(self) -> int:
        """The size of this representation."""
        return self.form.order

    @property
    def degree(self) -> int:
        """The size of a minimal representation."""
        return self.transform.degree

    def weight(self, i: int) -> Expr:
        """Return one entry of α, counted from 0, without building the rest."""
        if not -self.order <= (index := operator.index(i)) < self.order:
            raise IndexError("there is no such phase")
        return self.form.weight(index % self.order)

    def density(self, x: Any = None) -> Expr:
        """Return the density at a number or a SymPy expression; by default at the symbol x."""
        point = _argument(x, "x")
        return sympy.S.Zero if point.is_negative else closed.density(self.transform, point)

    def laplace(self, s: Any = None) -> Expr:
        """Return E[exp(−sX)] at a number or a SymPy expression; by default at the symbol s."""
        point, transform = _argument(s, "s"), self.transform
        if not (point.is_number and point.is_algebraic):
            above = closed.polynomial_in(transform.numerator, point)
            return self.atom + above / closed.polynomial_in(transform.denominator, point)
        *numbers, place = embed([*transform.coefficients, point])
        split = transform.numerator.degree() + 1
        if (below := evaluate(numbers[split:], place)) == 0:
            raise InputError(f"{point} is a pole of the transform.")
        return self.atom + to_sympy(evaluate(numbers[:split], place) / below)

    def moment(self, k: int) -> Expr:
        """Return E[X^k]."""
        if not hasattr(k, "__index__") or k < 0:
            raise InputError("the order of a moment must be a whole number, 0 or more.")
        if k > limits.EXPONENT:
            raise LimitExceeded(f"the order of the moment passes the limit of {limits.EXPONENT}.")
        return to_sympy(self.transform.moments(int(k) + 1)[-1]) + (self.atom if k == 0 else 0)

    def minimal(self) -> ME:
        """Return a real representation of the least order."""
        form: Explicit | None = None
        if isinstance(self.form, Explicit) and self.order <= limits.DENSE_ORDER:
            values = [*self.form.alpha, *(v for row in self.form.rows for v in row.values())]
            ready = self.order == self.degree and all(map(is_real, values))
            form = self.form if ready else staircase(self.form).form
        return ME._of(form or realization(self.transform), self, self.transform)

    def to_mpmath(self, dps: int = 15) -> tuple[Any, Any]:
        """Return α, as a row, and A in mpmath matrices, each entry good to `dps` digits."""
        if not hasattr(dps, "__index__") or dps < 1:
            raise InputError("dps must be a positive whole number.")
        with mpmath.workdps(dps):
            enclosures = self.form.enclosures(mpmath.mp.prec + 8)
            weights, rows = mapped(lambda ball: +mpmath.mpmathify(ball.mid()), enclosures)
            matrix = mpmath.matrix(self.order)
            for i, row in enumerate(rows):
                for j, value in row.items():
                    matrix[i, j] = value
            return mpmath.matrix([weights]), matrix

    def to_numpy(self) -> tuple[Any, Any]:
        """Return α and A in NumPy arrays. A Markovian pair stays Markovian in floating point."""
        from exactph.distribution.rounding import to_numpy

        return to_numpy(self.form)

    def __repr__(self) -> str:
        order = self.order if self.order < 10**30 else "above 10**30"
        return f"<{type(self).__name__} of order {order}>"


class PH(ME):
    """An ME whose representation is a Markov chain: the time until that chain is absorbed."""

    steps: Any = None
    """What each of the five steps did, for a result of `to_ph`."""

    def _finish(self, normalize: bool, atom_at_zero: bool) -> None:
        super()._finish(normalize, atom_at_zero)
        if defect := self.form.explicit().defect:
            raise InputError(f"this is no Markov chain: {defect}. Use to_ph(ME(alpha, A)).")
        if not self.has_right_mass:
            raise InputError(f"alpha sums to {to_sympy(self.mass)}, not 1. {MASS_REMEDIES}")

    @property
    def certificate(self) -> certificates.Certificate:
        """The proof that this chain has the distribution of the input, for `exactph.verify`."""
        form = self.form
        proof = certificates.chain_proof(form) if isinstance(form, Chain) else {"kind": "given"}
        claim = {"kind": "representation", "order": self.order}
        return certificates.certificate(self.given, self.atom_at_zero, claim, proof)


MASS_REMEDIES = (
    "If it was rounded, pass --normalize (normalize=True). If a mass below 1 leaves the rest at "
    "zero, pass --atom-at-zero (atom_at_zero=True)."
)


def _realized(transform: Transform, notes: list[str], normalize: bool, atom_at_zero: bool) -> ME:
    distribution = ME._of(realization(transform), transform=transform)
    distribution.notes = notes
    distribution._finish(normalize, atom_at_zero)
    return distribution


def _argument(value: Any, symbol: str) -> Expr:
    if value is None:
        return sympy.Symbol(symbol)
    if isinstance(value, Expr) and not value.is_Float:
        return value
    return to_sympy(read_scalar(value))
