"""`verify`: check a certificate and say what it proves. docs/certificates.md gives the format."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from exactph import limits
from exactph.errors import InputError, LimitExceeded
from exactph.verify.claims import Claims, check_variance
from exactph.verify.field import Field
from exactph.verify.leaves import NumberField
from exactph.verify.rational import need
from exactph.verify.reading import Meter, expect, read
from exactph.verify.shape import conform
from exactph.verify.stages import Blocks, check_chain, check_denominator
from exactph.verify.statement import statement
from exactph.verify.transform import Transform

# The claims that each kind of proof can show: a kind of claim, or a status with its reason.
_SHOWS: dict[str, list[Any]] = {
    "given": ["representation", ("phase-type", None)],
    "chain": ["representation"],
    "blocks": ["representation"],
    "positivity": [("phase-type", None)],
    "unstable": [("not-a-distribution", "unstable")],
    "mass": [("not-a-distribution", "mass")],
    "negative": [("not-a-distribution", "negative-density")],
    "dominant": [("not-phase-type", "dominant-eigenvalue")],
    "zero": [("not-phase-type", "density-zero")],
    "degree": ["bound"],
    "variance": ["bound"],
    "angle": ["bound"],
    "increase": ["bound"],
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
    The input alpha = [1, 0], A = [[-1, 1], [0, -2]] (order 2) has no PH representation
    of order below 2, by its degree.
    >>> verify('{"format": 2}').refusal
    'malformed'
    """
    try:
        if isinstance(certificate, Path):
            with certificate.open("rb") as file:
                certificate = file.read(limits.FILE_BYTES + 1)
        data = conform(read(certificate) if isinstance(certificate, str | bytes) else certificate)
        _check(data)
    except (InputError, SyntaxError, OSError) as error:
        return Outcome(False, _refused(error), "malformed")
    except LimitExceeded as error:
        return Outcome(False, _refused(error), "limit")
    except (RecursionError, MemoryError):
        return Outcome(False, _refused("it is too large or too deeply nested"), "limit")
    except ValueError as error:
        return Outcome(False, _refused(error), "false")
    return Outcome(True, statement(data))


def _refused(cause: object) -> str:
    return f"The certificate is refused: {str(cause).rstrip('.')}."


def _check(data: Any) -> None:
    """Return if the certificate proves its claim, and else raise the reason."""
    claim, proof = data["claim"], data["proof"]
    claimed = (claim["status"], claim["reason"]) if "status" in claim else claim["kind"]
    expect(any(claimed in shown for shown in _SHOWS.values()), "the verdict is of no known kind")
    need(claimed in _SHOWS[proof["kind"]], "the proof does not fit the claim")
    if _is_for_the_rational_checker(data):
        Meter().check(data)
        return
    field = NumberField(data["field"]) if "field" in data else Field()
    field.read(data["input"])
    order = field.long_count(claim["order"]) if "order" in claim else None
    if proof["kind"] == "given":
        need(order in (None, len(field.rows)), "the order is not that of the input")
        field.markovian()
        return
    # A short certificate has no use for a great precision, and a false one is refused sooner.
    bits = min(limits.VERIFY_BITS, max(2048, 4 * len(json.dumps(data))))
    _check_transform(Transform(field), proof, order or 0, bits)


def _is_for_the_rational_checker(data: Any) -> bool:
    """Whether it applies, and no quicker check does: for a long run or a large input one does."""
    claim, proof = data["claim"], data["proof"]
    if "field" in data or claim["kind"] != "representation" or "poles" in proof:
        return False
    small = proof["kind"] == "given" or len(data["input"]["alpha"]) <= limits.DEGREE
    return small and type(claim["order"]) is int


def _check_transform(transform: Transform, proof: Any, order: int, bits: int) -> None:
    field, kind = transform.field, proof["kind"]
    if kind not in ("unstable", "mass"):
        need(field.mass_is_right(transform.mass()), "the mass is not right")
    if kind == "chain":
        check_denominator(transform, proof["denominator"])
    if kind == "degree":
        need(order <= transform.degree, "the degree is below the bound")
    elif kind == "variance":
        check_variance(transform, order)
    elif "poles" not in proof:
        check_chain(transform, proof, order)
    elif "stages" in proof:
        field.refine(Blocks(transform, proof, order).check, bits)
    else:
        poles, rest = proof["poles"], {key: proof[key] for key in proof.keys() - {"kind", "poles"}}
        field.refine(lambda at: getattr(Claims(transform, at, poles, order), kind)(**rest), bits)
