"""The method "smallest": exact constructions first, then a search that floating point steers."""

from exactph.construct.smallest.search import smallest

__all__ = ["smallest"]
