"""Find a fraction at which a density is negative, and make it a simple one."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from flint import acb, arb, ctx, fmpq

from exactph.distribution.transform import Transform
from exactph.exact.balls import (
    Unresolved,
    binary_exponent,
    midpoint,
    precision,
    refine,
    simplest_between,
    strict_sign,
)
from exactph.exact.exponential import ExpPoly
from exactph.exact.poles import Pole
from exactph.exact.positivity import Cover

_SCALES = [*range(40), 48, 64, 96, 128, 192, 256, 512, 1024, 2048, 4096]
_TROUGHS_AT_A_SCALE = 8
_TROUGHS_FAR_OUT = 2_000
_NEAR_INTERVALS = 1_500


def time_scale(transform: Transform) -> fmpq:
    """Return a power of two near the time scale of the rightmost pole."""
    with precision(64):
        return fmpq(2) ** -binary_exponent(transform.poles[0].ball().abs_upper())


def along(transform: Transform, factor: fmpq) -> fmpq:
    """Return the first negative point of a geometric sequence, towards 0 or ∞, that has one."""

    def attempt() -> fmpq:
        function, x = transform.function().levelled(), time_scale(transform)
        for _ in range(ctx.prec):
            if function(x) < 0:
                return x
            x *= factor
        raise Unresolved("where the density is negative")

    return refine(attempt, transform.spectrum.bits + 64)


def among_waves(transform: Transform, waves: list[Pole]) -> fmpq | None:
    """Look for a negative value when oscillating terms never die out; None proves nothing."""
    bits = transform.spectrum.bits + 192
    scale = time_scale(transform)
    near = Cover([(fmpq(0), 64 * scale)], transform.flatness, budget=_NEAR_INTERVALS)
    near.advance(lambda: transform.function().levelled(), bits)
    if near.negative is not None:
        return near.negative
    plan = [(k, _TROUGHS_AT_A_SCALE) for k in _SCALES] + [(64, _TROUGHS_FAR_OUT // len(waves))]
    for exponent, count in plan:
        with precision(bits + exponent):
            function = transform.function().levelled()
            for wave in waves:
                index = transform.poles.index(wave)
                for x in _troughs(function, index, scale * 2**exponent, count):
                    if function(x) < 0:
                        return x
    return None


def _troughs(function: ExpPoly, index: int, start: fmpq, count: int) -> Iterator[fmpq]:
    """Yield the points after `start` where one term is lowest."""
    term = function.terms[index]
    frequency, turn = term.exponent.imag, 2 * arb.pi()
    phase = (-term.coefficient(acb(arb(start))).mid()).arg()
    first = midpoint((start * frequency + phase) / turn).floor() + 1
    for k in range(count):
        yield midpoint(((first + k) * turn - phase) / frequency)


def simplest(x: fmpq, holds: Callable[[fmpq], bool]) -> fmpq:
    """Return a short fraction near x > 0 for which `holds` is true, or else x."""
    for bits in (1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 96, 128, 192, 256):
        spread = x / 2**bits
        if holds(candidate := simplest_between(x - spread, x + spread)):
            return candidate
    return x


def witness(transform: Transform, x: fmpq) -> tuple[fmpq, arb]:
    """Return a short positive fraction near `x` where the density is negative, and its value."""
    if x == 0:
        x = along(transform, fmpq(1, 2))

    def attempt() -> tuple[fmpq, arb]:
        function = transform.function()
        strict_sign(function(x))
        point = simplest(x, lambda y: function(y) < 0)
        if (value := function(point)).rel_accuracy_bits() < 24:
            raise Unresolved("the density's value")
        return point, value

    return refine(attempt, transform.spectrum.bits + 64)
