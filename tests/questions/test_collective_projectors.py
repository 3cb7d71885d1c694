"""The projector that `reducibility` adjoins to a model of interchangeable qubits."""

from functools import reduce

import numpy as np
import pytest

import exactred as er

SITES = 7  # the fewest that go by total spin


@pytest.mark.parametrize("factor", [(1, 0), (1, 1j), (2, 1)])
def test_equal_factors_keep_the_sites_interchangeable(factor):
    model = er.models.collective_rotation(SITES)
    found = er.reducibility(model, er.product_state([factor] * SITES))
    document = found.certificate().to_dict()
    assert er.verify(document).valid and document["witness"]["module"] == "total spin"
    # The rotations already give all matrices on each total spin, and the state lies in the highest.
    assert document["claim"]["dim"] == found.adjoined_dim == sum(size**2 for size in (8, 6, 4, 2))
    ket = reduce(np.kron, [np.array(factor)] * SITES)
    projector = np.outer(ket, ket.conj()) / np.vdot(ket, ket)
    assert np.allclose(found._collective_projector().to_numpy(), projector)


def test_unequal_factors_are_adjoined_as_a_matrix():
    found = er.reducibility(er.Model([" + ".join(f"Z{site}" for site in range(SITES))]), "0000001")
    document = found.certificate().to_dict()
    # The projector splits one of the 8 eigenspaces in two.
    assert er.verify(document).valid and document["claim"]["dim"] == found.adjoined_dim == 9
    assert "matrix" in document["problem"]["generators"][-1]
