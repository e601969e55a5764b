"""The shape of format 1, checked before anything is computed, so that a fault has a place.

A shape is the name of a kind of value; [shape] for a list; a tuple for a list of fixed length;
a dict for an object, where "?" ends an optional key; or a function that picks the value's shape.
"""

import re
from collections.abc import Callable
from decimal import Decimal
from typing import Any

from exactph import limits
from exactph.errors import InputError
from exactph.verify.reading import LONG_COUNT, expect, within

_FRACTION = re.compile(r"-?[0-9]+(?:/0*[1-9][0-9]*)?")
_KINDS: dict[str, Callable[[Any], Any]] = {
    "count": lambda v: type(v) is int and v >= 0,
    "long count": lambda v: _KINDS["count"](v) or (type(v) is str and LONG_COUNT.fullmatch(v)),
    "plain fraction": lambda v: type(v) is int or (type(v) is str and _FRACTION.fullmatch(v)),
    "formula": lambda v: type(v) in (int, str),
    "string": lambda v: type(v) is str,
    "string or null": lambda v: v is None or type(v) is str,
    "boolean": lambda v: type(v) is bool,
}
# A number is a formula in a certificate with a field, and else a plain fraction.
COUNT, LONG, FRACTION, NUMBER = "count", "long count", "plain fraction", "number"


def _by_kind(place: str, shapes: dict[str, dict[str, Any]]) -> Callable[[Any], Any]:
    def pick(value: Any) -> Any:
        kind = value.get("kind") if isinstance(value, dict) else None
        expect(kind in [*shapes], f"{place}.kind is none of: {', '.join(shapes)}")
        return {"kind": "string", **shapes[str(kind)]}

    return pick


def _by_key(otherwise: Any, **shapes: Any) -> Callable[[Any], Any]:
    return lambda value: next(
        (shapes[key] for key in shapes if isinstance(value, dict) and key in value), otherwise
    )


def _long_number(value: Any) -> str:
    return LONG if _KINDS[LONG](value) else NUMBER


_POLES = [{"re": FRACTION, "im": FRACTION, "multiplicity": COUNT}]
_RUN, _LONG_RUN = {"length": COUNT, "rate": NUMBER}, {"length": LONG, "rate": _long_number}
_LOOP = {"rates": [NUMBER], "returns": [(COUNT, COUNT, NUMBER)]}
_BLOCK = {"pole": COUNT, "length": LONG}
_PROOFS: dict[str, dict[str, Any]] = {
    "given": {},
    "chain": {
        "denominator": [NUMBER],
        "stages": [_by_key({**_RUN, "feedback?": NUMBER}, rates=_LOOP)],
        "prefix?": _RUN,
        "poles?": _POLES,
    },
    "blocks": {
        "poles": _POLES,
        "stages": [_by_key({**_LONG_RUN, "feedback?": NUMBER}, rates=_LOOP, pole=_BLOCK)],
        "prefix?": _by_key(_LONG_RUN, pole=_BLOCK),
    },
    "positivity": {"poles": _POLES, "beyond": FRACTION},
    "unstable": {"poles": _POLES, "pole": COUNT},
    "mass": {"poles": _POLES, "mass": NUMBER},
    "negative": {"poles": _POLES, "x": FRACTION},
    "dominant": {"poles": _POLES, "pole": COUNT},
    "zero": {
        "poles": _POLES,
        "factor": [(NUMBER, COUNT, NUMBER)],
        "cofactor": {"numerator": [NUMBER], "denominator": [NUMBER]},
        "between": (FRACTION, FRACTION),
    },
    "degree": {},
    "variance": {},
    "angle": {"poles": _POLES, "pole": COUNT},
    "increase": {"poles": _POLES, "x": FRACTION},
}
_CLAIMS: dict[str, dict[str, Any]] = {
    "representation": {"order": LONG},
    "verdict": {"status": "string", "reason": "string or null"},
    "bound": {"order": LONG},
}
_MATRIX = _by_key([[NUMBER]], entries={"order": COUNT, "entries": [(COUNT, COUNT, NUMBER)]})
_CERTIFICATE = {
    "format": COUNT,
    "claim": _by_kind("claim", _CLAIMS),
    "proof": _by_kind("proof", _PROOFS),
    "input": {"alpha": [NUMBER], "A": _MATRIX, "atom_at_zero?": "boolean"},
    "field?": {
        "polynomial": [FRACTION],
        "root": {"re": FRACTION, "im": FRACTION},
        "values": [("string", [FRACTION])],
    },
}


def conform(value: Any) -> dict[str, Any]:
    """Return a copy of a certificate, with long integers as text, or say where it is malformed.

    >>> conform({"format": 1, "claim": {"kind": "bound", "order": 2.0}})
    Traceback (most recent call last):
    exactph.errors.InputError: claim.order is not a long count
    """
    expect(isinstance(value, dict), "it is not a JSON object")
    version = value.get("format", 1)
    expect(type(version) is int and version == 1, "this version of exactph reads format 1 only")
    return _Copier("formula" if "field" in value else FRACTION).copy(value, _CERTIFICATE, "")


class _Copier:
    """It counts what it copies, as a small Python object can hold one list many times."""

    def __init__(self, number: str) -> None:
        self.number, self.values, self.characters = number, 0, 0

    def copy(self, value: Any, shape: Any, place: str) -> Any:
        self.values = within(self.values + 1, limits.TOKENS, "values")
        shape = shape(value) if callable(shape) else shape
        if type(shape) is str:
            return self._scalar(value, self.number if shape == NUMBER else shape, place)
        if type(shape) is dict:
            return self._object(value, shape, place)
        expect(isinstance(value, list | tuple), f"{place} is not a list")
        shapes = shape * len(value) if type(shape) is list else shape
        expect(len(value) == len(shapes), f"{place} does not have {len(shapes)} entries")
        return [self.copy(item, shapes[k], f"{place}[{k}]") for k, item in enumerate(value)]

    def _object(self, value: Any, shape: dict[str, Any], place: str) -> dict[str, Any]:
        expect(isinstance(value, dict), f"{place} is not an object")
        result, inside = {}, place and f"{place}."
        for name, part in shape.items():
            if (key := name.rstrip("?")) in value:
                result[key] = self.copy(value[key], part, inside + key)
            else:
                expect(key != name, f"{inside}{key} is missing")
        if unknown := [key for key in value if key not in result]:
            raise InputError(f"{place or 'it'} has the unknown key {unknown[0]!a:.40}")
        return result

    def _scalar(self, value: Any, kind: str, place: str) -> Any:
        if type(value) is int and abs(value) >= 10**18:
            within(value.bit_length() // 4, limits.DIGITS, "digits")
            value = str(Decimal(value))
        if type(value) is str:
            self.characters = within(self.characters + len(value), limits.FILE_BYTES, "bytes")
        if not _KINDS[kind](value):
            inexact = type(value) is float and kind in (FRACTION, "formula")
            raise InputError(f"{place} is not a {kind}" + '; write it like "-3/7"' * inexact)
        return value
