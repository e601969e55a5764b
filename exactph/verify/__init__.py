"""The checker of certificates. Of the rest of exactph it uses only the parser of numbers."""
