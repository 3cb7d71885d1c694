"""The real values of one parameter g at which a dimension drops.

Each of the four dimensions is that of a closure whose maps and starts are polynomials in g. It has one
*generic* value, and is smaller only where some determinant vanishes, so at finitely many *special values*. A
*drop* is an irreducible polynomial, with the dimension at its real roots. It may have none.

- families.py sets up those maps and starts, in the coordinates of a closure that holds them for all g.
- substitutions.py finds the g in which they are polynomials, for an angle, a root or an inverse.
- cyclic_drops.py finds the drops of a cyclic subspace, from Hankel determinants.
- closure_drops.py finds those of an orbit, an algebra or a Lie algebra, from a minor of some words.
"""
