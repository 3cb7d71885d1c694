"""The other tools, on matrices that are built here from Kronecker products."""

from functools import reduce
from pathlib import Path

import numpy as np
import scipy.sparse

# The largest prime for which GAP packs its matrices, and so its fastest large one.
MEATAXE_PRIME = 251
FLOAT_TOLERANCE = 1e-10

_LETTERS = {"I": [[1, 0], [0, 1]], "X": [[0, 1], [1, 0]], "Z": [[1, 0], [0, -1]]}


def _sum(letter, groups, sites):
    def string(group):
        factors = (scipy.sparse.csr_array(_LETTERS[letter if k in group else "I"]) for k in range(sites))
        return reduce(lambda a, b: scipy.sparse.kron(a, b, format="csr"), factors)

    return sum(map(string, groups))


def problem(job, sites):
    """The generators, and the state or None."""
    ring, singles = job.startswith("ring"), [{k} for k in range(sites)]
    bonds = [{k, (k + 1) % sites} for k in range(sites if ring else sites - 1)]
    matrices = [_sum("X", singles, sites), _sum("Z", bonds, sites)]
    matrices += [] if ring else [_sum("Z", singles, sites)]
    state = np.ones(2**sites, dtype=int) if ring else np.eye(1, 2**sites, dtype=int)[0]
    return matrices, state if job.endswith("orbit") else None


def gap_script(job, sites, modular):
    matrices, state = problem(job, sites)
    entries = [
        np.column_stack([m.row + 1, m.col + 1, m.data]).tolist() for m in (m.tocoo() for m in matrices)
    ]
    field = f"GF({MEATAXE_PRIME})" if modular else "Rationals"
    call = f"Measure({entries}, {2**sites}, {[] if state is None else state.tolist()}, {field});"
    return (Path(__file__).parent / "peer.g").read_text() + call + "\nQUIT;\n"


def _as_orbit(job, sites):
    """An algebra is the orbit of the identity."""
    matrices, state = problem(job, sites)
    if state is not None:
        return matrices, state
    identity = scipy.sparse.eye_array(2**sites, dtype=int)
    return [scipy.sparse.kron(identity, m, format="csr") for m in matrices], identity.toarray().ravel()


def domain_matrix(job, sites):
    """Spinning a layer at a time, with sympy's sparse exact matrices."""
    from sympy import QQ
    from sympy.polys.matrices import DomainMatrix

    def exact(matrix):
        entries = scipy.sparse.dok_array(matrix).items()
        return DomainMatrix.from_dok(
            {(int(r), int(c)): QQ(int(v)) for (r, c), v in entries}, matrix.shape, QQ
        )

    matrices, state = _as_orbit(job, sites)
    maps, start = [exact(matrix) for matrix in matrices], exact(state[None])

    def run():
        basis, layer, known = start, start, ()
        while layer.shape[0]:
            basis, pivots = basis.vstack(*(layer * each for each in maps)).rref()
            basis, columns = basis[: len(pivots), :], list(range(basis.shape[1]))
            layer = basis.extract([k for k, pivot in enumerate(pivots) if pivot not in known], columns)
            known = set(pivots)
        return len(known)

    return run


def float64(job, sites):
    """Gram-Schmidt, twice over, with a tolerance."""
    matrices, state = _as_orbit(job, sites)

    def run():
        basis = np.empty((min(len(state), 2**28 // len(state)), len(state)))
        basis[0], count, done = state / np.linalg.norm(state), 1, 0
        while done < count:
            for matrix in matrices:
                new = matrix @ basis[done]
                for _ in range(2):
                    new -= basis[:count] @ new @ basis[:count]
                if np.linalg.norm(new) > FLOAT_TOLERANCE and count < len(basis):
                    basis[count], count = new / np.linalg.norm(new), count + 1
            done += 1
        return count

    return run
