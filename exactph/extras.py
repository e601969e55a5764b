"""Optional dependencies, imported on use."""

from importlib import import_module
from typing import Any

from exactph.errors import MissingExtra

_EXTRA_OF = {"numpy": "numeric", "scipy": "numeric", "matplotlib": "plot"}


def require(module: str) -> Any:
    """Import `module`, or raise an error that names the extra which provides it."""
    package = module.partition(".")[0]
    try:
        return import_module(module)
    except ImportError as error:
        extra = _EXTRA_OF[package]
        raise MissingExtra(
            f"this needs {package}. Install exactph with the extra '{extra}': "
            f'in its checkout, run pip install ".[{extra}]".'
        ) from error
