"""The check of a large subspace, where some links move its equations and the others its vectors."""

import numpy as np
import pytest

from exactred._arithmetic.matrices import ExactMatrix
from exactred._arithmetic.sparse import SparseMatrix
from exactred._closure import subspace
from exactred._closure.grading import Link


def equal_ends(start, width):
    """The vectors of a grade whose last entry equals their first."""
    basis = np.eye(width, width - 1, dtype=np.int64)
    basis[-1, 0] = 1
    return subspace.GradedPart(slice(start, start + width), list(range(width - 1)), ExactMatrix.whole(basis))


@pytest.mark.parametrize("broken", [None, 0, 1])
def test_each_link_is_checked_in_one_way_or_the_other(broken, monkeypatch):
    monkeypatch.setattr(subspace, "_LARGE", 0)
    links = []
    for grade, width in enumerate((100, 5)):
        weights = np.arange(width) % (width - 1)  # the same at both ends
        if grade == broken:
            weights[-1] = 7
        links.append(Link(0, grade, grade, SparseMatrix.diagonal(weights)))
    space = subspace.Subspace([equal_ends(0, 100), equal_ends(100, 5)])
    assert space.is_invariant(links) == (broken is None)
