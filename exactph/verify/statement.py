"""Say in words what an accepted certificate proves, and about which input."""

import hashlib
import json
from typing import Any

_STAGES = "has the PH representation of order {order} that the stages describe"
_BOUND = "has no PH representation of order below {order}, by "
_STATEMENTS = {
    "given": "is phase-type: it is itself a PH representation",
    "chain": _STAGES,
    "blocks": _STAGES,
    "positivity": "is phase-type: its density is positive on (0, oo) and one real pole dominates",
    "unstable": "is not a distribution: it has a pole whose real part is not negative",
    "mass": "is not a distribution: its mass is {mass}",
    "negative": "is not a distribution: its density is negative at x = {x}",
    "dominant": "is not phase-type: no real pole lies right of all its complex poles",
    "zero": "is not phase-type: its density vanishes between x = {low} and x = {high}",
    "degree": _BOUND + "its degree",
    "variance": _BOUND + "its variance",
    "angle": _BOUND + "the angle of a pole",
    "increase": _BOUND + "the increase of its density at x = {x}",
}


def statement(certificate: Any) -> str:
    """Return the sentence for a certificate that has been accepted."""
    proof = certificate["proof"]
    low, high = proof.get("between", (None, None))
    values = {**certificate["claim"], **proof, "low": low, "high": high}
    shown = {key: _short(value) for key, value in values.items() if type(value) in (str, int)}
    return f"{_name(certificate['input'])} {_STATEMENTS[proof['kind']].format_map(shown)}."


def _name(given: Any) -> str:
    """Name the input by its entries if they are short, and else by their digest."""
    text = f"alpha = {json.dumps(given['alpha'])}, A = {json.dumps(given['A'])}".replace('"', "")
    if len(text) > 200 or type(given["A"]) is dict:
        canonical = json.dumps(given, sort_keys=True, separators=(",", ":"))
        text = f"with SHA-256 digest {hashlib.sha256(canonical.encode()).hexdigest()}"
    atom = ", any missing mass at 0" if given.get("atom_at_zero") else ""
    return f"The input {text} (order {len(given['alpha'])}{atom})"


def _short(value: str | int) -> str:
    text = json.dumps(value).strip('"')
    return text if len(text) <= 60 else f"{text[:25]}...{text[-25:]} ({len(text)} characters)"
