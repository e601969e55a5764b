"""The proofs of verdicts and of bounds."""

from typing import Any

from sympy import Poly

from exactph import limits
from exactph.verify.field import Exact, Field, coefficients
from exactph.verify.intervals import Imprecise, Interval, Intervals, divide, prove_positive
from exactph.verify.positivity import Term, evaluate, prove_on_range
from exactph.verify.rational import count, need
from exactph.verify.reading import within
from exactph.verify.transform import Pole, Transform


def check_variance(transform: Transform, order: int) -> None:
    """Given X > 0, (order - 1) * variance < mean^2."""
    mass, first, second = transform.series(3)  # the moments are -first and 2 * second
    margin = first * first * order - 2 * second * mass * (order - 1)
    need(transform.field.sign(margin) > 0, "the variance does not need that many phases")


class Claims:
    """The proofs that list the poles, at one precision. A method's arguments are a proof's keys."""

    def __init__(self, transform: Transform, at: Intervals, listed: Any, order: int) -> None:
        self.transform, self.field, self.at, self.order = transform, transform.field, at, order
        self.poles = transform.poles(at, listed)
        self.density = [pole.term() for pole in self.poles]

    def unstable(self, pole: int) -> None:
        """A pole has a real part of at least 0."""
        named = self._pole(pole)
        if not named.is_real:
            self._not_left_of(named, None, "the pole is unstable")
        elif coefficients(self.transform.D)[0] or 0 not in named.place:  # else it is the pole 0
            prove_positive(named.place, "the pole is unstable")

    def mass(self, mass: Any) -> None:
        """The input is stable, and its mass is as listed and not right."""
        self._stable()
        computed = self.transform.mass()
        need(self.field.number(mass) == computed, "the listed mass is not that of the input")
        need(not self.field.mass_is_right(computed), "the mass is right")

    def negative(self, x: Any) -> None:
        """The input is stable, and its density is negative at `x`."""
        self._stable()
        prove_positive(-evaluate(self.at, self.density, self._point(x, 0)), "f(x) < 0")

    def dominant(self, pole: int) -> None:
        """The input is stable, and no real pole lies right of a complex one."""
        self._stable()
        pair = self._pole(pole)
        need(not pair.is_real, "the pole that is to spoil dominance is real")
        for other in self.poles:
            if other.is_real:
                self._not_left_of(pair, other.place, "no real pole lies right of the complex one")

    def zero(self, factor: Any, cofactor: Any, between: Any) -> None:
        """The density has a factor that changes its sign."""
        self._decay()
        at, field = self.at, self.field
        terms, g = [], []
        for c, power, r in factor:
            c, power, r = field.number(c), within(power, limits.DEGREE, "powers"), field.number(r)
            need(field.is_real(c) and field.is_real(r), "the factor is not real")
            terms.append((c, power, r))
            monomial = [at.zero] * power + [field.enclose(at, c).real]
            g.append(Term(field.enclose(at, r).real, monomial))
        a, b = between
        need(field.rational(a) < field.rational(b), "the interval of the zero is empty")
        product = evaluate(at, g, self._point(a, 1)) * evaluate(at, g, self._point(b, 1))
        prove_positive(-product, "the factor changes its sign")
        N, D = _product_transform(field, terms, cofactor)
        same = field.times(N, self.transform.D) == field.times(D, self.transform.N)
        need(same, "the density is not the product of the factor and the cofactor")

    def positivity(self, beyond: Any) -> None:
        """The dominant term outweighs the others from `beyond` on, and f > 0 up to there."""
        at, X, decay = self.at, self._point(beyond, 1), self._decay()
        *lower, lead = self.density[0].polynomial
        margin = lead - sum(_shortfall(c) * X ** (j - len(lower)) for j, c in enumerate(lower))
        for pole, (q, polynomial) in zip(self.poles[1:], self.density[1:], strict=True):
            gap = -q.real - decay
            for j, c in enumerate(polynomial, -len(lower)):
                peak = divide(j, gap)  # x^j exp(-gap x) falls from here on
                x = at.iv.mpf([max(X.a, peak.a), max(X.b, peak.b)])
                margin -= (_shortfall(c) if pole.is_real else abs(c)) * x**j * at.exp(-gap * x)
        prove_positive(margin, "the dominant term outweighs the others beyond the listed point")
        start = self.field.enclose_real(at, self.transform.N)[-1]
        for j in range(self.transform.flatness):
            start /= j + 1
        cells, zero = 2 ** (at.bits * 3 // 4), (self.transform.flatness, start)
        prove_on_range(at, self.density, cells, (X / cells).b, "the density is positive", zero)

    def angle(self, pole: int) -> None:
        """A pole lies outside the sector that a chain of order - 1 phases can reach."""
        decay, place = self._decay(), self._pole(pole).place
        need(self.order >= 3, "the angle of a pole proves no bound below 3")
        need(self.at.is_complex(place), "the pole that is to need a cycle is real")
        point = self.at.turn(self.at.pi / (self.order - 1))
        margin = place.imag * point.imag - (-place.real - decay) * point.real
        prove_positive(margin, "the pole's angle needs that many phases")

    def increase(self, x: Any) -> None:
        """The density rises more steeply at `x` than one of order - 1 phases can."""
        at, decay, x = self.at, self._decay(), self._point(x, 1)
        # With g = f exp(decay x), f'/f + decay is g'/g, in which nothing large cancels.
        g = [Term(q + decay if k else at.zero, p) for k, (q, p) in enumerate(self.density)]
        slopes = [Term(q, [q * c for c in p]) for q, p in g]
        slopes += [Term(q, [j * c for j, c in enumerate(p)][1:]) for q, p in g]
        prove_positive(value := evaluate(at, g, x), "f(x) > 0")
        margin = x * evaluate(at, slopes, x) - (self.order - 2) * value
        prove_positive(margin, "the density's increase needs that many phases")

    def _pole(self, index: int) -> Pole:
        return self.poles[count(index, 0, len(self.poles) - 1)]

    def _point(self, text: Any, least_sign: int) -> Interval:
        x = self.field.rational(text)
        need(x > 0 if least_sign else x >= 0, "a listed point is not on the positive axis")
        return self.at.fraction(x)

    def _stable(self) -> None:
        for pole in self.poles:
            prove_positive(-pole.place.real, "the input is stable")

    def _decay(self) -> Interval:
        """Prove that the first pole is real, negative and strictly dominant; return its size."""
        self._stable()
        first = self._pole(0)
        need(first.is_real, "the first pole is not real")
        for pole in self.poles[1:]:
            prove_positive(first.place - pole.place.real, "the first pole is strictly dominant")
        return -first.place

    def _not_left_of(self, pole: Pole, line: Interval | None, statement: str) -> None:
        lead = pole.place.real - (0 if line is None else line)
        need(lead.b >= 0, f"it is false that {statement}")
        if lead.a < 0 and not self.transform.level_with(self.at, pole.place, line):
            raise Imprecise(statement)


def _shortfall(c: Interval) -> Interval:
    """Enclose max(0, -c)."""
    return (abs(c) - c) / 2


def _product_transform(
    field: Field, terms: list[tuple[Exact, int, Exact]], cofactor: Any
) -> tuple[Poly, Poly]:
    """The transform of h(x) * sum(c x^i exp(r x)), where `cofactor` is the transform of h."""
    above, below = (
        field.polynomial([*map(field.number, cofactor[key])])
        for key in ("numerator", "denominator")
    )
    need(above.degree() < below.degree(), "the cofactor is not strictly proper")
    within(below.degree(), limits.DEGREE, "the degree")
    derivatives = [(above, below)]
    N, D = field.polynomial([]), field.polynomial([field.domain.one])
    for c, power, r in terms:
        while len(derivatives) <= power:
            p, q = derivatives[-1]
            top = field.times(p, q.diff()) - field.times(p.diff(), q)
            derivatives.append(_lowest(field, top, field.times(q, q)))
        p, q = derivatives[power]
        field.spend(coefficients(q), [r] * q.degree() ** 2)
        p, q = p.shift(-r).mul_ground(c), q.shift(-r)
        N, D = _lowest(field, field.times(N, q) + field.times(p, D), field.times(D, q))
    return N, D


def _lowest(field: Field, N: Poly, D: Poly) -> tuple[Poly, Poly]:
    common = field.gcd(N, D)
    within(D.degree() - common.degree(), 4 * limits.DEGREE, "the degree of a product")
    return N.exquo(common), D.exquo(common)
