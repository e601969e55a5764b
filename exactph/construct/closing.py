"""Turn blocks with irrational parameters into one loop of fractions with the same poles.

Let P be the characteristic polynomial of the blocks in series, and p₀, p₁, … those of their last
0, 1, … phases. Returns from the last phases to the first change P into P − Σ cⱼpⱼ. If the blocks'
poles make up a rational polynomial F, any rational parameters give rational cⱼ for which F divides
that: expand P mod F in the pⱼ. It remains to make them nonnegative. At the true parameters they
are all 0, so Newton's method moves the parameters to where they are small and positive, and
rounding there keeps them so.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from flint import acb, arb, ctx, fmpq, fmpq_poly

from exactph.distribution.stages import Block, Loop, Run
from exactph.exact.balls import midpoint, precision, simplest_between
from exactph.exact.field import real_ball
from exactph.exact.polynomials import power_mod

_NEWTON_STEPS = 60


@dataclass
class _Moving:
    """A block on its way from the true parameters. Without a pole it is a run that stays put."""

    length: int
    rate: Any
    feedback: Any
    pole: acb | None
    target: Any = None  # the value that (1 + s/rate)^length − feedback should have at the pole

    @property
    def is_pair(self) -> bool:
        return self.pole is not None and not self.pole.imag.is_zero()

    def slope(self) -> acb:
        """Return the derivative in s of the block's polynomial, at its pole."""
        assert self.pole is not None
        return self.length * (1 + self.pole / self.rate) ** (self.length - 1) / self.rate

    def move(self) -> None:
        """Take a step towards the target."""
        assert self.pole is not None
        if not self.is_pair:
            self.rate = (self.pole.real / (self.target.real - 1)).mid()
            return
        miss = (1 + self.pole / self.rate) ** self.length - self.target
        self.rate = (self.rate * (1 + miss.imag / (self.slope() * self.pole).imag)).mid()
        self.feedback = ((1 + self.pole / self.rate) ** self.length - self.target).real.mid()

    def rounded(self, share: arb) -> Run | None:
        """Return short fractions that miss the target by no more than this share of it."""
        assert self.pole is not None
        slack = abs(self.target) * share
        rate = _near(self.rate, slack * self.rate / abs(self.slope() * self.pole))
        if rate is None or not self.is_pair:
            return None if rate is None else Run(1, rate)
        feedback = _near(((1 + self.pole / rate) ** self.length - self.target).real, slack)
        return None if feedback is None else Run(self.length, rate, feedback)


def _near(value: arb, slack: arb) -> fmpq | None:
    if not (value.is_finite() and slack.is_finite() and value > slack):
        return None
    return simplest_between(midpoint(value - slack), midpoint(value + slack))


def close(span: Sequence[Block | Run], factor: fmpq_poly, smallness: int, bits: int) -> Loop | None:
    """Return a rational loop, as long as `span`, that has the roots of `factor` as eigenvalues.

    The blocks of `span` have each root once. Their eigenvalues move by about 2^−smallness of the
    distances between the poles, which `bits` bits resolve. None means that this was too far.
    """
    spread = 4 * factor.degree() + bits - 64
    with precision(bits + smallness + spread):
        blocks = [_start(stage) for stage in span]
        moving = [block for block in blocks if block.pole is not None]
        _aim(blocks, factor.degree(), arb(1))
        chance = (arb(2) ** -smallness / max(_reach(block, moving) for block in moving)).mid()
        share = arb(0.25)
        for block in moving:
            block.target *= chance
            block.move()
        for _ in range(_NEWTON_STEPS):
            former = [block.target for block in moving]
            _aim(blocks, factor.degree(), chance)
            for block in moving:
                block.move()
            change = max(
                abs(1 - old / b.target).mid() for old, b in zip(former, moving, strict=True)
            )
            if not change < 1:
                return None
            while change < share and share > arb(2) ** -ctx.prec:
                runs = [
                    b.rounded(share) if b.pole is not None else s
                    for b, s in zip(blocks, span, strict=True)
                ]
                if all(isinstance(run, Run) for run in runs) and (loop := _loop(runs, factor)):
                    return loop
                share = share * max(share, arb(2) ** -6).mid()
    return None


def _start(stage: Block | Run) -> _Moving:
    if isinstance(stage, Run):
        return _Moving(stage.length, real_ball(stage.rate), arb(0), None)
    rate, radius = stage.circle()
    return _Moving(
        stage.length, rate.mid(), ((radius / rate) ** stage.length).mid(), stage.pole.ball()
    )


def _aim(blocks: list[_Moving], degree: int, chance: arb) -> None:
    """Set each target so that P = chance·Σ pⱼ at the block's pole, all scaled by their rates."""
    for block in blocks:
        if block.pole is None:
            continue
        pole = block.pole if block.is_pair else block.pole.real
        others = trailing = arb(1)
        total, count = arb(0), degree
        for other in reversed(blocks):
            step = 1 + pole / other.rate
            value = step**other.length - other.feedback if other.length > 1 else step
            if count > 0:
                term = trailing
                for _ in range(min(count, other.length)):
                    total, term = total + term, term * step
                trailing, count = trailing * value, count - other.length
            if other is not block:
                others = others * value
        block.target = (chance * total / others).mid()


def _reach(block: _Moving, blocks: list[_Moving]) -> arb:
    """Return how far the target moves the block's eigenvalue, over the room that it has."""
    pole = block.pole
    assert pole is not None
    neighbours = [other.pole for other in blocks if other is not block and other.pole is not None]
    neighbours.append(pole.conjugate() if block.is_pair else acb(0))
    return (abs(block.target / block.slope()) / min(abs(pole - n).mid() for n in neighbours)).mid()


def _loop(runs: Sequence[Any], factor: fmpq_poly) -> Loop | None:
    """Return the runs closed by the returns that make `factor` divide, if those are nonnegative."""
    degree = factor.degree()
    trailing: list[fmpq_poly] = []
    whole = fmpq_poly([1])
    for run in reversed(runs):
        line = fmpq_poly([run.rate, 1])
        trailing += [whole * line**k for k in range(min(run.length, degree - len(trailing)))]
        power = line**run.length if run.length <= degree else power_mod(line, run.length, factor)
        whole = whole * (power - run.feedback * run.rate**run.length)
        if len(trailing) == degree:
            whole %= factor
    rates = [run.rate for run in runs for _ in range(run.length)]
    back: list[dict[int, fmpq]] = [{} for _ in rates]
    for j in reversed(range(degree)):
        closing, phase = whole[j], len(rates) - 1 - j
        whole -= closing * trailing[j]
        if phase == 0:
            rates[0] -= closing
        elif closing < 0:
            return None
        elif closing:
            back[phase][0] = closing
    first = 0
    for run in runs:
        last = first + run.length - 1
        if run.feedback:
            back[last][first] = back[last].get(first, 0) + run.feedback * run.rate**run.length
        first = last + 1
    return _generator(rates, back)


def _generator(rates: list[fmpq], back: list[dict[int, fmpq]]) -> Loop | None:
    """Scale the matrix with these entries and ones above the diagonal so that its rows sum to 0."""
    scales, returns = [fmpq(1)], []
    for i, (rate, entries) in enumerate(zip(rates, back, strict=True)):
        flows = {j: entry * scales[j] for j, entry in sorted(entries.items())}
        returns += [(i, j, flow / scales[i]) for j, flow in flows.items()]
        scales.append(rate * scales[i] - sum(flows.values()))
        if scales[-1] <= 0:
            return None
    return Loop(tuple(rates), tuple(returns))
