"""Numbers, polynomials, roots and enclosures. Nothing here knows of probability."""
