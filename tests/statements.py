"""Judge what a small certificate states, with none of exactph: matrices, in 150 digits.

The verifier works on transforms and principal parts. This works on the derivatives of the density
at 0, alpha A^k (-A1), and on the matrices themselves. It is a judge for tests and proves nothing.
"""

import json
from functools import cache, cached_property
from pathlib import Path

import mpmath
import sympy
from flint import acb, acb_mat, ctx, fmpz_poly

mp = mpmath.mp.clone()
mp.dps = 150
TINY = mp.mpf(10) ** -45
SAMPLES = {
    path.stem: json.loads(path.read_text(encoding="utf-8"))
    for path in sorted((Path(__file__).parent / "data" / "format-1").glob("*.json"))
}


@cache
def number(text):
    real, imaginary = (mp.mpf(part) for part in sympy.N(sympy.S(text), 160).as_real_imag())
    return mp.mpc(real, imaginary) if imaginary else real


class Input:
    def __init__(self, text):
        given = json.loads(text)
        self.atom, self.order = given.get("atom_at_zero"), len(given["alpha"])
        self.alpha = mp.matrix([[*map(number, given["alpha"])]])
        self.A = mp.zeros(self.order)
        rows = given["A"]
        if isinstance(rows, dict):
            entries = rows["entries"]
        else:
            entries = [(i, j, v) for i, row in enumerate(rows) for j, v in enumerate(row)]
        for i, j, v in entries:
            self.A[i, j] = number(v)
        self.exits = -self.A * mp.ones(self.order, 1)

    def derivatives(self, count):
        result, vector = [], self.exits
        for _ in range(count):
            result.append((self.alpha * vector)[0])
            vector = self.A * vector
        return result

    @cached_property
    def transform(self):
        """The shortest recurrence of the derivatives gives D, and with it N; highest term first."""
        m = self.derivatives(2 * self.order + 1)
        for d in range(self.order, 0, -1):
            hankel = mp.matrix([m[i : i + d] for i in range(d)])
            if abs(mp.det(hankel)) > TINY**2:
                D = [1, *[*mp.lu_solve(hankel, -mp.matrix(m[d : 2 * d]))][::-1]]
                return [mp.fdot(D[: k + 1], m[k::-1]) for k in range(d)], D
        return [0], [1]

    @cached_property
    def poles(self):
        D = fmpz_poly([int(mp.nint(mp.re(c) * 2**480)) for c in self.transform[1][::-1]])
        with ctx.workprec(500):
            roots = [mp.mpc(p.real.mid(), p.imag.mid()) for p, _ in D.complex_roots()]
        return [p.real if abs(p.imag) < TINY else p for p in roots]

    def moment(self, k):
        N, D = ([*p[::-1], 0, 0] for p in self.transform)
        series = []
        for j in range(k + 1):
            series.append((N[j] - mp.fdot(series, D[j:0:-1])) / D[0])
        return (-1) ** k * mp.factorial(k) * series[k].real

    @cached_property
    def balls(self):
        return [acb_mat(matrix.tolist()) for matrix in (self.alpha, self.A, self.exits)]

    def density(self, x, derivative=0):
        alpha, A, exits = self.balls
        with ctx.workprec(200):
            return mp.mpf((alpha * (A * acb(x)).exp() * A**derivative * exits)[0, 0].real.mid())

    def grid(self, start, end, steps):
        return [self.density(start + mp.mpf(end - start) * k / steps) for k in range(1, steps + 1)]

    def is_right(self, mass):
        return abs(mass - 1) < TINY or bool(self.atom and TINY < mass < 1)

    def decay(self):
        """The size of the real pole that is strictly right of all others, or None."""
        poles = self.poles
        top = max((p for p in poles if not p.imag), default=None)
        beaten = top is None or any(p.imag and p.real > top - TINY for p in poles)
        return None if beaten else -top


read_input = cache(Input)


def is_true(certificate):
    """Whether the claim of a well-formed certificate holds, for the reason that it gives."""
    d = read_input(json.dumps(certificate["input"]))
    claim, proof = certificate["claim"], certificate["proof"]
    if proof["kind"] == "given":
        return claim.get("order", d.order) == d.order and _is_markovian(d)
    if any(abs(mp.im(c)) > TINY for c in d.derivatives(2 * d.order)):
        return False
    unstable = any(p.real > -TINY for p in d.poles)
    if unstable or claim.get("reason") == "unstable":
        return unstable and (claim.get("reason") == "unstable" or claim["kind"] == "bound")
    if claim.get("reason") == "mass":
        return abs(d.moment(0) - number(proof["mass"])) < TINY and not d.is_right(d.moment(0))
    judge = {"representation": _is_represented, "verdict": _is_verdict, "bound": _is_bound}
    return d.is_right(d.moment(0)) and judge[claim["kind"]](d, claim, proof)


def _is_markovian(d):
    n = d.order
    rates = [*d.alpha, *d.exits, *(d.A[i, j] for i in range(n) for j in range(n) if i != j)]
    if any(mp.im(v) or v < -TINY for v in rates) or not d.is_right(sum(d.alpha)):
        return False
    return sympy.Matrix(d.A.tolist()).rank() == n if n < 5 else all(d.A[i, i] for i in range(n))


def _is_verdict(d, claim, proof):
    match claim["status"], claim["reason"]:
        case "not-a-distribution", "negative-density":
            return number(proof["x"]) >= 0 and d.density(number(proof["x"])) < 0
        case "not-phase-type", "dominant-eigenvalue":
            return d.decay() is None
        case "not-phase-type", "density-zero":
            low, high = map(number, proof["between"])
            return 0 < low < high and d.decay() is not None and _least(d, low, high) < 10**-12
        case "phase-type", None:
            return d.decay() is not None and min(d.grid(0, 4, 100) + d.grid(4, 100, 24)) > 0
    return False


def _least(d, low, high):
    for _ in range(8):
        values, step = d.grid(low, high, 20), (high - low) / 20
        k = values.index(min(values))
        low, high = low + k * step, min(high, low + (k + 2) * step)
    return min(values)


def _is_bound(d, claim, proof):
    n = int(claim["order"])
    if proof["kind"] == "degree":
        return n < len(d.transform[1])
    if proof["kind"] == "variance":
        return (n - 1) * (d.moment(2) * d.moment(0) / d.moment(1) ** 2 - 1) < 1 - TINY
    if d.decay() is None:
        return False
    if proof["kind"] == "angle":
        slopes = [abs(p.imag) / (-p.real - d.decay()) for p in d.poles if p.imag]
        return any(slope > mp.cot(mp.pi / (n - 1)) + TINY for slope in slopes)
    x = number(proof["x"])
    return x > 0 and x * (d.density(x, 1) / d.density(x) + d.decay()) > n - 2 + TINY


def _is_represented(d, claim, proof):
    """Solve w G^k (-G1) = alpha A^k (-A1), which is triangular, and look at w and G."""
    prefix = [proof["prefix"]] if "prefix" in proof else []
    G = []
    for stage in proof["stages"] + prefix:
        G += _rows(len(G), *_phases(d, stage, proof))
    n = len(G)
    rates = [v for i, row in enumerate(G) for j, v in row.items() if j != i]
    if n != int(claim["order"]) or min(rates) < 0 or not all(G[i][i + 1] for i in range(n)):
        return False
    weights, vector = [0] * n, [0] * (n - 1) + [G[-1][n]]
    for k, wanted in enumerate(d.derivatives(n + d.order)):
        rest = wanted.real - mp.fdot(weights, vector)
        if k < n:
            weights[n - 1 - k] = rest / vector[n - 1 - k]
        elif abs(rest) > TINY * max(map(abs, vector)):
            return False
        vector = [mp.fdot((v, vector[j]) for j, v in row.items() if j < n) for row in G]
    silent = weights[n - int(prefix[0]["length"]) :] if prefix else []
    return min(weights) > -TINY and all(w < TINY for w in silent)


def _phases(d, stage, proof):
    if "rates" in stage:
        return [*map(number, stage["rates"])], [(i, j, number(r)) for i, j, r in stage["returns"]]
    b = int(stage["length"])
    if "pole" in stage:
        listed = proof["poles"][stage["pole"]]
        near = mp.mpc(number(listed["re"]), number(listed["im"]))
        pole = min(d.poles, key=lambda p: abs(p - near))
        radius = pole.imag / mp.sin(2 * mp.pi / b) if pole.imag else 0
        rate = radius * mp.cos(2 * mp.pi / b) - pole.real
        feedback = (radius / rate) ** b
    else:
        rate, feedback = number(stage["rate"]), number(stage.get("feedback", 0))
    return [rate] * b, [(b - 1, 0, feedback * rate)] if feedback else []


def _rows(first, rates, returns):
    rows = [{first + i: -rate, first + i + 1: rate} for i, rate in enumerate(rates)]
    for i, j, r in returns:
        rows[i][first + j] = rows[i].get(first + j, 0) + r
        rows[i][first + i + 1] -= r
    return rows
