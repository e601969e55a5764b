"""`verify`: check a certificate and say what it proves. docs/certificates.md gives the format."""

import hashlib
import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from exactph import limits
from exactph.errors import InputError, LimitExceeded
from exactph.verify.claims import Claims
from exactph.verify.field import Field
from exactph.verify.leaves import NumberField
from exactph.verify.rational import fields, need
from exactph.verify.reading import Meter, expect, plain, read
from exactph.verify.stages import Blocks, check_chain
from exactph.verify.transform import Transform

__all__ = ["Outcome", "read", "verify"]

# For each kind of proof: the status and reason or the kind of claim that it proves, its other
# keys, and what is said of the input.
_PROOFS: dict[str, tuple[Any, str, str]] = {
    "positivity": (
        ("phase-type", None),
        "poles beyond",
        "is phase-type: its density is positive on (0, oo) and one real pole dominates",
    ),
    "unstable": (
        ("not-a-distribution", "unstable"),
        "poles pole",
        "is not a distribution: it has a pole whose real part is not negative",
    ),
    "mass": (
        ("not-a-distribution", "mass"),
        "poles mass",
        "is not a distribution: its mass is {mass}",
    ),
    "negative": (
        ("not-a-distribution", "negative-density"),
        "poles x",
        "is not a distribution: its density is negative at x = {x}",
    ),
    "dominant": (
        ("not-phase-type", "dominant-eigenvalue"),
        "poles pole",
        "is not phase-type: no real pole lies right of all its complex poles",
    ),
    "zero": (
        ("not-phase-type", "density-zero"),
        "poles factor cofactor between",
        "is not phase-type: its density vanishes at some x > 0",
    ),
    "degree": ("bound", "", "by its degree"),
    "variance": ("bound", "", "by its variance"),
    "angle": ("bound", "poles pole", "by the angle of a pole"),
    "increase": ("bound", "poles x", "by the increase of its density at x = {x}"),
}


@dataclass(frozen=True)
class Outcome:
    """Whether a certificate holds, which is also its truth value, and what it proves or why not.

    | `refusal` | The certificate |
    | --- | --- |
    | None | proves its claim |
    | "malformed" | cannot be read, or breaks the format |
    | "limit" | cannot be checked within the limits |
    | "false" | has a step that fails; its claim may still be true |
    """

    ok: bool
    reason: str
    refusal: Literal["malformed", "limit", "false"] | None = None

    def __bool__(self) -> bool:
        return self.ok


def verify(certificate: dict[str, Any] | str | bytes | Path) -> Outcome:
    """Check a certificate, given as a dict, as JSON text or as a `pathlib.Path`.

    An accepted claim is true. A refusal says that this certificate does not prove its claim within
    the limits, and not that the claim is false. Bad certificates are refused and never raise.

    >>> given = {"alpha": ["1", "0"], "A": [["-1", "1"], ["0", "-2"]]}
    >>> claim = {"kind": "bound", "order": 2}
    >>> certificate = {"format": 1, "input": given, "claim": claim, "proof": {"kind": "degree"}}
    >>> print(verify(certificate).reason)
    The input alpha = [1, 0], A = [[-1, 1], [0, -2]] (order 2, degree 2) has no PH representation
    with fewer than 2 phases, by its degree.
    >>> verify('{"format": 2}').refusal
    'malformed'
    """
    try:
        if isinstance(certificate, Path):
            with certificate.open("rb") as file:
                certificate = file.read(limits.FILE_BYTES + 1)
        data = plain(read(certificate) if isinstance(certificate, str | bytes) else certificate)
        return Outcome(True, _check(data))
    except (InputError, SyntaxError, OSError) as error:
        return Outcome(False, _refused(error), "malformed")
    except LimitExceeded as error:
        return Outcome(False, _refused(error), "limit")
    except (RecursionError, MemoryError):
        return Outcome(False, _refused("it is too large or too deeply nested"), "limit")
    except ValueError as error:
        return Outcome(False, _refused(error), "false")


def _refused(cause: object) -> str:
    return f"The certificate is refused: {str(cause).rstrip('.')}."


def _check(data: Any) -> str:
    version = data.get("format", 1) if type(data) is dict else 1
    expect(version == 1 and version is not True, "this version of exactph reads format 1 only")
    _, given, claim, proof = fields(data, "format input claim proof", "field")
    for part in (claim, proof):
        expect(type(part) is dict and type(part.get("kind")) is str, "claim and proof need a kind")
    exact = claim["kind"] == "representation" and proof["kind"] in ("given", "chain")
    if exact and "field" not in data:
        Meter().check(data)
        return f"{_name(given)} {_represented(claim, proof)}."
    field = NumberField(data["field"]) if "field" in data else Field()
    field.read(given)
    if proof["kind"] == "given":
        return f"{_name(given)} {_check_given(field, claim, proof)}."
    transform = Transform(field)
    if proof["kind"] not in ("unstable", "mass"):
        need(field.mass_is_right(transform.mass()), "the mass is not right")
    # A short certificate has no use for a great precision, and a false one is refused sooner.
    bits = min(limits.VERIFY_BITS, max(2048, 4 * len(json.dumps(data))))
    if claim["kind"] == "representation":
        statement = _check_representation(transform, claim, proof, bits)
    else:
        statement = _check_verdict_or_bound(transform, claim, proof, bits)
    return f"{_name(given, transform.degree)} {statement}."


def _check_given(field: Field, claim: Any, proof: Any) -> str:
    fields(proof, "kind")
    field.markovian()
    if claim == {"kind": "verdict", "status": "phase-type", "reason": None}:
        return "is phase-type: it is itself Markovian"
    kind, order = fields(claim, "kind order")
    need(kind == "representation", "the proof does not fit the claim")
    need(field.long_count(order) == len(field.rows), "the order is not that of the input")
    return _represented(claim, proof)


def _check_representation(transform: Transform, claim: Any, proof: Any, bits: int) -> str:
    order = transform.field.long_count(fields(claim, "kind order")[1])
    if proof["kind"] == "chain":
        check_chain(transform, proof, order)
    else:
        need(proof["kind"] == "blocks", "the proof does not fit the claim")
        transform.field.refine(Blocks(transform, proof, order).check, bits)
    return _represented(claim, proof)


def _check_verdict_or_bound(transform: Transform, claim: Any, proof: Any, bits: int) -> str:
    field, kind, order = transform.field, proof["kind"], 0
    need(kind in _PROOFS, "the proof does not fit the claim")
    proves, keys, statement = _PROOFS[kind]
    _, *values = fields(proof, f"kind {keys}")
    if claim["kind"] == proves == "bound":
        order = field.long_count(fields(claim, "kind order")[1])
        phases = _short(claim["order"])
        statement = f"has no PH representation with fewer than {phases} phases, {statement}"
    else:
        fits = (
            claim["kind"] == "verdict" and tuple(fields(claim, "kind status reason")[1:]) == proves
        )
        need(fits, "the proof does not fit the claim")
    if kind == "degree":
        need(order <= transform.degree, "the degree is below the bound")
    elif kind == "variance":
        mass, first, second = transform.series(3)  # the moments are -first and 2 * second
        margin = first * first * order - 2 * second * mass * (order - 1)
        need(field.sign(margin) > 0, "the variance does not need that many phases")
    else:
        poles, *rest = values
        field.refine(lambda at: getattr(Claims(transform, at, poles, order), kind)(*rest), bits)
    need(kind != "mass" or not field.mass_is_right(transform.mass()), "the mass is right")
    return statement.format(x=_short(proof.get("x")), mass=_short(proof.get("mass")))


def _represented(claim: Any, proof: Any) -> str:
    if proof["kind"] == "given":
        return f"is itself a PH representation of order {claim['order']}"
    return f"has the PH representation of order {_short(claim['order'])} that the stages describe"


def _name(given: Any, degree: int | None = None) -> str:
    """Name the input by its entries if they are short, and else by their digest."""
    text = f"alpha = {json.dumps(given['alpha'])}, A = {json.dumps(given['A'])}".replace('"', "")
    if len(text) > 200 or type(given["A"]) is dict:
        canonical = json.dumps(given, sort_keys=True, separators=(",", ":"))
        text = f"with SHA-256 digest {hashlib.sha256(canonical.encode()).hexdigest()}"
    facts = [f"order {len(given['alpha'])}", *[f"degree {degree}"] * (degree is not None)]
    facts += ["any missing mass at 0"] * given.get("atom_at_zero", False)
    return f"The input {text} ({', '.join(facts)})"


def _short(value: Any) -> str:
    text = json.dumps(value).strip('"')
    return text if len(text) <= 60 else f"{text[:25]}...{text[-25:]} ({len(text)} characters)"
