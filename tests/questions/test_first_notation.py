"""Hamiltonians, jumps and observables as a new user first writes them."""

import itertools
import pickle
from functools import reduce

import numpy as np
import pytest
import scipy.linalg

import exactred as er

P = er.Model.parse
IONS = "J*sum(X_i X_j/|i-j|^alpha, i<j) + B*sum(Z_i, i)"


def on_sites(count, matrices):
    return reduce(np.kron, [matrices.get(site, np.eye(2)) for site in range(count)])


@pytest.mark.parametrize(
    ("text", "plain"),
    [
        ("V*sum(Z_i Z_j/(j-i)^6, i<j)", "V*(Z0 Z1 + Z1 Z2 + Z0 Z2/64)"),
        ("sum(sqrt((i+1)*(3-i))*(Sp_i + h.c.), i=0..2)", "sqrt(3)*X0 + 2*X1 + sqrt(3)*X2"),
        ("sum(sqrt((i+1)*(N-1-i))*X_i X_{i+1}, i)", "sqrt(2)*(X0 X1 + X1 X2)"),
        ("F*sum(i*n_i, i)", "F*(3/2 - Z1/2 - Z2)"),
        ("sum((i-2)^2*Z_i, i)", "4*Z0 + Z1"),
        ("sum(cos(2*pi*i/N)*Z_i, i)", "Z0 - Z1/2 - Z2/2"),
        ("sum(Sp_i/(i+1) + h.c., i)", "X0 + X1/2 + X2/3"),
        ("sum(exp(-i/xi)*Z_i, i)", "Z0 + exp(-1/xi)*Z1 + exp(-2/xi)*Z2"),
        ("sum(exp(i*phi)*Sp_i + h.c., i)", "cos(phi)*(X0 + X1 + X2) - sin(phi)*(Y0 + Y1 + Y2)"),
        ("sum(exp(i*k*i)*Sp_i + h.c., i=0..1)", "X0 + cos(k)*X1 - sin(k)*Y1"),
        ("sum((cos(j) + i*sin(j))*Sp_i + h.c., i=1, j=0)", "X1"),
        ("sum(i*(Sp_i - h.c.), i=0)", "-Y0"),
        ("sum((Sp_i - Sm_i)/(2*i), i)", "(Y0 + Y1 + Y2)/2"),
        ("N*sum(Z_i, i=0..N-1)", "3*(Z0 + Z1 + Z2)"),
        ("sum(Z_i Z_j, i<j, |i-j|=2)", "Z0 Z2"),
        ("sum(|0><0|_i - |1><1|_i, i)", "Z0 + Z1 + Z2"),
        ("sum(n_i, i=0) + V*n1", "(1 - Z0)/2 + V*(1 - Z1)/2"),
        ("(4^a + 6^(a + 1)/3^a)*X0", "((2^a)^2 + 6*2^a)*X0"),
        ("|00><00|_{1,2}", "(1 + Z1)*(1 + Z2)/4"),
        ("sum(|01><10|_{i,i+1} + h.c., i)", "(X0 X1 + Y0 Y1 + X1 X2 + Y1 Y2)/2"),
        (r"\ket{0}\bra{1}_0 + h.c.", "X0"),
        ("sum(Z_i Z_{i+1})", "Z0 Z1 + Z1 Z2"),
        ("sum_<i,j> Z_i Z_j", "Z0 Z1 + Z1 Z2"),
        ("sum(Z[i]*Z[i+1] for i in range(N-1))", "Z0 Z1 + Z1 Z2"),
        ("sum(Z_i Z_j for i in range(3) for j in range(i+1, 3) if j < 2)", "Z0 Z1"),
        ("Sum(Z_i, (i, 0, 1))", "Z0 + Z1"),
        ("sum(Z_i X_{(i+1)%N}, i)", "Z0 X1 + Z1 X2 + Z2 X0"),
        ("sum(Z_i Z_j/min(j-i, N-j+i), i<j)", "Z0 Z1 + Z1 Z2 + Z0 Z2"),
        ("prod(X_i, i)", "X0 X1 X2"),
        (r"\prod_i Z_i + h \sum X_i", "Z0 Z1 Z2 + h*(X0 + X1 + X2)"),
        ("chi*Jz^2 + W*J_x", "chi*(Z0 + Z1 + Z2)^2/4 + W*(X0 + X1 + X2)/2"),
        (r"\chi S_z^2", "chi*(Z0 + Z1 + Z2)^2/4"),
        ("Jz*Z0 Z1 + Sx*X0", "Jz*(Z0 Z1) + Sx*(X0)"),
        ("w*Iz0 + 2*np.pi*J*Iz0*Iz1", "w*Z0/2 + pi*J*Z0 Z1/2"),
        ("S+_0 S-_1 + Sm0*Sm1.dag()", "(X0 X1 + Y0 Y1)/2"),
        ("D*sum((S_i × S_{i+1})_z, i)", "D*(X0 Y1 - Y0 X1 + X1 Y2 - Y1 X2)/4"),
        (r"(\vec\sigma_0 \times \vec\sigma_1)^y", "Z0 X1 - X0 Z1"),
        ("cross(σ_0, σ_1)_x", "Y0 Z1 - Z0 Y1"),
        ("8*S0·(S1 × S2)", "X0 Y1 Z2 + Y0 Z1 X2 + Z0 X1 Y2 - X0 Z1 Y2 - Y0 X1 Z2 - Z0 Y1 X2"),
        ("sum(B·σ_i, i=1)", "B_x*X1 + B_y*Y1 + B_z*Z1"),
        ("sum(J·σ_i·σ_{i+1} + h·σ_i^z, i=0)", "J*(X0 X1 + Y0 Y1 + Z0 Z1) + h*Z0"),
    ],
)
def test_what_is_read(text, plain):
    assert P(text, sites=3) == P(plain, sites=3)


@pytest.mark.parametrize(
    ("text", "cure"),
    [
        ("sum((1+i)*Sp_i + h.c., i)", "1j.*letter j"),
        ("sum(i*Sp_i Sm_j + h.c., i<j)", "letter k"),
        ("sum(Sp_i/(a + i*b) + h.c., i)", "1j"),
        ("sum(X_i X_j/|i-j|^alpha, i, j)", "i<j"),
        ("sum(X_i X_j/(i-j)^alpha, i<j)", r"\|i-j\|"),
        ("2^pi*X0", "fraction"),
        ("sum(Z_i*Z_i+1, i)", r"Z_\{i\+1\}"),
        ("sum(Z_i Z_j)", "i<j.*<i,j>"),
        ("sum(Zi Zj, i<j)", "Z_i"),
        ("|00><00|_{1,1}", "twice"),
        ("|0><0|_{1,2}", "one digit for each"),
        ("|e><g|_0 + h.c.", "numbers of levels"),
        ("S^2", r"sum\(S_i·S_j, i, j\)"),
        ("J^2 + B*Jz", r"sum\(S_i·S_j, i, j\)"),
    ],
)
def test_what_is_refused(text, cure):
    with pytest.raises(er.InputError, match=cure):
        P(text, sites=3)


def test_the_meaning_of_i_is_said():
    assert "as this sum's index at column 5" in P("sum(i*Z_i, i)", sites=2).notes[0]
    for text in ("sum(exp(i*phi)*(Sp_i + h.c.), i)", "sum(X_i - i*gamma*Z_i, i)"):
        with pytest.warns(er.AmbiguityWarning, match="as this sum's index"):
            P(text, sites=2)


def test_a_jump_or_an_observable_need_not_be_hermitian():
    model = P("h*sum(Z_i, i)", sites=2)
    assert model.operator("sum(X_i + i*Y_i, i)") == model.operator("2*Sp0 + 2*Sp1")
    assert model.operator("sum(i*Z_i, i)") == model.operator("Z1")
    with pytest.raises(er.InputError, match="1j"):
        er.Lindbladian(model, {"g": "sum(i*Sm_i, i)"})


@pytest.mark.parametrize(
    "text",
    [
        "J*sum(X_i X_j/|i-j|^alpha, i>j)",
        "J*sum(X_i X_j/abs(i-j)**alpha, i<j)",
        "J*sum((j-i)^(-alpha)*X_i X_j, i<j)",
        r"\sum_{i<j} \frac{J}{|i-j|^\alpha} \sigma^x_i \sigma^x_j",
        r"\sum_{i<j} \frac{J}{\left|i-j\right|^{\alpha}} X_i X_j",
    ],
)
def test_a_power_law_at_a_rational_exponent(text):
    plain = "J*(X0 X1 + X1 X2 + X2 X3 + (X0 X2 + X1 X3)/sqrt(8) + X0 X3/sqrt(27))"
    assert P(text, sites=4).fixed({"alpha": 1.5}) == P(plain)


def test_a_power_law_at_any_exponent(tmp_path):
    x = np.array([[0, 1], [1, 0]])
    z = np.diag([1, -1])
    matrix = 0.3 * sum(on_sites(5, {site: z}) for site in range(5))
    for first, second in itertools.combinations(range(5), 2):
        matrix = matrix + on_sites(5, {first: x, second: x}) / (second - first) ** 1.37
    state = scipy.linalg.expm(-1j * matrix)[:, 0]
    model = P(IONS, sites=5)
    found = er.reduce(model, "00000").expectation("Z1", {"J": 1, "B": 0.3, "alpha": 1.37}, [1])
    assert found[0] == pytest.approx(state.conj() @ on_sites(5, {1: z}) @ state)
    model.save(tmp_path / "ions.toml")
    assert er.load(tmp_path / "ions.toml") == model == pickle.loads(pickle.dumps(model))
    with pytest.raises(er.InputError, match="3/2"):
        model.fixed({"alpha": 1.37})


def test_n_needs_a_number_or_the_kinds_of_the_sites():
    model = P("Delta*sum(n_i, i)", sites=2)
    assert model == P("Delta*(1 - Z0/2 - Z1/2)")
    assert "Sm raises" in model.notes[0]
    assert P("n0*X0", sites=2).parameters == ("n0",)
    with pytest.raises(er.InputError, match="kinds"):
        P("sum(n_i, i=0..1)")


def test_n_as_a_parameter_is_said():
    model = P("J/N*sum(Z_i Z_j, i<j)", sites=3)
    assert model.parameters == ("J", "N")
    assert "not the number of sites" in model.notes[0]


def test_the_only_boson_and_the_total_spin_need_no_site():
    sites = "boson-3,qubit*2"
    dicke = P("w*adag*a + w0*Jz + g*(a + adag)*Jx", sites=sites)
    assert dicke == P("w*n0 + w0*(Z1 + Z2)/2 + g*(a0 + adag0)*(X1 + X2)/2", sites=sites)
    assert dicke.operator("Jm") == dicke.operator("Sm1 + Sm2")
    with pytest.raises(er.InputError, match="Sm_i is one for each site"):
        er.Lindbladian(dicke, {"k": "Sm"})


def test_a_list_or_a_matrix_gives_a_value_to_each_site():
    model = P("sum(h_i X_i, i) + sum(J_ij Z_i Z_j, i<j)", sites=3)
    at = {"h": [1, 2, 0.37], "J": np.arange(9).reshape(3, 3)}
    assert model.fixed(at) == P("X0 + 2*X1 + 0.37*X2 + Z0 Z1 + 2*Z0 Z2 + 5*Z1 Z2")
    one_by_one = dict(zip(model.parameters, [1, 2, 0.37, 1, 2, 5]))
    reduced = er.reduce(model, "000")
    assert reduced.expectation("Z0", at, [1]) == pytest.approx(reduced.expectation("Z0", one_by_one, [1]))
    with pytest.raises(er.InputError, match="list of 3 values"):
        model.fixed({"h": [1, 2]})


@pytest.mark.parametrize(("term", "value"), [("n0*Z1", -2), ("Jz*sum(n_i n_{i+1}, i)", 4)])
def test_a_parameter_of_the_model_stays_one_in_an_observable(term, value):
    reduced = er.reduce(P(f"{term} + X0", sites=3), "111")
    assert reduced.expectation(term, [2], [0]) == pytest.approx([value])


def test_only_the_components_of_a_spin_are_said_to_be_halved():
    assert not P("sum(Sp_i + h.c., i)", sites=2).notes
    assert P("sum(Sz_i, i)", sites=2).notes


@pytest.mark.parametrize("distance", ["|i-j|", "abs(i-j)", "(j-i)"])
def test_a_plain_distance_on_a_ring_is_noted(distance):
    text = f"sum(Z_i Z_j/{distance}, i<j)"
    ring = P(text, sites=3, periodic=True)
    assert ring.terms == P("Z0 Z1 + Z1 Z2 + Z0 Z2/2").terms
    assert any("min(|i-j|, N-|i-j|)" in sentence for sentence in ring.notes)
    assert not any("wrap" in sentence for sentence in P(text, sites=3).notes)


def test_the_distance_that_the_note_advises_goes_round_the_ring():
    ring = P("sum(Z_i Z_j/min(|i-j|, N-|i-j|), i<j)", sites=4, periodic=True)
    assert ring.terms == P("Z0 Z1 + Z1 Z2 + Z2 Z3 + Z0 Z3 + Z0 Z2/2 + Z1 Z3/2").terms
    assert not any("wrap" in sentence for sentence in ring.notes)


@pytest.mark.parametrize("condition", ["abs(i-j)=2", "j-i>1, j-i<3"])
def test_a_condition_on_the_distance_warns_on_a_ring(condition):
    with pytest.warns(er.AmbiguityWarning, match="leaves out the pairs that close the ring"):
        ring = P(f"sum(Z_i Z_j, i<j, {condition})", sites=5, periodic=True)
    assert ring.terms == P("Z0 Z2 + Z1 Z3 + Z2 Z4").terms
