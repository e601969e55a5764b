"""The checker of certificates. Of the rest of exactph it uses only the parser of numbers.

docs/certificates.md gives the format and the argument for each check. In order of reading:

    rational     the checker for fractions, complete in itself; all else builds on it
    reading      JSON within the limits, and the meter on work; `shape` is the format's grammar
    check        `verify`: which proof shows which claim; `statement` puts that into words
    field        exact numbers, with `leaves` for irrational ones and `intervals` for enclosures
    transform    the input's transform, from `resolvent`, and its poles
    positivity   an exponential polynomial is positive on a range
    stages       representations
    claims       verdicts and bounds
"""
