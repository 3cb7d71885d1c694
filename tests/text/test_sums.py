"""Sums over sites: their expansion, each rule that decides an ambiguity, and each place that takes them."""

import itertools
import json
import warnings

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import exactred as er
from exactred._cli.main import main

pytestmark = pytest.mark.filterwarnings("error")

P = er.Model.parse
ISING = "J*sum(Z_i Z_{i+1}, i) + h*sum(X_i, i)"
FACTORS = st.lists(st.tuples(st.sampled_from("XYZ"), st.integers(-2, 2)), min_size=1, max_size=3)
SPELLINGS = ["{0}_{{i{1:+}}}", r"\sigma^{2}_{{i{1:+}}}", r"\hat{{\sigma}}_{{{1}+i}}^{{{2}}}"]


@settings(derandomize=True, max_examples=120, deadline=None)
@given(
    st.lists(FACTORS, min_size=1, max_size=3),
    st.integers(5, 7),
    st.booleans(),
    st.integers(0, 1),
    st.sampled_from(SPELLINGS),
    st.sampled_from(["sum({}, i)", r"\sum_i ({})", r"\sum_i {}"]),
)
def test_a_sum_equals_its_expansion(products, sites, periodic, first, spelling, frame):
    written = []
    expanded = []
    for weight, factors in enumerate(products, start=2):
        spelled = [spelling.format(letter, shift, letter.lower()) for letter, shift in factors]
        written.append(f"{weight} " + " ".join(spelled))
        for site in range(sites):
            if periodic or all(0 <= site + shift < sites for _, shift in factors):
                placed = [f"{letter}{(site + shift) % sites}" for letter, shift in factors]
                expanded.append(f"{weight}*" + "*".join(placed))
    model = er.Model(["X0"], wires=range(first, first + sites), periodic=periodic)
    assert model.operator(frame.format(" + ".join(written))) == model.operator(" + ".join(expanded))


@settings(derandomize=True, max_examples=40, deadline=None)
@given(st.sets(st.sampled_from(list(itertools.combinations(range(5), 2))), min_size=1))
def test_a_sum_over_edges_equals_its_expansion(edges):
    expected = er.Model({f"J_{a}_{b}": f"X{a} Z{b}" for a, b in edges}, sites=5)
    assert P("sum(J_{ij} X_i Z_j, <i,j>)", sites=5, edges=sorted(edges)) == expected


@pytest.mark.parametrize(
    ("text", "plain"),
    [
        ("sum(Z_i Z_j, i<j)", "Z0 Z1 + Z0 Z2 + Z1 Z2"),
        (r"\sum_i \sum_{j>i} X_i Z_j", "X0 Z1 + X0 Z2 + X1 Z2"),
        ("sum(sum(X_i Z_j, j=i+1..N-1), i)", "X0 Z1 + X0 Z2 + X1 Z2"),
        (r"\sum_{i \neq j} Z_iZ_j", "2*(Z0 Z1 + Z0 Z2 + Z1 Z2)"),
        (r"\sum_{i,j=1}^{2} Z_i Z_j", "2 + 2*Z1 Z2"),
        ("sum(Z_i, i=0,2)", "Z0 + Z2"),
        (r"\sum_{i\ \mathrm{odd}} Z_i", "Z1"),
        ("sum(Z[i] X(i+1), i)", "Z0 X1 + Z1 X2"),
        ("sum(Z_i Z_{i+1} + h X_i, i)", "Z0 Z1 + Z1 Z2 + h*(X0 + X1 + X2)"),
        ("sum(1 - Z_i Z_{i+1}, i)", "2 - Z0 Z1 - Z1 Z2"),
        ("sum((Z_i - 1)(Z_{i+1} - 1), i)", "(Z0 - 1)*(Z1 - 1) + (Z1 - 1)*(Z2 - 1)"),
        ("sum((Z_i - Z_{i+1})^2, i)", "(Z0 - Z1)^2 + (Z1 - Z2)^2"),
        ("sum(J_i Z_i Z_{i+1}, i)", "J_0*Z0 Z1 + J_1*Z1 Z2"),
        ("sum(h_i h_j Z_i Z_j, i≠j)/2", "h_0*h_1*Z0 Z1 + h_0*h_2*Z0 Z2 + h_1*h_2*Z1 Z2"),
        (r"\sum_i |1\rangle\langle 1|_i X_{i+1}", "|1><1|_0 X1 + |1><1|_1 X2"),
        ("sum(Z_i, i)^2", "(Z0 + Z1 + Z2)^2"),
        (r"\sum_i (-1)^{i+1} Z_i", "-Z0 + Z1 - Z2"),
        ("Σᵢ Xᵢ", "X0 + X1 + X2"),
        ("sum(j*Z_j, j)", "Z1 + 2*Z2"),
        (r"\sum_j e^{2\pi i j/4} \sigma^+_j + \mathrm{h.c.}", "X0 - Y1 - X2"),
        (r"\sum_i (\mathrm{i} S^+_i + h.c.)", "-Y0 - Y1 - Y2"),
        (r"\sum_i X_i + h Z_i + 1", "X0 + X1 + X2 + h*(Z0 + Z1 + Z2) + 1"),
        (r"\sum_{\alpha=x,z} J_\alpha \sigma^\alpha_0 \sigma^\alpha_1", "J_x*X0 X1 + J_z*Z0 Z1"),
        (r"\sum_i \omega_{min} Z_i", "omega_min*(Z0 + Z1 + Z2)"),
        ("H = σᶻ₀ σᶻ₁ + g² σˣ₂", "Z0 Z1 + g^2*X2"),
        (r"\sigma_z^{(0)} + \sigma_1^+ + \sigma^-_1", "Z0 + X1"),
        ("S_0·S_1 + σ_1·σ_2", "(X0 X1 + Y0 Y1 + Z0 Z1)/4 + X1 X2 + Y1 Y2 + Z1 Z2"),
        (r"\frac12 \sqrt{2} \Delta X_0 + Δ Z_0", "Delta*(X0/sqrt(2) + Z0)"),
    ],
)
def test_what_is_read(text, plain):
    assert P(text, sites=3) == P(plain, sites=3)


@pytest.mark.parametrize(
    ("text", "column", "cure"),
    [
        ("sum(i*Sp_i + h.c., i)", 5, "letter j"),
        ("sum(2j*Z_j, j)", 5, r"2\*j"),
        (r"J\sum_i X_i + Z_i", 15, "use parentheses"),
        (r"-\sum_i X_i + h_i X0", 15, "use parentheses"),
        (r"\sum_i X_i + S^+_i + h.c.", 14, "which terms h.c. conjugates"),
        ("sum(Z_i Z_j, i)", 9, r"sum\(..., j\)"),
        ("Z0 + Z_i", 6, r"sum\(Z_i, i\)"),
        (r"\sum_i X_i \sum_i Z_i", 12, "another letter"),
        (r"J \mathbf{S}^2", 3, r"sum\(S_i·S_j, i, j\)"),
        (r"\sum_i \vec S_i \times \vec S_{i+1}", 8, "vector"),
        (r"h \sigma_z", 3, "needs its site"),
        (r"\sum_i JZ_iZ_{i+1}", 8, "J Z, with a blank"),
        (r"\sum_i \hat{P}_i X_i", 8, "no known one"),
        ("sum(h[j]*Z_j, j)", 8, "h_{j}"),
        ("sum(J^2_i Z_i, i)", 8, r"J_i\^2"),
        (r"\sum_j \delta_{j,0} Z_j", 8, "Kronecker"),
        ("sum(adag_i a_i, i)", 5, r"boson\*8"),
        (r"\sum_{i=1}^N Z_i", 14, "wires="),
        ("sum(Z_i, i=2..1)", 8, "no terms"),
        ("sum(Z0)", 7, r"as in sum\(Z_i Z_{i\+1}, i\)"),
        (r"\sum_i \sigm^z_i", 8, "sigma"),
        (r"\sum_{\langle\langle i,j\rangle\rangle} Z_i Z_j", 1, r"i\+2"),
        (r"\sum_{\langle i,j\rangle, i \neq j} Z_i Z_j", 1, "both directions"),
        (r"\sum_{i,\sigma} Z_i", 1, "electron"),
    ],
)
def test_what_is_refused(text, column, cure):
    with pytest.raises(er.InputError, match=f"^column {column},.*{cure}"):
        P(text, sites=3)


def test_a_hermitian_term_before_the_conjugate_draws_a_warning():
    with pytest.warns(er.AmbiguityWarning, match="counts twice"):
        assert P("sum(Z_i + Sp_i + h.c., i)", sites=1) == P("2*Z0 + X0")
    assert P("sum(Sp_i + h.c. + Z_i, i)", sites=1) == P("Z0 + X0")


def test_the_number_of_sites_comes_from_the_rest_of_the_model():
    model = P("H = J*sum(S_i·S_{i+1}, i=0..6) + h*sum(Sz_i, i)")
    assert len(model.terms["h"].terms) == model.sites == 8
    assert any("sites are 0 to 7" in sentence for sentence in model.notes)
    assert er.Model({"h": "sum(X_i, i)", "J": "Z0 Z2"}).terms["h"] == er.pauli("X0 + X1 + X2")
    with pytest.raises(er.InputError, match="sites=8"):
        P(ISING)
    with pytest.raises(er.InputError, match="sites=4"):
        er.Lindbladian("Z0 Z1 + sum(X_i, i)", ["Sm3"])


def test_rings():
    two = P("sum(Z_i Z_{i+1}, i)", sites=2, periodic=True)
    assert two == P("2*Z0 Z1") == P("sum(Z_i Z_j, <i,j>)", sites=2, periodic=True)
    assert "two bonds" in two.notes[0]
    assert P(r"\sum_{i=1}^N Z_i X_{i+1}", sites=3, periodic=True) == P("Z0 X1 + Z1 X2 + Z2 X0")
    for text in ("sum(Z_i, i=0..4)", "sum(Z_{2i} Z_{2i+1}, i)"):
        with pytest.raises(er.InputError, match="ring"):
            P(text, sites=4, periodic=True)


def test_sites_counted_from_one():
    wires = [1, 2, 3]
    assert P("sum(h_i Z_i, i=1..2) + X_3", wires=wires) == P("h_1*Z0 + h_2*Z1 + X2")
    assert P("Z_1 Z_3", wires=wires) == P("Z0 Z2")
    with pytest.warns(er.AmbiguityWarning, match=r"Z\(1\)"):
        assert P("Z_1 + X1", wires=wires) == P("Z0 + X1", sites=3)
    with pytest.warns(er.AmbiguityWarning, match="count the sites from 1"):
        P(r"\sum_{i=1}^{N-1} Z_i Z_{i+1}", sites=3)
    with pytest.warns(er.AmbiguityWarning, match="node 0"):
        P("sum(X_i, i)", edges=[(1, 2)])
    assert P("sum(X_i Z_j, <i,j>)", edges=[(3, 1)], wires=wires) == P("X2 Z0")


def test_graphs(tmp_path):
    nx = pytest.importorskip("networkx")
    graph = nx.Graph([("a", "b", {"weight": 0.5}), ("b", "c")])
    path = tmp_path / "edges.txt"
    nx.write_edgelist(graph, path)
    table = tmp_path / "edges.csv"
    table.write_text("source,target,weight\r\n0,1,0.5\r\n# a comment\r\n1,2,1\r\n", encoding="utf-8-sig")
    for edges in (graph, path, str(table), [(0, 1, "1/2"), (1, 2)]):
        assert P("sum(Z_i Z_j, <i,j>)", edges=edges) == P("Z0 Z1/2 + Z1 Z2")
    for content in ("3 2\n0 1 1\n1 2 1", "left right\n0 1", "0 1 2 3", ""):
        path.write_text(content)
        with pytest.raises(er.InputError, match=r"edges\.txt"):
            P("sum(Z_i Z_j, <i,j>)", edges=path)


def test_electrons():
    text = "t*(c†_{0,up} c_{1,up} + h.c.) + U*n_{0,up} n_{0,down}"
    assert P(text, sites="electron*2") == P("t*(cdag0 c2 + h.c.) + U*n0 n1", sites="fermion*4")
    hubbard = r"-t \sum_{<i,j>,σ} c†_{iσ} c_{jσ} + h.c. + U \sum_i n_{i↑} n_{i↓}"
    assert P(hubbard, sites="electron*3", wires=[1, 2, 3]) == er.models.hubbard(3)
    model = er.models.hubbard(2)
    assert model.operator("sum(Sz_i, i)") == model.operator("(n0 - n1 + n2 - n3)/2")
    with pytest.raises(er.InputError, match="with a spin"):
        P("c†_0 c_1 + h.c.", sites="electron*2")


def test_modes():
    assert P("w a†a + K a^{†2} a²", sites="boson-4") == P("w*adag0 a0 + K*adag0^2 a0^2", sites="boson-4")
    with pytest.raises(er.InputError, match="give a range"):
        P("sum(Sz_i, i)", sites="boson-3,qubit")
    with pytest.raises(er.InputError, match="one mode"):
        P("a†a + b†b", sites="boson-3,qubit")


def test_parameters_answer_to_their_spellings():
    model = P(r"\Delta Z_0 + J' X_0 + \sum_{i<j} V_{ij} Z_i Z_j", sites=2)
    assert model.parameters == ("Delta", "J'", "V_0_1")
    assert model.hamiltonian({"Δ": 1, "J'": 2, "V_{0,1}": 3}) == er.pauli("Z0 + 2*X0 + 3*Z0 Z1")


def test_jumps():
    system = er.Lindbladian(ISING, {"g": "Sm_i", "k": "sum(Sm_i, i)", "d_i": "Z_i - Z_{i+1}"}, sites=3)
    jumps = {"g": ["Sm0", "Sm1", "Sm2"], "k": "Sm0 + Sm1 + Sm2", "d_0": "Z0 - Z1", "d_1": "Z1 - Z2"}
    assert system == er.Lindbladian("J*(Z0 Z1 + Z1 Z2) + h*(X0 + X1 + X2)", jumps)
    assert len(er.Lindbladian(None, ["c_{i,σ}"], sites="electron*2").jumps["1"]) == 4
    assert er.Model({"h_i": "X_i"}, sites=2) == er.Model({"h_0": "X0", "h_1": "X1"})


def test_observables_know_the_lattice(tmp_path):
    bonds = er.pauli("Z0 Z1 + Z1 Z2 + Z2 Z0")
    assert er.models.ising(3).operator("sum(Z_i Z_{i+1}, i)") == bonds
    path = tmp_path / "model.toml"
    for options in (
        {"sites": 3, "periodic": True},
        {"edges": [("a", "b"), ("b", "c"), ("c", "a")]},
        {"edges": [(1, 2), (2, 3), (3, 1)], "wires": [1, 2, 3]},
    ):
        model = P(ISING, **options)
        model.save(path)
        assert path.read_text().startswith("version = 3")
        assert er.load(path) == model
        assert er.load(path).operator("sum(Z_i Z_j, <i,j>)") == bonds
    P(ISING, sites=3).save(path)
    assert path.read_text().startswith("version = 1")
    electrons = P("sum(n_i, i)", sites="electron*2", wires=[1, 2])
    electrons.save(path)
    assert er.load(path).operator("n_{2,up}") == electrons.operator("n_2/2 + Sz_2")


def test_files(tmp_path):
    (tmp_path / "edges.txt").write_text("0 1\n1 2\n2 0\n")
    path = tmp_path / "model.toml"
    ring = P("J*(Z0 Z1 + Z1 Z2 + Z2 Z0)")
    for lattice in ("sites = 3\nperiodic = true", 'edges = "edges.txt"', "edges = [[0, 1], [1, 2], [2, 0]]"):
        path.write_text(lattice + "\nhamiltonian = 'J \\sum_{<i,j>} Z_i Z_j'")
        assert er.load(path) == ring
    latex = tmp_path / "model.tex"
    latex.write_text(
        "% a ring\n\\begin{equation}\nH = J \\sum_{\\langle i,j\\rangle} Z_i Z_j\n\\end{equation}\n"
    )
    assert er.load(latex, sites=3, periodic=True) == ring
    path.write_text("version = 2\nperiodic = true\nsites = 3\nhamiltonian = 'X0'")
    with pytest.raises(er.InputError, match="version = 3"):
        er.load(path)


@pytest.mark.parametrize(
    ("words", "dim"),
    [
        (["reduce", ISING, "--sites", "12", "--periodic", "--state", "+"], 64),
        (["lie", r"\sum_{<i,j>} J_{ij} Z_i Z_j", "--edges", "0-1,1-2,2-3"], 3),
        (["lie", "sum(h_i X_i, i=2..4)", "--wires", "1..4"], 3),
        (["reduce", "0", "--sites", "2", "--jump", "sum(Sm_i, i=0..1)", "--state", "00"], 3),
    ],
)
def test_the_command(words, dim, capsys):
    assert main([*words, "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["dim"] == dim


def test_expansion_has_a_limit():
    for text in ("sum(Z_i, i=0..10000000000)", r"\sum_i \sum_j Z_i Z_j", "sum(Z_i Z_j Z_k, i<j<k)"):
        with pytest.raises(er.LimitError, match="250000"):
            P(text, sites=1000)


@pytest.mark.parametrize("opening", [r"\frac{", r"\sqrt", "{"])
def test_nesting_has_a_limit(opening):
    with pytest.raises(er.LimitError, match="nested"):
        P(opening * 2000 + " 2")


def test_indexed_coefficients_draw_no_warning_unless_they_look_like_operators():
    assert len(P(r"\sum_i (J_i Z_{i+1} + \lambda \epsilon_i X_{i+1} + b_i Y_i)", sites=3).parameters) == 8
    with pytest.warns(er.AmbiguityWarning, match="P_0"):
        P("sum(P_i X_{i+1}, i)", sites=3)


def test_plain_text_keeps_its_names():
    with warnings.catch_warnings(action="ignore"):
        assert P("σ_x*X0 + J_i*Z0 + sum*Y0 + Σ_i Z1").parameters == ("σ_x", "J_i", "sum", "Σ_i")
        assert P("S0·S1*X0").parameters == ("S0", "S1")
