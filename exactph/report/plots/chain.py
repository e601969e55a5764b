"""The state diagram: a series in rows, and any other chain round a ring."""

from __future__ import annotations

from cmath import exp, pi
from typing import Any

from exactph.extras import require
from exactph.report.plots import style
from exactph.report.plots.diagram import Diagram, Node
from exactph.report.plots.listing import Listing
from exactph.report.plots.style import Axes, counted, number

_RADIUS, _HALF_BOX = 0.22, 0.5
_STEP, _ROW = 0.62, 1.75  # the length of an arrow, and the height of a row
_LETTER = 0.135  # the size of text, in the diagram's own units
_LARGEST_TEXT = 10
_MOST_LABELLED = 14  # edges of a ring


class _Pen:
    """Draws within `corners`, where a point is a complex number; text scales with the picture."""

    def __init__(self, ax: Axes, low: complex, high: complex) -> None:
        self.ax, self._patches = ax, require("matplotlib.patches")
        (width, height), size, centre = style.inches(ax), high - low, (low + high) / 2
        unit = min(width / size.real, height / size.imag, _LARGEST_TEXT / 72 / _LETTER)
        self.points = 72 * unit * _LETTER
        ax.set_xlim(centre.real - width / unit / 2, centre.real + width / unit / 2)
        ax.set_ylim(high.imag - height / unit, high.imag)
        ax.set_aspect("equal", anchor="N")
        ax.set_axis_off()

    def text(self, at: complex, text: str, colour: str = style.INK, **look: Any) -> None:
        look = {"ha": "center", "va": "center", "parse_math": False, **look}
        self.ax.text(at.real, at.imag, text, color=colour, fontsize=self.points, **look)

    def arrow(self, start: complex, end: complex, colour: str = style.INK, bend: float = 0) -> None:
        arrow = self._patches.FancyArrowPatch(
            (start.real, start.imag),
            (end.real, end.imag),
            arrowstyle="-|>",
            connectionstyle=f"arc3,rad={bend}",
            mutation_scale=self.points,
            shrinkA=0,
            shrinkB=0,
            color=colour,
            linewidth=self.points / 10,
        )
        self.ax.add_patch(arrow)

    def node(self, at: complex, node: Node) -> None:
        look = {"facecolor": "#eaf3f9", "edgecolor": style.INK, "linewidth": self.points / 10}
        if node.length == 1:
            self.ax.add_patch(self._patches.Circle((at.real, at.imag), _RADIUS, **look))
            self.text(at, number(node.first) if node.first < 10**4 else "")
            return
        corner, size = at - complex(_HALF_BOX, _RADIUS), (2 * _HALF_BOX, 2 * _RADIUS)
        self.ax.add_patch(self._patches.Rectangle((corner.real, corner.imag), *size, **look))
        rate = "unequal rates" if node.rate is None else f"rate {number(node.rate, 3, 7)}"
        length = number(node.length, 2, 6)
        self.text(at, f"{length} phases\n{rate}" if len(length) < 8 else f"×{length}\n{rate[5:]}")

    def end(self, at: complex) -> None:
        self.ax.add_patch(self._patches.Circle((at.real, at.imag), 0.07, color=style.INK))


def draw_chain(ax: Axes, diagram: Diagram, found: Listing) -> None:
    """Draw the phases with their rates in black, and their initial weights in blue or red."""
    fate = {True: "A Markov chain", False: "No Markov chain", None: "Signs not settled"}
    lead = diagram.factor[0] if diagram.factor else 0
    lines = [f"{fate[found.works]}: {counted(found.size + lead, 'phase')}"]
    if diagram.factor:
        lines.append(f"After Erlang({lead}, {number(diagram.factor[1])}), it enters here:")
    key = "Arrows carry rates; coloured ones, initial weights"
    if diagram.groups is None and len(diagram.edges) > _MOST_LABELLED:
        key = "Inner rates are left out; coloured arrows carry initial weights"
    boxes = any(node.length > 1 for node in diagram.nodes)
    style.headline(ax, lines[0], key + " (of a box, in all)" * boxes, *lines[1:])
    (_draw_ring if diagram.groups is None else _draw_series)(ax, diagram)


def _half(node: Node) -> float:
    return _RADIUS if node.length == 1 else _HALF_BOX


def _rows(diagram: Diagram, width: float) -> list[complex]:
    """Return the nodes' centres in rows of about this width, keeping each stage in one row."""
    places: list[complex] = []
    x, y = 0.0, 0.0
    for size in diagram.groups or []:
        nodes = diagram.nodes[len(places) : len(places) + size]
        if x and x + sum(2 * _half(node) + _STEP for node in nodes) > width:
            x, y = 0.0, y - _ROW
        for node in nodes:
            places.append(complex(x + _half(node), y))
            x += 2 * _half(node) + _STEP
    return places


def _corners(diagram: Diagram, places: list[complex]) -> tuple[complex, complex]:
    right = max(at.real + _half(node) for at, node in zip(places, diagram.nodes, strict=True))
    return complex(-0.45, places[-1].imag - 0.95), complex(right + _STEP + 0.25, 0.8)


def _draw_series(ax: Axes, diagram: Diagram) -> None:
    width, height = style.inches(ax)

    def unit(places: list[complex]) -> tuple[float, float]:
        low, high = _corners(diagram, places)
        fits = min(width / (high - low).real, height / (high - low).imag)
        return min(fits, _LARGEST_TEXT / 72 / _LETTER), low.imag

    places = max((_rows(diagram, half / 2) for half in range(6, 80)), key=unit)
    pen, nodes = _Pen(ax, *_corners(diagram, places)), diagram.nodes
    for k, (at, node) in enumerate(zip(places, nodes, strict=True)):
        pen.node(at, node)
        _enter(pen, at + _RADIUS * 1j, 1j, node)
        if node.has_cycle:
            ends = (at + complex(side * (_HALF_BOX - 0.12), -_RADIUS) for side in (1, -1))
            _feed_back(pen, *ends, depth=0.2, rate=node.feedback)
        if node.exit is not None:
            _leave(pen, at, node, 1 if k == len(nodes) - 1 else -1j)
    returns = sorted((edge for edge in diagram.edges if edge[1] < edge[0]), key=lambda e: e[0])
    for (i, j), rate in diagram.edges.items():
        if j < i:
            level = [edge for edge in returns if j <= edge[0] <= i].index((i, j))
            ends = (places[k] - _RADIUS * 1j for k in (i, j))
            _feed_back(pen, *ends, depth=0.2 + 0.22 * level, rate=rate)
        else:
            _go_on(pen, places[i] + _half(nodes[i]), places[j] - _half(nodes[j]), rate)


def _go_on(pen: _Pen, start: complex, end: complex, rate: Any) -> None:
    pen.arrow(start, start + _STEP)
    pen.text(start + complex(_STEP / 2, 0.12), number(rate, 3, 7))
    if start.imag != end.imag:
        pen.text(start + _STEP + 0.12, "…")
        pen.text(end - 0.35, "…")
        pen.arrow(end - 0.23, end)


def _feed_back(pen: _Pen, start: complex, end: complex, depth: float, rate: Any) -> None:
    pen.arrow(start, end, bend=-2 * depth / abs(end - start))
    if rate is not None:
        pen.text((start + end) / 2 - (depth + 0.1) * 1j, number(rate))


def _enter(pen: _Pen, edge: complex, outward: complex, node: Node) -> None:
    """Draw the initial weight as an arrow that ends at `edge`."""
    text = number(node.weight)
    if text != "0" or node.has_negative:
        colour = style.RED if node.has_negative else style.BLUE
        note = "some < 0\n" if node.has_negative and node.length > 1 else ""
        pen.arrow(edge + 0.25 * outward, edge, colour)
        _beyond(pen, edge + 0.28 * outward, outward, note + text, colour)


def _leave(pen: _Pen, at: complex, node: Node, outward: complex) -> None:
    edge = _edge(at, node, outward)
    if outward == 1:
        _go_on(pen, edge, edge, node.exit)
        pen.end(edge + _STEP + 0.07)
    else:
        pen.arrow(edge, edge + 0.25 * outward)
        pen.end(edge + 0.32 * outward)
        _beyond(pen, edge + 0.43 * outward, outward, number(node.exit), style.INK)


def _beyond(pen: _Pen, at: complex, outward: complex, text: str, colour: str) -> None:
    across = "left" if outward.real > 0.3 else "right" if outward.real < -0.3 else "center"
    up = "bottom" if outward.imag > 0.3 else "top" if outward.imag < -0.3 else "center"
    pen.text(at, text, colour, ha=across, va=up)


def _edge(at: complex, node: Node, outward: complex) -> complex:
    """Return where a ray from a node's centre leaves it."""
    if node.length == 1:
        return at + _RADIUS * outward
    return at + outward / max(abs(outward.real) / _HALF_BOX, abs(outward.imag) / _RADIUS)


def _draw_ring(ax: Axes, diagram: Diagram) -> None:
    nodes, count = diagram.nodes, len(diagram.nodes)
    radius = max(1.0, count * (0.1 + max(map(_half, nodes)) / 2.5))
    turns = [-exp(-2j * pi * k / count) for k in range(count)]
    corner = complex(radius + 1.5, radius * max(abs(turn.imag) for turn in turns) + 0.9)
    pen = _Pen(ax, -corner, corner)
    for turn, node in zip(turns, nodes, strict=True):
        pen.node(radius * turn, node)
        _enter(pen, _edge(radius * turn, node, turn * exp(0.55j)), turn * exp(0.55j), node)
        if node.exit is not None:
            _leave(pen, radius * turn, node, turn * exp(-0.55j))
    is_labelled = len(diagram.edges) <= _MOST_LABELLED
    for (i, j), rate in diagram.edges.items():
        along = (turns[j] - turns[i]) / abs(turns[j] - turns[i])
        bend = 0.12 if (j, i) in diagram.edges else 0.0
        start = _edge(radius * turns[i], nodes[i], along * exp(-3j * bend))
        end = _edge(radius * turns[j], nodes[j], -along * exp(3j * bend))
        pen.arrow(start, end, style.INK if is_labelled else style.GREY, bend)
        if is_labelled:
            at = start + (end - start) * (0.35 - 0.455j * bend)
            pen.text(at, number(rate), bbox={"color": "white", "pad": 0.5})
