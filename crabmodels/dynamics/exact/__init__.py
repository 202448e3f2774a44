"""The exact algebra behind equilibria and diagrams. Nothing here is public.

`system` turns a model into integer `polynomials`, `chains` eliminates variables, `roots`
solves what is left, `arcs` follows solutions through a parameter, and `spectrum` reads their
stability. Elimination and root isolation are exact. Coordinates are then found in ball
arithmetic of over 1,000 bits, where a value counts as zero if its ball contains zero.
"""
