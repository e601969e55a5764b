"""Exact phase-type representations of matrix-exponential distributions, with proofs.

The public names load on first use, so that `exactph --help` does not wait for SymPy.
"""

import sys
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING, Any

from exactph.errors import ExactPHError, InputError, LimitExceeded, NotPhaseType

if TYPE_CHECKING:
    from exactph.construct.convert import to_ph
    from exactph.decide.bounds import order_bound
    from exactph.decide.conditions import decide
    from exactph.distribution.me import ME, PH
    from exactph.formats.examples import example, examples
    from exactph.formats.load import load
    from exactph.report.audit import audit
    from exactph.report.explain import explain
    from exactph.verify.check import verify

__version__ = "1.0.0"

__all__ = [
    "ME",
    "PH",
    "ExactPHError",
    "InputError",
    "LimitExceeded",
    "NotPhaseType",
    "audit",
    "decide",
    "example",
    "examples",
    "explain",
    "load",
    "order_bound",
    "to_ph",
    "verify",
]

_HOMES = {
    "ME": "distribution.me",
    "PH": "distribution.me",
    "audit": "report.audit",
    "decide": "decide.conditions",
    "example": "formats.examples",
    "examples": "formats.examples",
    "explain": "report.explain",
    "load": "formats.load",
    "order_bound": "decide.bounds",
    "to_ph": "construct.convert",
    "verify": "verify.check",
}
_MODULES = ("markov", "plot", "steps")


class _Package(ModuleType):
    def __getattr__(self, name: str) -> Any:
        if name in _MODULES:
            return import_module(f"exactph.{name}")
        if name not in _HOMES:
            raise AttributeError(f"module 'exactph' has no attribute {name!r}")
        value = getattr(import_module(f"exactph.{_HOMES[name]}"), name)
        setattr(self, name, value)
        return value

    def __setattr__(self, name: str, value: Any) -> None:
        # Importing the subpackages `decide` and `verify` must not hide the functions of that name.
        if not (name in _HOMES and isinstance(value, ModuleType)):
            super().__setattr__(name, value)

    def __dir__(self) -> list[str]:
        return [*__all__, *_MODULES, "__version__"]


sys.modules[__name__].__class__ = _Package
