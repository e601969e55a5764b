"""Merge the block of a pair into the loop of a slower real pole, one pair after another.

A merged loop has as many phases as poles, so each merger saves all that the block had beyond two.
The problems stay small, which lets this work where one loop for all poles is beyond floating
point: at high degree, and on stiff input. All poles must be simple.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from math import pi, tan

from exactph.construct.smallest.budget import Budget
from exactph.construct.smallest.frame import Frame
from exactph.construct.smallest.layouts import Layout
from exactph.construct.smallest.model import BEYOND_FLOATS, Model, Outflow
from exactph.construct.smallest.pieces import Piece, cost, joined
from exactph.construct.smallest.plans import spread
from exactph.construct.smallest.rounding import binary, inside, pruned, rows_of
from exactph.distribution.chain import Chain
from exactph.distribution.stages import Block, Run
from exactph.distribution.transform import Transform
from exactph.distribution.weights import Modes
from exactph.exact.balls import precision
from exactph.exact.field import sign
from exactph.exact.poles import Pole
from exactph.progress import announce

_MARGIN = 1e-4
_HOSTS = 4  # loops tried for each pair
_LARGEST = 27  # poles in one loop
_BITS = (10, 18, 30, 48)


def merged(monocyclic: Chain, most: int, budget: Budget) -> Chain | None:
    """Return a proved chain of at most `most` phases, if merging leads to one."""
    transform = monocyclic.transform
    pairs = [pole for pole in transform.poles if not pole.is_real]
    stages = [stage for stage in monocyclic.stages[::-1] if isinstance(stage, Block | Run)]
    tail = sum(stage.length for stage in stages if isinstance(stage, Run))
    if any(pole.multiplicity > 1 for pole in transform.poles) or transform.degree + tail > most:
        return None
    with precision(2 * transform.spectrum.bits + 8 * monocyclic.order):
        with budget.paying(Budget(0.6 * budget.left)) as part:
            pieces = [Piece.of(stage) for stage in stages]
            for pair in pairs * 2:  # a loop that has grown may take a pair that it refused
                announce(f"merging blocks at order {_order(pieces)}")
                pieces = next(_mergers(transform, pieces, pair, part), pieces)
        if _order(pieces) > most:
            return None
        announce(f"proving order {_order(pieces)}")
        with budget.paying(Budget(budget.left / 2)) as part:
            for place, piece in enumerate(pieces):
                if len(piece.poles) > 1:
                    pieces = _solved(transform, pieces, place, part, prune=True) or pieces
    return joined(transform, pieces, budget)


def _order(pieces: list[Piece]) -> int:
    return sum(len(piece.rows) for piece in pieces)


def _degree(poles: tuple[Pole, ...]) -> int:
    return sum(1 if pole.is_real else 2 for pole in poles)


def _mergers(
    transform: Transform, pieces: list[Piece], pair: Pole, budget: Budget
) -> Iterator[list[Piece]]:
    """Yield chains with the pair in another piece, which stands where either of the two stood."""
    own = next((k for k, piece in enumerate(pieces) if piece.poles == (pair,)), None)
    if own is None:
        return
    hosts = [k for k, piece in enumerate(pieces) if _may_host(piece.poles, pair)]
    hosts.sort(key=lambda k: (len(pieces[k].poles), abs(k - own)))
    for host in hosts[: _HOSTS - 1] + hosts[_HOSTS - 1 :][-1:]:
        for place, other in [(host, own), (own, host)][: 1 if abs(host - own) == 1 else 2]:
            trial = list(pieces)
            trial[place] = Piece((), (*pieces[host].poles, pair))
            del trial[other]
            if found := _solved(transform, trial, place - (other < place), budget):
                yield found


def _may_host(poles: tuple[Pole, ...], pair: Pole) -> bool:
    """Test what a loop with a phase for each pole needs: their angles, and their second moment."""
    size = _degree(poles) + 2
    if not poles or not poles[0].is_real or size > _LARGEST:
        return False
    offsets = [pole.ball() - poles[0].ball() for pole in (*poles[1:], pair)]
    first, second = (sum((z**k).real for z in offsets) * 2 for k in (1, 2))
    within = offsets[-1].imag * tan(pi / size) < -offsets[-1].real
    return bool(within and size * second > first**2)


def _solved(
    transform: Transform, pieces: list[Piece], place: int, budget: Budget, prune: bool = False
) -> list[Piece] | None:
    """Find rows for the poles of one piece, so that all weights of the chain are positive."""
    if not budget:
        return None
    budget.spend(cost(transform, pieces[:place]) + 40 * transform.degree * len(pieces[place].poles))
    outflow = _passed(transform, pieces[:place], Outflow(Modes.of(transform), 0))
    if outflow is None:
        return None
    poles = pieces[place].poles
    with suppress(*BEYOND_FLOATS):
        piece = _piece(Model(transform, Layout((poles,)), outflow), budget, prune)
        if piece is not None:
            rest = [piece, *pieces[place + 1 :]]
            budget.spend(cost(transform, rest))
            return [*pieces[:place], *rest] if _passed(transform, rest, outflow) else None
    return None


def _passed(transform: Transform, pieces: list[Piece], outflow: Outflow) -> Outflow | None:
    """Return the flow into some pieces, if their weights seem positive."""
    flow, behind = outflow
    for piece in pieces:
        weights, flow = piece.peel(flow)
        if not all(weight > 0 for weight in weights[max(0, transform.flatness - behind) :]):
            return None
        behind += len(weights)
    return Outflow(flow, behind)


def _piece(model: Model, budget: Budget, prune: bool) -> Piece | None:
    for start in spread(model):
        if (plan := inside(model, start, _MARGIN, budget)) is not None:
            frame = Frame(model, pruned(model, plan, _MARGIN, budget) if prune else plan)
            for bits in _BITS if prune else _BITS[-1:]:
                piece = Piece(tuple(rows_of(frame, 0, binary, bits)), model.layout.loops[0]).aimed()
                if all(sign(value) > 0 for value in piece.rows[-1].returns.values()):
                    return piece
    return None
