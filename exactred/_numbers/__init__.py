"""Exact algebraic numbers, and the two ways of looking at them cheaply: through balls and modulo primes.

A number is a rational polynomial in θ, the primitive element of its field ℚ(θ) ⊂ ℂ. Sums, products and tests
for zero are polynomial arithmetic, done by FLINT. Each file builds on those above it:

- integers.py: NumPy arrays of integers that never overflow.
- roots.py: `Root`, one root of an irreducible polynomial. A *ball* is Arb's midpoint with a radius that is
  proved to cover all rounding.
- half_angles.py: an angle by the tangent of its half, which is a root.
- enclosures.py: `Enclosure`, a ball as an interval between two fractions, for users.
- fields.py: `Field`, and the joining of fields. An *atom* is a root that was adjoined to make a field.
- printing.py: a field's elements as text and as sympy expressions.
- numbers.py: `Number`, an element together with its field.
- primes.py: residues. A *place* is a prime p together with a residue map from the field to the integers
  modulo p.
"""
