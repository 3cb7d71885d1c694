"""The short cuts of long minimal polynomials against plain ways, and the early warning of a long job."""

import flint
import numpy as np
import pytest
import scipy.sparse
from hypothesis import given, settings
from hypothesis import strategies as st

import exactred as er
from exactred._arithmetic.matrices import ExactMatrix
from exactred._arithmetic.sparse import SparseMatrix
from exactred._methods import krylov
from exactred._methods.orbits import waiting_spaces
from exactred._numbers import integers
from exactred._questions import sampling


def ising_chain(n):
    """An open chain with a term for each bond and field, and a point. It conserves the flip of all spins."""
    terms = [f"Z{site} Z{site + 1}" for site in range(n - 1)] + [f"X{site}" for site in range(n)]
    return er.Model(terms), list(range(1, 2 * n))


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.integers(0, 10**6), st.lists(st.integers(-(2**200), 2**200), min_size=1, max_size=30))
def test_horners_rule_in_limbs_is_that_of_python_integers(seed, coefficients):
    random = np.random.default_rng(seed)
    most = integers.MOMENT_GROWTH - 1
    matrix = random.choice([-(most // 4), 0, 1, most // 4], (4, 4))
    column = random.choice([-most, 0, 3, most], 4)
    expected = np.zeros(4, dtype=object)
    for coefficient in coefficients:
        expected = matrix.astype(object) @ expected + coefficient * column.astype(object)
    assert integers.horner(scipy.sparse.csr_array(matrix), coefficients, column).tolist() == expected.tolist()


def test_a_parity_halves_the_polynomial(monkeypatch):
    model, at = ising_chain(4)
    sizes = []
    candidate = krylov._candidate

    def recording(matrix, *others):
        sizes.append(matrix.shape[0])
        return candidate(matrix, *others)

    monkeypatch.setattr(krylov, "_candidate", recording)
    monkeypatch.setattr(krylov, "_LEAST_SPLIT_DEGREE", 0)
    monkeypatch.setattr(krylov, "_LEAST_LIMB_DEGREE", 0)
    found = er.sampling(model, "0", at)
    assert sizes == [8, 8]
    matrix = model.hamiltonian(at).to_numpy().real.astype(int)
    assert found.minimal_polynomial.to_flint() == flint.fmpq_mat(matrix.tolist()).charpoly()
    assert er.verify(found.certificate(), model).valid


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.integers(0, 10**6), st.booleans())
def test_split_polynomials_are_the_plain_ones(seed, has_symmetry):
    """Without the symmetry the rows still have equal sums, so that only the transpose forbids the split."""
    random = np.random.default_rng(seed)
    entries = random.integers(-1, 2, (6, 6)) * (random.random((6, 6)) < 0.4)
    if has_symmetry:
        entries = entries + entries[::-1, ::-1]
    else:
        entries -= np.diag(entries.sum(axis=1))
    matrix = SparseMatrix.from_dense(ExactMatrix.whole(entries)) * er.number("1/3")
    start = random.integers(-1, 2, (6, 1))
    start[0] = 1
    plain = krylov.minimal_polynomial(matrix, ExactMatrix.whole(start))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(krylov, "_LEAST_SPLIT_DEGREE", 0)
        assert krylov.minimal_polynomial(matrix, ExactMatrix.whole(start)) == plain


def test_printing_isolates_no_roots_of_a_long_polynomial(monkeypatch):
    monkeypatch.setattr(sampling, "_MOST_PRINTED_ROOTS", 1)
    found = er.sampling(er.Model.parse("X0 + Z0"), "0")
    assert "not worked out; .eigenvalues" in str(found)
    assert len(found.eigenvalues) == 2
    assert "-sqrt(2), sqrt(2)" in str(found)


def test_an_eigenvector_that_cannot_fit_names_a_certificate_that_needs_none():
    model, at = ising_chain(6)
    with er.limits(memory="4MiB"):
        level = er.eigenstate(model, at)
        with pytest.raises(er.LimitError, match=r"has the degree 32.*within=state"):
            level.certificate()
        within = er.eigenstate(model, at, within="0")
        certificate = within.certificate()
    assert within.energy == level.energy
    assert er.verify(certificate, model).valid


@pytest.mark.parametrize("question", [er.sampling, er.lanczos])
def test_a_wide_job_warns_after_a_first_look_unless_it_ends_there(monkeypatch, question):
    monkeypatch.setattr(krylov, "_FIRST_LOOK_ENTRIES", 2000)
    model, at = ising_chain(5)
    with pytest.warns(RuntimeWarning, match="cyclic subspace has at least .* on 32 coordinates"):
        assert question(model, "0", at).dim == 32
    monkeypatch.setattr(krylov, "_FIRST_LOOK_ENTRIES", 600)
    assert question(model, "0", [0] * 4 + [1, 0, 0, 0, 0]).dim == 2


def test_a_wide_sum_warns_before_it_is_refused(monkeypatch):
    monkeypatch.setattr(krylov, "_FIRST_LOOK_ENTRIES", 10**6)
    monkeypatch.setattr(waiting_spaces, "_WIDE_FRAME", 0)
    model = er.Model(
        [" + ".join(f"{site + 1}*Z{site} Z{site + 1} + X{site}" for site in range(9)), "X9", "Z0"]
    )
    with (
        er.limits(memory="4MiB"),
        pytest.warns(RuntimeWarning, match="at least"),
        pytest.raises(er.LimitError),
    ):
        er.cyclic_sum(model, "0")


def test_a_polynomial_of_an_hour_is_refused_if_its_vectors_cannot_fit(monkeypatch):
    model, at = ising_chain(6)
    monkeypatch.setattr(krylov, "memory_limit", lambda: 1000)
    assert er.sampling(model, "0", at).dim == 64
    monkeypatch.setattr(krylov, "_WORK_PER_SECOND", 50)
    with pytest.raises(er.LimitError, match="more than an hour, and more memory"):
        er.sampling(model, "0", at)
