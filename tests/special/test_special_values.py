"""Special values: published ones, planted ones, and what a user sees."""

import json
import pickle

import numpy as np
import pytest
import special_cases as cases
import sympy

import exactred as er
from exactred._cli.main import main

pytestmark = pytest.mark.filterwarnings("ignore::exactred.CutoffWarning")
G = sympy.Symbol("g", real=True)


def listed(found):
    return [(str(value), dim) for value, dim in found.values]


def require_certified(found, model, state=None):
    verdict = er.verify(found.certificate(), model, state, kind=f"special {found.of}")
    assert verdict.valid and verdict.claim["least"] == found.complete_below, verdict


KNOWN = [
    (cases.three_levels(), "cyclic", 3, [("0", 2)]),
    (cases.aklt_ring(4), "cyclic", 2, [("1/3", 1)]),
    (cases.aklt_ring(5), "cyclic", 2, [("1/3", 1)]),
    (
        (cases.XXZ_RING, "g", "+-+-+-"),
        "cyclic",
        8,
        [("-1", 1), ("0", 5), ("1", 6), ("-2", 7), ("1/2", 7), ("2", 7)],
    ),
    ((cases.ISING_RING, "g", "+"), "cyclic", 8, [("0", 4), ("-1", 7), ("1", 7)]),
    ((cases.each_bond(4), "g"), "algebra", 35, [("-1", 14), ("1", 14)]),
    ((cases.each_bond(4), "g"), "lie", 32, [("0", 6), ("-1", 12), ("1", 12)]),
    ((cases.each_bond(6), "g", "+"), "orbit", 32, [("1", 1), ("-1", 20)]),
    ((cases.CONTROLLED_CHAIN, "g"), "lie", 63, [("0", 21)]),
    ((cases.ladder(), "g"), "lie", 9, [("0", 4), ("2", 4), ("-1", 8)]),
]


@pytest.mark.parametrize(("arguments", "of", "generic", "values"), KNOWN)
def test_known_values(arguments, of, generic, values):
    found = er.special_values(*arguments, of=of)
    assert (found.generic_dim, listed(found)) == (generic, values)
    if generic < 35:
        require_certified(found, arguments[0], *arguments[2:])


def test_the_majumdar_ghosh_point():
    found = er.special_values(*cases.frustrated_ring(8))
    quintic = sympy.Poly(32 * G**5 - 112 * G**4 + 104 * G**3 - 20 * G - 1)
    by_one = sorted([1 / 4, 1 / 6, *map(float, quintic.real_roots())])
    assert found.generic_dim == 6 and [dim for _, dim in found.values] == [1] + [5] * 7
    np.testing.assert_allclose([float(value) for value, _ in found.values], [1 / 2, *by_one])
    assert "dimension 5 at g ≈ 1.824088014, a root of 32*g^5 - 112*g^4" in str(found)
    large = er.special_values(*cases.frustrated_ring(16), at_most=16)
    assert (large.generic_dim, large.complete_below, listed(large)) == (130, 17, [("1/2", 1)])


def hermitian(draw, size, is_complex):
    matrix = sympy.Matrix(draw.randint(-2, 3, (size, size)))
    if is_complex:
        matrix += sympy.I * sympy.Matrix(draw.randint(-1, 2, (size, size)))
    return matrix + matrix.H


def planted(draw, polynomial, is_complex):
    """A matrix whose first two levels are cut off from the others at the polynomial's roots."""
    blocks = sympy.diag(hermitian(draw, 2, is_complex), hermitian(draw, 2, is_complex))
    return (blocks + polynomial * hermitian(draw, 4, is_complex)).expand()


PLANTED = [3 * G - 2, G**2 - 2, G**3 - G - 1, G - sympy.sqrt(2), G**2 + 1, (G - 1) * (G + sympy.sqrt(3))]


def real_roots(polynomial):
    roots = sympy.Poly(polynomial, G, extension=True).sqf_part().nroots(n=30, maxsteps=500)
    return sorted(float(sympy.re(root)) for root in roots if abs(sympy.im(root)) < 1e-20)


@pytest.mark.parametrize("seed", range(10))
def test_planted_cyclic_subspaces_against_sympy(seed):
    """With four levels, the dimension drops exactly at the real roots of the Krylov matrix's determinant."""
    polynomial = PLANTED[seed % 6]
    matrix = planted(np.random.RandomState(seed), polynomial, is_complex=seed >= 6)
    model = er.Model.from_sympy(matrix)
    found = er.special_values(model, "g", [1, 0, 0, 0])
    columns = [sympy.Matrix([1, 0, 0, 0])]
    for _ in range(3):
        columns.append((matrix * columns[-1]).expand())
    krylov = sympy.Matrix.hstack(*columns)
    determinant = krylov.det(method="berkowitz").expand()
    values = sorted(float(value) for value, _ in found.values)
    assert found.generic_dim == 4
    np.testing.assert_allclose(values, real_roots(sympy.gcd(*determinant.as_real_imag(), extension=True)))
    assert all(np.isclose(values, root).any() for root in real_roots(polynomial))
    for value, dim in found.values:
        assert np.linalg.matrix_rank(np.array(krylov.subs(G, float(value)), complex), tol=1e-7) == dim
    require_certified(found, model, [1, 0, 0, 0])


def dimension(of, model, state, value):
    fixed = model.fixed({"g": value})
    if of == "cyclic":
        return er.sampling(fixed, state).dim
    if of == "orbit":
        return er.orbit(fixed, state).dim
    return (er.algebra if of == "algebra" else er.lie_algebra)(fixed).dim


@pytest.mark.parametrize("of", ["orbit", "algebra", "lie"])
@pytest.mark.parametrize("seed", range(6))
def test_planted_closures(seed, of):
    """Two random terms leave nothing invariant, except at the roots that split them both."""
    draw = np.random.RandomState(seed)
    polynomial = PLANTED[seed]
    steady = sympy.diag(hermitian(draw, 2, seed == 0), hermitian(draw, 1, False))
    split = sympy.diag(hermitian(draw, 2, False), hermitian(draw, 1, False))
    coupling = sympy.Matrix([[0, 0, 1], [0, 0, 2], [1, 2, 0]])
    model = er.Model.from_sympy((sympy.Symbol("u") * steady + split + polynomial * coupling).expand())
    state = [1, 3, 0] if of == "orbit" else None
    found = er.special_values(model, "g", state, of=of)
    values = [float(value) for value, _ in found.values]
    assert all(np.isclose(values, root).any() for root in real_roots(polynomial))
    if of != "lie":
        assert len(values) == len(real_roots(polynomial))
    for value, dim in found.values:
        assert dimension(of, model, state, value) == dim < found.generic_dim
    require_certified(found, model, state)


ON_SITES = [
    ("n0 + g*Z1 + (a0 Sp1 + h.c.) + n0^2*g", "boson-4,qubit", "2,0", "n0"),
    ("Sx0 + g*Sz0^2 + Sy0", "spin-3/2", "0", "Sz0^2"),
    ("(i*cdag0 c1 + cdag1 c2 + h.c.) + g*n0 + n2", "fermion*3", "0,1,0", "n1"),
    ("(|0><1|_0 + |1><2|_0 + h.c.) + g^2*|0><0|_0 + 3*|2><2|_0", "qudit-3", "1", "|1><1|_0"),
    ("sum(Z_i Z_j, i<j) + g*sum(X_i, i)", 12, "+", "sum(X_i, i)"),
]


@pytest.mark.parametrize("of", ["cyclic", "orbit", "algebra", "lie"])
@pytest.mark.parametrize(("text", "sites", "state", "control"), ON_SITES)
def test_every_kind_of_site_agrees_with_the_question_at_each_value(text, sites, state, control, of):
    if of in ("algebra", "lie"):
        state = None
        sites = 2 if sites == 12 else sites
    if of != "cyclic":
        text += f" + u*{control}"
    model = er.Model.parse(text, sites=sites)
    found = er.special_values(model, "g", state, of=of, at_most=14)
    special = {value: dim for value, dim in found.values if value.field.degree <= 4}
    for value in {*special, *map(er.number, range(-2, 3))}:
        dim = dimension(of, model, state, value)
        assert special.get(value) == (dim if dim < found.complete_below else None)
    require_certified(found, model, state)


def test_a_term_that_becomes_the_identity_leaves_the_lie_algebra():
    found = er.special_values("u*(1 + (g - 3)*X0) + v*X0", "g", of="lie")
    assert (found.generic_dim, listed(found)) == (2, [("3", 1)])
    with pytest.raises(er.LimitError, match="traceless"):
        found.certificate()


def test_a_generic_dimension_below_that_of_the_separate_terms():
    found = er.special_values("X0 + g*Z0", "g", of="algebra")
    assert (found.generic_dim, found.values) == (2, [])
    bounded = er.special_values("X0 + g*Z0 + X1 + g*Z1", "g", "01", at_most=1)
    assert (bounded.generic_dim, bounded.generic_bounds) == (None, (3, 4))
    assert "undecided: between 3 and 4" in str(bounded)


def test_too_long_a_list_is_refused_with_the_cure():
    with pytest.raises(er.LimitError, match="at_most=3"):
        er.special_values(er.models.ising(12), "B", "+", at=[1])
    with pytest.raises(er.LimitError, match="at_most="):
        er.special_values(cases.each_bond(6), "g", of="algebra")


@pytest.mark.parametrize(
    ("name", "options", "cure"),
    [
        ("x", {"state": "+"}, "no parameter 'x'"),
        ("g", {"state": "+"}, "no value is given for J"),
        ("g", {"state": "+", "at": {"J": 1, "g": 1}}, "Leave it out"),
        ("g", {"state": "+", "of": "lie"}, "has no state"),
        ("g", {"of": "orbit"}, "no state is given"),
        ("g", {"of": "blocks"}, "cyclic"),
        ("g", {"of": "lie", "at_most": 0}, "at_most"),
    ],
)
def test_bad_input(name, options, cure):
    with pytest.raises(er.InputError, match=cure):
        er.special_values("J*X0 + g*Z0", name, **options)


def test_the_result_prints_pickles_and_reports_progress():
    stages = set()
    found = er.special_values("X0 + (g^2 - 2)*Z0", "g", "+", progress=lambda stage, *_: stages.add(stage))
    assert "Hankel determinants" in stages
    assert "dimension 1 at g = sqrt(2) ≈ 1.414213562" in str(found) and r"\sqrt{2} & 1" in found.to_latex()
    assert json.loads(found.to_json())["values"] == [["-sqrt(2)", 1], ["sqrt(2)", 1]]
    copy = pickle.loads(pickle.dumps(found))
    assert (copy.values, copy.certificate()) == (found.values, found.certificate())
    with pytest.raises(er.LimitError), er.limits(seconds=1e-9):
        er.special_values(cases.ISING_RING, "g", "+")


def test_the_cut_off():
    text = "g*n0 + a0 Sp1 + adag0 Sm1"
    assert not er.special_values(text, "g", "1,0", sites="boson-5,qubit").touches_cutoff
    assert er.special_values("g*n0 + a0 + adag0", "g", "0", sites="boson-3").touches_cutoff


def test_the_command(tmp_path, capsys):
    file = str(tmp_path / "special.json")
    ring = ["ising:6", "--at", "J=1", "--state", "+"]
    assert main(["special", *ring, "--vary", "B", "--at-most", "6", "--certificate", file]) == 0
    assert "dimension 4 at B = 0" in capsys.readouterr().out
    assert main(["verify", file, "--model", *ring]) == 0


def test_the_roots_of_one_polynomial_keep_their_order():
    found = er.special_values("X0 + (3*g^3 - 7*g + 1)*Z0", "g", "+")
    np.testing.assert_allclose([float(value) for value, _ in found.values], sorted(np.roots([3, 0, -7, 1])))
    assert all(3 * value**3 - 7 * value + 1 == 0 for value, _ in found.values)
