"""Isotypic components modulo a prime, and the projection of a matrix onto their commutant.

An isotypic component is the sum of all copies of one irreducible representation. Modulo a prime, the matrices
that commute with an irreducible representation form a finite field, whose members are called *scalars* here.
If that field has degree e, the component stands for e conjugate blocks over the algebraic closure.

Invariant: all copies have bases in which each generator has the same matrix. By Schur's lemma, the maps that
commute with the generators are then spanned by "copy s to copy t, times a scalar". So the commutant is known
without solving any large system.

Vectors are rows of residues, which are held in doubles.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._arithmetic import modular
from ..._arithmetic.modular import ModularMap, multiply
from ..._numbers.integers import Array
from ..._numbers.primes import residues
from ..krylov import krylov_rows

# A member of the algebra as a certificate states it: a sum of products of forms. The form [c0, c1, ...] is
# c0 + Σ c_k·generator_k.
Recipe = list[list[list[int]]]


@dataclass(frozen=True, eq=False)
class IsotypicComponent:
    """All copies of one irreducible representation, with what Norton's criterion needs to prove it so."""

    recipe: Recipe  # of the member of the algebra that is called "element" below
    factor: list[int]  # an irreducible f such that f(element) has nullity deg f on each copy
    covector: Array  # in the left kernel of f(element), and not zero on the first copy
    basis: Array  # axes: copy, basis vector, coordinate. Each copy's vector 0 is in the kernel of f(element)
    dual: Array  # the dual basis, with the same axes. It is zero on all other components
    scalar: Array  # a matrix on one copy's basis, which generates the field of scalars

    @property
    def degree(self) -> int:
        """The degree of the field of scalars, and so the number of blocks."""
        return len(self.factor) - 1

    @property
    def copies(self) -> int:
        """The multiplicity of each of those blocks."""
        return len(self.basis)

    @property
    def size(self) -> int:
        """The size of each of those blocks."""
        return int(self.basis.shape[1]) // self.degree

    def scalars(self, prime: int) -> Array:
        """The first `degree` powers of `scalar`, which are a basis of the field of scalars."""
        length = len(self.scalar)
        powers = krylov_rows(ModularMap(self.scalar.T, prime), np.eye(length), self.degree)
        return powers.reshape(-1, length, length)

    def kernel(self, prime: int) -> Array:
        """A basis of the kernel of f(element). Axes: copy, power of the scalar, coordinate."""
        if self.degree == 1:
            return self.basis[:, :1]
        # In each copy the kernel consists of the scalar multiples of vector 0.
        multiples_of_first = self.scalars(prime)[:, 0]
        return np.stack([multiply(multiples_of_first, copy, prime) for copy in self.basis])


@dataclass(frozen=True)
class IsotypicDecomposition:
    """Components that fill the space, no two of them isomorphic."""

    components: list[IsotypicComponent]
    probe: Recipe  # a member of the algebra whose trace differs on any two components' copies of equal size

    @property
    def algebra_dim(self) -> int:
        """The dimension of the algebra modulo the prime."""
        return sum(component.degree * component.size**2 for component in self.components)

    @property
    def commutant_dim(self) -> int:
        """The dimension of its commutant."""
        return sum(component.degree * component.copies**2 for component in self.components)


def independent_seeds(multiples: Array, prime: int) -> list[int]:
    """The positions of the first vectors that are independent over the field of scalars.

    `multiples` has the axes: vector, power of the scalar, coordinate.
    """
    count, degree, width = multiples.shape
    independent_rows = modular.eliminate(multiples.reshape(count * degree, width), prime)[2]
    # A vector's multiples are all new or all old, so the independent rows come in runs of `degree`.
    return [row // degree for row in independent_rows[::degree]]


def _scalar_multiples(component: IsotypicComponent, prime: int) -> Array:
    """For each scalar of the basis and then each copy, that scalar times the copy's basis, as one row."""
    copies, length, size = component.basis.shape
    if component.degree == 1:
        return component.basis.reshape(copies, -1)
    # With the copies side by side, a single product serves them all.
    side_by_side = component.basis.transpose(1, 0, 2).reshape(length, -1)
    scaled = multiply(component.scalars(prime).reshape(-1, length), side_by_side, prime)
    return scaled.reshape(-1, length, copies, size).transpose(0, 2, 1, 3).reshape(-1, length * size)


def _weights(source: IsotypicComponent, target: IsotypicComponent, matrix: Array, prime: int) -> Array:
    """The coefficient [a, s, t] of "copy s to copy t, times scalar a" in the matrix's projection.

    The projection is defined by having the same trace as the matrix against each of the maps back.
    """
    degree = source.degree

    # The right-hand sides: the trace of the matrix against each map back.
    pulled_back = multiply(target.dual.reshape(-1, len(matrix)), matrix, prime).reshape(target.copies, -1)
    traces = multiply(_scalar_multiples(source, prime), pulled_back.T, prime)
    if degree == 1:
        return traces[None]  # as below, where the trace form is just the block's size

    # Maps between different pairs of copies are orthogonal, so only the scalars' own trace form is left.
    scalars = source.scalars(prime)
    transposed = scalars.transpose(0, 2, 1).reshape(degree, -1)
    trace_form = multiply(scalars.reshape(degree, -1), transposed.T, prime)

    # That form carries a factor of the block's size. Dividing by it would only lengthen the lifted entries.
    weights = modular.solve(trace_form, residues(traces.reshape(degree, -1) * source.size, prime), prime)
    assert weights is not None  # the trace form of a finite field is not degenerate
    return weights.reshape(degree, source.copies, target.copies)


def _from_images(images: Sequence[Array], sources: Sequence[IsotypicComponent], prime: int) -> Array:
    """The matrix that takes the sources' bases to these rows, and all other components to zero."""
    duals = [source.dual.reshape(-1, source.dual.shape[2]) for source in sources]
    return multiply(np.concatenate(images).T, np.concatenate(duals), prime)


def project_between(
    pairs: Sequence[tuple[IsotypicComponent, IsotypicComponent]], matrix: Array, prime: int
) -> Array:
    """The trace-orthogonal projection of a matrix onto the intertwiners, times each block's size.

    `pairs` are the isomorphic components of its source and its target, in bases that act alike. The result
    depends on no choice of basis. So the results at different primes are residues of one exact matrix.
    """
    images = []
    for source, target in pairs:
        weights = _weights(source, target, matrix, prime)
        by_source_copy = weights.transpose(1, 0, 2).reshape(source.copies, -1)
        image = multiply(by_source_copy, _scalar_multiples(target, prime), prime)
        images.append(image.reshape(-1, len(matrix)))
    return _from_images(images, [source for source, _ in pairs], prime)


def central_value(component: IsotypicComponent, matrix: Array, prime: int) -> Array:
    """The scalar, as a matrix on one copy, by which the matrix's projection onto the centre acts."""
    # A central member takes each copy to itself, and all alike: sum the weights with s = t.
    weights = residues(_weights(component, component, matrix, prime).trace(axis1=1, axis2=2), prime)
    scalars = component.scalars(prime)
    return multiply(weights[None], scalars.reshape(len(scalars), -1), prime).reshape(scalars.shape[1:])


def acting_as(values: Sequence[tuple[IsotypicComponent, Array]], prime: int) -> Array:
    """The matrix that acts on each component as the scalar that is paired with it."""
    images = []
    for component, scalar in values:
        for copy in component.basis:
            images.append(multiply(scalar, copy, prime))
    return _from_images(images, [component for component, _ in values], prime)


def eigenvalue_polynomial(central: ModularMap, component: IsotypicComponent) -> Any:
    """The polynomial modulo the prime whose roots are a central member's values on the component's blocks."""
    prime = central.prime
    # The member acts as a scalar, so its matrix on the first copy's small kernel says all.
    # Both the kernel and its images are taken in the coordinates of that copy.
    kernel = component.scalars(prime)[:, 0]
    images = multiply(central.on_rows(component.kernel(prime)[0]), component.dual[0].T, prime)
    pivots = modular.eliminate(kernel, prime)[1]
    on_kernel = modular.solve(kernel[:, pivots], images[:, pivots], prime)
    assert on_kernel is not None
    return modular.characteristic_polynomial(on_kernel, prime)
