"""The five steps, the rational generator and the searches for a short chain."""

METHODS = ("auto", "paper", "monocyclic", "rational", "smallest")
