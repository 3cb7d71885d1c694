"""Expected values from outside exactred: Kronecker products, sympy, and planted constructions."""

import random
from functools import reduce

import numpy as np
import sympy as sp
from sympy.polys.matrices import DomainMatrix

import exactred as er

PAULI = {
    "I": np.eye(2),
    "X": np.array([[0, 1], [1, 0]]),
    "Y": np.array([[0, -1j], [1j, 0]]),
    "Z": np.diag([1, -1]),
}
KETS = {"0": [1, 0], "1": [0, 1], "+": [1, 1], "-": [1, -1], "r": [1, 1j], "l": [1, -1j]}


def dense(label):
    return reduce(np.kron, (PAULI[letter] for letter in label)).astype(complex)


def on_sites(sites, **letters):
    """on_sites(3, X=[0, 2]) is X ⊗ 1 ⊗ X."""
    chosen = {site: letter for letter, where in letters.items() for site in where}
    return dense(chosen.get(site, "I") for site in range(sites))


def ket(label):
    vector = reduce(np.kron, (np.array(KETS[name], dtype=complex) for name in label))
    return vector / np.linalg.norm(vector)


def ring(sites):
    """ΣX and ΣZZ."""
    field = sum(on_sites(sites, X=[site]) for site in range(sites))
    return field, sum(on_sites(sites, Z=[site, (site + 1) % sites]) for site in range(sites))


def evolved(hamiltonian, state, times):
    from scipy.linalg import expm

    return np.array([expm(-1j * time * hamiltonian) @ state / np.linalg.norm(state) for time in times])


def _closure_dim(maps, starts):
    basis, layer = None, starts
    while layer:
        new = []
        for candidate in layer:
            row = DomainMatrix(
                [candidate.to_list_flat()], (1, candidate.shape[0] * candidate.shape[1]), sp.QQ_I
            )
            stacked = (row if basis is None else basis.vstack(row)).rref()
            if len(stacked[1]) > (0 if basis is None else basis.shape[0]):
                basis = stacked[0]
                new.append(candidate)
        layer = [each(vector) for each in maps for vector in new]
    return 0 if basis is None else basis.shape[0]


def _gaussian(matrix):
    return DomainMatrix.from_Matrix(sp.Matrix(matrix).expand()).convert_to(sp.QQ_I).to_dense()


def sympy_orbit_dim(matrices, *vectors):
    return _closure_dim(
        [_gaussian(matrix).matmul for matrix in matrices], [_gaussian(each) for each in vectors]
    )


def sympy_algebra_dim(matrices):
    return sympy_orbit_dim(matrices, sp.eye(matrices[0].shape[0]))


def sympy_lie_dim(matrices):
    exact = [_gaussian(matrix) for matrix in matrices]
    return _closure_dim([lambda x, h=h: h * x - x * h for h in exact], exact)


def hermitian(size, rng, imaginary=True):
    matrix = sp.Matrix(size, size, lambda *_: rng.randint(-3, 3) + sp.I * rng.randint(-3, 3) * int(imaginary))
    return matrix + matrix.H


def irreducible_pair(size, rng, offset):
    """Distinct diagonal entries and a connected second matrix generate all matrices."""
    coupling = sp.zeros(size)
    for k in range(size - 1):
        coupling[k, k + 1] = rng.randint(1, 3) + sp.I * rng.randint(-2, 2)
    return sp.diag(*range(offset, offset + size)), coupling + coupling.H + sp.diag(
        *[rng.randint(-2, 2)] * size
    )


def unitary(size, rng, imaginary=True):
    """A product of two reflections, with Gaussian-rational entries."""
    result = sp.eye(size)
    for _ in range(2):
        vector = sp.Matrix(
            size,
            1,
            lambda k, _: (k == 0) * 4 + rng.randint(-2, 2) + sp.I * rng.randint(-1, 1) * int(imaginary),
        )
        result = (result * (sp.eye(size) - 2 * vector * vector.H / (vector.H * vector).expand()[0])).expand()
    return result


def hidden(pairs, seed, imaginary=True):
    """The direct sum of these pairs of matrices behind an exact unitary, and that unitary."""
    sums = [sp.diag(*column) for column in zip(*pairs)]
    change = unitary(sums[0].shape[0], random.Random(seed), imaginary)
    return [((change * matrix).expand() * change.H).expand() for matrix in sums], change


def planted(shapes, seed):
    """Generators whose algebra has these blocks (size, multiplicity), and the unitary that hides them."""
    rng, pairs = random.Random(seed), []
    for index, (size, multiplicity) in enumerate(shapes):
        pairs += [irreducible_pair(size, rng, 10 * index)] * multiplicity
    return hidden(pairs, seed)


def proved(result):
    """The result, once the checker has accepted its certificate."""
    verdict = er.verify(result.certificate())
    assert verdict.valid, verdict
    return result


def shapes(structure):
    return sorted((block.size, block.multiplicity) for block in structure.blocks)
