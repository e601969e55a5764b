"""The hook by which Jupyter shows an object as mathematics. Every layer may import this module."""


class Typeset:
    """A base for the classes that `exactph.report.display` can write in LaTeX."""

    def _repr_latex_(self) -> str:
        from exactph.report.display import latex

        return latex(self)
