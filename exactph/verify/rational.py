"""Check a rational PH certificate (see docs/certificates.md) with: python rational.py FILE"""

import json
import re
import sys
from decimal import Decimal
from fractions import Fraction
from functools import reduce
from math import gcd, lcm
from operator import add, mul
from typing import Any


def need(condition: Any, reason: str, error: type[Exception] = ValueError) -> None:
    if not condition:
        raise error(reason)  # a SyntaxError if the format is broken, a ValueError if a proof fails


def fields(value: Any, keys: str, optional: str = "") -> list[Any]:
    known = type(value) is dict and {*value} - {*optional.split()} == {*keys.split()}
    need(known, f"expected the keys: {keys}" + (optional and f" [{optional}]"), SyntaxError)
    return [value[key] for key in keys.split()]


def items(value: Any, n: int | None = None) -> list[Any]:
    need(type(value) is list and n in (None, len(value)), "no list, or wrong length", SyntaxError)
    return value


def count(n: Any, low: int, high: int) -> int:
    need(type(n) is int and low <= n <= high, f"{n!r:.20} is not in {low}..{high}", SyntaxError)
    return n


class Checker:
    # A subclass may replace these three to meter the work, or to compute in a number field.
    fold: Any = staticmethod(reduce)
    sign: Any = staticmethod(lambda value: value)  # only ever compared with 0
    spend: Any = staticmethod(lambda left, right: None)  # each of left times each of right is next

    def number(self, text: Any) -> Any:
        plain = re.fullmatch(r"-?[0-9]{1,100000}(/(?!0+$)[0-9]{1,100000})?", str(text))
        need(plain, f"{text!r:.40} is not a plain fraction", SyntaxError)
        return Fraction(*(int(Decimal(part)) for part in str(text).split("/")))  # of any length

    def integers(self, values: Any) -> tuple[list[int], int]:
        scale = self.fold(lcm, [v.denominator for v in values], 1)
        return [v.numerator * (scale // v.denominator) for v in values], scale

    def read(self, given: Any) -> None:
        alpha, A = fields(given, "alpha A", "atom_at_zero")
        self.atom, n = given.get("atom_at_zero", False), count(len(items(alpha)), 1, 10**5)
        need(type(self.atom) is bool, "atom_at_zero is neither true nor false", SyntaxError)
        if type(A) is list:
            cells = [[i, j, v] for i, row in enumerate(A) for j, v in enumerate(items(row, n))]
            A = {"order": len(A), "entries": cells}
        count(fields(A, "order entries")[0], n, n)
        self.alpha, self.rows = [*map(self.number, alpha)], [dict[int, Any]() for _ in alpha]
        for i, j, v in (items(entry, 3) for entry in items(A["entries"])):
            need(count(j, 0, n - 1) not in self.rows[count(i, 0, n - 1)], "A repeats", SyntaxError)
            self.rows[i][j] = self.number(v)
        self.exits = [-self.fold(add, row.values(), self.number(0)) for row in self.rows]

    def mass_is_right(self, mass: Any) -> bool:
        return not mass - 1 or (self.atom and self.sign(mass) > 0 > self.sign(mass - 1))

    def markovian(self) -> None:
        need(all(self.sign(v) >= 0 for v in self.alpha + self.exits), "alpha or -A1 is negative")
        need(self.mass_is_right(self.fold(add, self.alpha)), "the mass is not right")
        leaving, sources = [i for i, rate in enumerate(self.exits) if rate], dict[int, list[int]]()
        for i, j, v in ((i, *e) for i, row in enumerate(self.rows) for e in row.items() if e[1]):
            need(i == j or self.sign(v) > 0, "A is negative off its diagonal")
            sources.setdefault(j, []).append(i)
        leaving.extend(i for j in leaving for i in sources.pop(j, []))  # it grows as it is read
        need(len(set(leaving)) == len(self.rows), "a state cannot reach the exit")

    def numerator(self, D: list[Fraction]) -> list[Fraction]:
        """Horner's rule for D(A)(-A1). Seen through alpha it gives N, and then only zeros."""
        rows, vector = [(r, *self.integers(r.values())) for r in self.rows], self.exits
        rest, seen = D[:-1], list[Fraction]()
        while rest or (any(vector) and len(seen) < len(D) - 1 + len(rows)):
            c, (v, scale) = rest.pop() if rest else 0, self.integers(vector)
            self.spend([scale + max(map(abs, v))], (x for _, e, _ in rows for x in e))
            seen.append(self.fold(add, map(mul, self.alpha, vector)))
            image = [Fraction(sum(map(mul, e, (v[j] for j in r))), q * scale) for r, e, q in rows]
            vector = [y + c * a for y, a in zip(image, self.exits, strict=True)]
        need(not any(seen[len(D) - 1 :]), "the denominator does not fit the input's transform")
        return seen[len(D) - 2 :: -1]

    def phases(self, stage: Any) -> list[Any]:
        """Each phase's rate, and its returns as (steps back, product of the cycle's rates)."""
        if type(stage) is dict and "rates" in stage:
            rates = [*map(self.number, items(fields(stage, "rates returns")[0]))]
            returns = [(*items(e, 3)[:2], self.number(e[2])) for e in items(stage["returns"])]
        else:
            b, s = fields(stage, "length rate", "feedback")
            rates, z = [self.number(s)] * count(b, 1, 10**6), self.number(stage.get("feedback", 0))
            returns = [(b - 1, 0, z * rates[0])] if z else []
        forward, cycles = rates[:], [list[Any]() for _ in rates]
        for i, j, r in sorted(returns, key=lambda e: count(e[0], 1, len(rates) - 1)):
            forward[i] = self.fold(add, [forward[i], -r])
            cycles[i].append((i - count(j, 0, i - 1), self.fold(mul, forward[j:i], r)))
        need(all(self.sign(u) > 0 for u in forward), "a forward rate is not positive")
        need(all(self.sign(r) >= 0 for _, _, r in returns), "a return rate is negative")
        return [*zip(rates, cycles, strict=True)]

    def peel(self, N: list[int], D: list[int], phases: list[Any], prefix_at: int) -> None:
        """Take phases off the back of N/D. Positive factors are dropped, as only signs matter."""
        scale, owed = 1, dict[int, list[Any]]()
        for i, (rate, cycles) in reversed([*enumerate(phases)]):
            need(N[-1] == 0 or (N[-1] > 0 and i < prefix_at), f"weight {i} has the wrong sign")
            for back, product in cycles:
                owed.setdefault(i - back, []).append([product * Fraction(-c, scale) for c in N])
            m, w, (p, q) = D[-1] // (g := gcd(N[-1], D[-1])), N[-1] // g, rate.as_integer_ratio()
            self.spend([*N, scale], [m * q, m * p, max(map(abs, D))])
            N = [m * (q * a + p * b) - q * w * d for a, b, d in zip([0, *N], N, D, strict=False)]
            scale = scale * m * q if owed else 1
            if i in owed:
                parts = zip([Fraction(c, scale) for c in N], *owed.pop(i), strict=True)
                N, scale = self.integers([self.fold(add, part) for part in parts])
        need(not any(N), "the chain leaves a part of the transform over")

    def check(self, certificate: Any) -> None:
        version, given, claim, proof = fields(certificate, "format input claim proof")
        kind, order = fields(claim, "kind order")
        need(count(version, 1, 1) and kind == "representation", "the claim is no representation")
        self.read(given)
        if proof == {"kind": "given"}:
            need(count(order, 1, 10**18) == len(self.alpha), "the order is not that of the input")
            return self.markovian()
        kind, D, stages = fields(proof, "kind denominator stages", "prefix poles")
        D = [*map(self.number, items(D))]
        need(kind == "chain" and D[1:] and D[0] and D[-1] == 1, "no chain with a monic denominator")
        prefix = self.phases(proof["prefix"]) if "prefix" in proof else []
        phases = [phase for stage in items(stages) for phase in self.phases(stage)] + prefix
        need(count(order, 1, 10**18) == len(phases), "the lengths do not add up to the order")
        need(self.mass_is_right((N := self.numerator(D))[0] / D[0]), "the mass is not right")
        self.peel(self.integers(N)[0], self.integers(D)[0], phases, len(phases) - len(prefix))


if __name__ == "__main__":
    try:
        need(len(sys.argv) == 2, "give one certificate, as in: python rational.py FILE")
        with open(sys.argv[1], "rb") as file:  # an object that repeats a key is read as no object
            data = json.load(file, object_pairs_hook=lambda p: () if p[len(dict(p)) :] else dict(p))
        Checker().check(data)
    except (OSError, SyntaxError, ValueError, RecursionError) as error:
        sys.exit(f"Refused: {error}.")
    print(f"Proved: the input has a PH representation of order {data['claim']['order']}.")
