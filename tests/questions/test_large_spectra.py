"""The routes that large spectra and Lie algebras take, against plain ones, and their early refusals."""

import itertools

import numpy as np
import pytest
import scipy.sparse
from hypothesis import given, settings
from hypothesis import strategies as st

import exactred as er
from exactred._methods import krylov
from exactred._methods.blocks import representations, sector_estimates
from exactred._methods.lie import lie_methods
from exactred._methods.orbits import waiting_spaces
from exactred._methods.spectra import cyclic_spans, energy_levels, spin_levels
from exactred._numbers import integers


def lipkin(n, coupling="X{} X{}"):
    pairs = " + ".join(coupling.format(*pair) for pair in itertools.combinations(range(n), 2))
    return er.Model({"J": pairs, "h": " + ".join(f"Z{site}" for site in range(n))})


def open_chain(n, *fields):
    bonds = " + ".join(f"Z{site} Z{site + 1}" for site in range(n - 1))
    return er.Model([bonds, *(" + ".join(f"{letter}{site}" for site in range(n)) for letter in fields)])


@pytest.mark.parametrize("level", range(4))
@pytest.mark.parametrize(
    ("coupling", "at"),
    [("X{} X{}", [1, 2]), ("X{} X{}", [1, 0]), ("X{0} Y{1} + Y{0} X{1} + Z{0} Z{1}", [3, "sqrt(2)"])],
)
def test_levels_by_total_spin_are_those_of_the_full_matrix(monkeypatch, coupling, at, level):
    monkeypatch.setattr(spin_levels, "_FEW_SITES", 0)
    model = lipkin(6 if at[1] == 0 else 4, coupling)
    matrix = model.hamiltonian(at).to_numpy()
    energies, counts = np.unique(np.linalg.eigvalsh(matrix).round(8), return_counts=True)
    found = er.eigenstate(model, at, level, eigenspace=True)
    assert float(found.energy) == pytest.approx(energies[level])
    assert found.multiplicity == counts[level]
    columns = found.to_numpy().reshape(model.dim, -1)
    assert np.linalg.matrix_rank(columns) == counts[level]
    assert np.allclose(matrix @ columns, energies[level] * columns)
    assert found.certificate().to_dict()["witness"]["method"] == "total spin"
    assert er.verify(found.certificate(), model).valid


def test_a_level_by_total_spin_serves_as_a_state(monkeypatch):
    model = lipkin(4)
    plain = er.orbit(model, er.eigenstate(model, [1, 2], 2, eigenspace=True))
    monkeypatch.setattr(spin_levels, "_FEW_SITES", 0)
    orbit = er.orbit(model, er.eigenstate(model, [1, 2], 2, eigenspace=True))
    assert orbit.dim == plain.dim
    assert er.verify(orbit.certificate(), model).valid


def test_forty_spins_have_a_level_but_no_vector():
    """Σ XX over the pairs is ((ΣX)² − n)/2, which is least where half of the X are 1."""
    found = er.eigenstate(lipkin(40), [-1, 0], eigenspace=True)
    assert (found.energy, found.multiplicity) == (-780, 2)
    with pytest.raises(er.LimitError, match="within="):
        found.vector()


def test_bosons_of_two_levels_are_still_watched():
    model = er.Model([" + ".join(f"a{k} + adag{k}" for k in range(8))], sites="boson-2*8")
    with pytest.warns(er.CutoffWarning):
        assert er.eigenstate(model, [1]).energy == -8


def test_a_start_in_the_shape_of_the_ground_state(monkeypatch):
    model = open_chain(5, "X")
    plain = er.eigenstate(model, [1, 2])
    monkeypatch.setattr(energy_levels, "_LARGE_SUPPORT", 0)
    found = er.eigenstate(model, [1, 2])
    assert found.energy == plain.energy
    assert found.expectation("Z0 Z3") == plain.expectation("Z0 Z3")


@settings(max_examples=30, derandomize=True, deadline=None)
@given(st.integers(0, 10**6), st.sampled_from([1, 9, integers.MOMENT_GROWTH // 4 - 1]))
def test_moments_in_limbs_are_those_of_python_integers(seed, largest):
    random = np.random.default_rng(seed)
    matrix = random.choice([-largest, 0, 1, largest], (4, 4))
    row = random.choice([-largest, largest], 4)
    column = random.integers(1 - integers.WORD, integers.WORD, 4)
    vector = column.astype(object)
    for moment in itertools.islice(integers.moments(scipy.sparse.csr_array(matrix), row, column), 40):
        assert moment == row.astype(object) @ vector
        vector = matrix.astype(object) @ vector


def test_a_waiting_orbit_gives_the_same_answers(monkeypatch):
    def answers():
        model = er.models.ising(6)
        found = er.sampling(model, "+", [1, 2])
        chain = er.lanczos(model, "+", [1, 2])
        total = er.cyclic_sum(model, "+", [[0, 1], ["sqrt(2)", 1]])
        assert all(er.verify(result.certificate(), model).valid for result in (found, chain, total))
        return (
            found.minimal_polynomial,
            found.orbit_dim,
            chain.b_squared,
            chain.transfer().verdict,
            total.dims,
        )

    plain = answers()
    monkeypatch.setattr(waiting_spaces, "_WIDE_FRAME", 0)
    monkeypatch.setattr(cyclic_spans, "_SMALL_ORBIT", 0)
    assert answers() == plain


def test_a_long_polynomial_draws_a_warning_and_a_hopeless_one_is_refused(monkeypatch):
    model = open_chain(6, "X", "Z")
    monkeypatch.setattr(krylov, "_WORK_PER_SECOND", 50)
    with pytest.warns(RuntimeWarning, match="degree of at least .* more than an hour"):
        assert er.sampling(model, "0", [1, 2, 3]).dim == 36  # the states that are even under reflection
    with er.limits(seconds=600), pytest.raises(er.LimitError, match="more than an hour"):
        er.sampling(model, "0", [1, 2, 3])
    monkeypatch.setattr(krylov, "_WORK_PER_SECOND", 0.1)
    with pytest.warns(RuntimeWarning), pytest.raises(er.LimitError, match="more than a week"):
        er.sampling(model, "0", [1, 2, 3])


def test_a_sum_whose_vectors_cannot_fit_is_refused_before_its_orbit(monkeypatch):
    monkeypatch.setattr(waiting_spaces, "_WIDE_FRAME", 0)
    monkeypatch.setattr(waiting_spaces, "close_classes", None)
    with er.limits(memory="4MiB"), pytest.raises(er.LimitError, match="a sum of cyclic subspaces"):
        er.cyclic_sum(open_chain(11, "X", "Z"), "0")


def test_a_long_lanczos_chain_is_refused_before_its_orbit(monkeypatch):
    monkeypatch.setattr(waiting_spaces, "_WIDE_FRAME", 0)
    monkeypatch.setattr(waiting_spaces, "close_classes", None)
    with pytest.raises(er.LimitError, match="or more Lanczos coefficients"):
        er.lanczos(open_chain(11, "X", "Z"), "0", [1, 2, 3])


@pytest.mark.parametrize("n", [11, 12])
def test_an_open_chain_without_seeds_is_refused_before_its_split(monkeypatch, n):
    monkeypatch.setattr(sector_estimates, "_QUICKLY_SPLIT", 0)
    with er.limits(memory="5MiB"):
        sector_estimates.require_small_sectors(representations.FullRepresentation(open_chain(n, "X", "Z")))
        with pytest.raises(er.LimitError, match="decomposition of a sector"):
            sector_estimates.require_small_sectors(representations.FullRepresentation(open_chain(n, "X")))


def test_a_constrained_lie_algebra_on_entries_is_that_on_strings(monkeypatch):
    flips = " + ".join(f"(1 + Z{k}) X{(k + 1) % 5} (1 + Z{(k + 2) % 5})" for k in range(5))
    model = er.Model([flips, "Z0 + Z1 + Z2 + Z3 + Z4"])
    plain = er.lie_algebra(model, method="sums")
    monkeypatch.setattr(lie_methods, "_SMALL_SPACE", 0)
    monkeypatch.setattr(lie_methods, "_STRINGS_PER_ROW", 0)
    monkeypatch.setattr(lie_methods, "_FRAGMENTED", 1)
    found = er.lie_algebra(model)
    assert (found.method, found.dim, found.type) == ("closure", plain.dim, plain.type)
    assert all(member in plain for member in found.basis())
    assert all(member in found for member in plain.basis())
    assert "X0" not in found
    assert found.structure_constants()
    assert er.verify(found.certificate(), model).valid


def test_a_value_of_high_degree_shows_its_decimal_first():
    ground = er.eigenstate(open_chain(4, "X", "Z"), [1, 2, 3])
    vector = ground.to_numpy()
    value = ground.expectation("X0")
    decimal, _, remark = repr(value).partition("... ")
    assert float(decimal) == pytest.approx((vector.conj() @ np.roll(vector, 8)).real)
    assert "degree 10" in remark
    assert er.number(str(value)) == value
    assert repr(value * er.number("i")).startswith(f"{decimal}...*i (")
    assert repr(ground.energy) == f"{ground.energy} (exact, a root of degree 10)"
    assert repr(er.number("sqrt(2) + 1")) == "1 + sqrt(2)"
