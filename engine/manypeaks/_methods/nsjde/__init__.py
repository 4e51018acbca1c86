"""NSjDE, and the jDE and DE that it builds on.

Equations and algorithms are those of A. D. Martinez, E. Osaba, I. Oregi, I. Fister Jr., I. Fister
and J. Del Ser, GECCO 2019 Companion, https://doi.org/10.1145/3319619.3326799.
"""
