"""The five steps of Horváth and Telek's proof, one function each.

>>> import exactph
>>> from exactph import steps
>>> minimal = steps.jordan_form(exactph.example("horvath-telek"))
>>> factor = steps.deconvolve(minimal, mu=10)
>>> blocks = steps.monocyclic(factor.rest)
>>> tail = steps.erlang_tail(blocks, tau="1/2", rate=806600)
>>> steps.compose(factor, tail.result).order
403309
"""

from exactph.construct.blocks import monocyclic
from exactph.construct.compose import compose
from exactph.construct.deconvolve import deconvolve
from exactph.construct.minimal import jordan_form, staircase
from exactph.construct.tail import erlang_tail

__all__ = ["compose", "deconvolve", "erlang_tail", "jordan_form", "monocyclic", "staircase"]
