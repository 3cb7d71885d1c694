import itertools
import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import exactred as er
from exactred._frames.lattice_frames import pauli_site_group
from exactred._groups import automorphisms
from exactred._groups.automorphisms import ColouredTerm, site_group


def group_of(model, colours=()):
    return pauli_site_group(list(model.scaled.values()), colours)


def test_the_orders_of_known_lattices():
    assert group_of(er.models.ising(7)).order == 14
    assert group_of(er.models.ising(8), "01010101").order == 8
    assert group_of(er.Model(["X0 + X1 + X2 + X3", "Z0 Z1 + Z1 Z2 + Z2 Z3"])).generators == ((3, 2, 1, 0),)
    assert group_of(er.Model([" + ".join(f"X{k}" for k in range(30))])).order == math.factorial(30)
    bonds = [(k, k // 4 * 4 + (k + 1) % 4) for k in range(16)] + [(k, (k + 4) % 16) for k in range(16)]
    # The 4 × 4 torus is the four-dimensional cube.
    assert group_of(er.Model([" + ".join(f"Z{a} Z{b}" for a, b in bonds)])).order == 2**4 * 24


def test_letters_coefficients_and_generators_are_kept_apart():
    assert group_of(er.Model(["X0 Y1 + X1 Y2 + X2 Y0"])).order == 3
    assert group_of(er.Model(["X0 + X1 + 2*X2"])).order == 2
    assert group_of(er.Model(["X0", "X1"])).order == 1
    assert group_of(er.Model(["sqrt(2)*X0 + sqrt(3)*X1 + (sqrt(2) + sqrt(3) - sqrt(3))*X2"])).order == 2


FACTORS = st.frozensets(st.tuples(st.integers(0, 4), st.sampled_from("ab")), max_size=2)


@settings(max_examples=60, derandomize=True, deadline=None)
@given(
    st.lists(st.integers(0, 1), min_size=5, max_size=5),
    st.lists(st.builds(ColouredTerm, st.integers(0, 1), FACTORS), max_size=4),
)
def test_the_group_is_what_trying_every_permutation_gives(colours, terms):
    def listed(image):
        return sorted((colour, sorted((image[s], each) for s, each in factors)) for colour, factors in terms)

    expected = [
        image
        for image in itertools.permutations(range(5))
        if [colours[site] for site in image] == colours and listed(image) == listed(range(5))
    ]
    group = site_group(colours, terms)
    assert sorted(group.elements()) == expected and group.order == len(expected)


def test_a_wrong_proposal_is_not_believed(monkeypatch):
    monkeypatch.setattr(automorphisms, "_proposals", lambda *_: ([[1, 0, 2]], 2))
    monkeypatch.setattr(automorphisms, "_twins", lambda *_: [0, 1, 2])
    with pytest.raises(AssertionError, match="no symmetry"):
        group_of(er.Model(["Z0 Z1 + Z1 Z2"]))
