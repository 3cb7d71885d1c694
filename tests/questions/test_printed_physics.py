"""Printed results open with their answer, explain their headings, and keep the rows that scripts read."""

import pickle
import re

import pytest
import sympy

import exactred as er
from exactred._cli.main import main

RING = er.models.ising(4)
ATOM = er.Lindbladian("O*X0/2", {"g": "Sm0"})
DIMER = er.Model.parse("t*(cdag0 c2 + cdag2 c0 + cdag1 c3 + cdag3 c1) + U*(n0 n1 + n2 n3)", sites="fermion*4")
CLOCK = er.Model.parse("g*(adag0^3 + a0^3) + w*n0", sites="boson-7")


def row(result, key):
    """The lines of one row of the printed table."""
    text = re.search(rf"^{key}  .*(\n .*)*", str(result), re.MULTILINE)[0]
    return [line.strip() for line in text.removeprefix(key).split("\n")]


@pytest.mark.parametrize(
    ("make", "answer"),
    [
        (lambda: er.reduce(er.models.collective_rotation(30), "0"), "2^30 states reduce to 31"),
        (lambda: er.orbit("a*X0 + b*Z0", "0"), "no reduction: it takes the whole space of 2 states"),
        (lambda: er.sector(er.models.xxz(6), {"Sz": 0}), "the sector has 20 of the 64 states"),
        (lambda: er.decompose("a*X0 + b*Z0"), "no splitting: one block of 2 states"),
        (lambda: er.decompose("a*X1 + b*Z1"), "4 states split into 2 copies of one block, of size 2"),
        (
            lambda: er.decompose(er.models.collective_rotation(3)),
            "8 states split into 2 blocks (3 with their copies), the largest of size 4",
        ),
        (lambda: er.algebra("a*X0 + b*Z0"), "products of the terms span all 4 independent operators"),
        (lambda: er.commutant("a*X0 + b*Z0"), "only multiples of the identity commute with every term"),
        (lambda: er.reduce(ATOM, "0", observables="Z0"), "3 equations give <Z0>"),
        (lambda: er.steady_states(ATOM, {"O": 1, "g": 1}), "one steady state"),
        (
            lambda: er.steady_states(er.Lindbladian("Z0", {"g": "Z0"}), {"g": 1}),
            "2 independent steady states",
        ),
    ],
)
def test_the_first_line_is_the_answer(make, answer):
    result = make()
    assert str(result).split("\n")[0].split(None, 1) == ["answer", answer]
    assert "answer" not in result.summary()


def test_the_hamiltonian_comes_before_the_bookkeeping():
    keys = re.findall(r"^(\w+)  ", str(er.reduce(RING, "+")), re.MULTILINE)
    assert keys.index("labels") < keys.index("hamiltonian") < keys.index("ambient_dim")
    assert keys[-2:] == ["is_proper", "method"]


def test_a_legend_names_each_factor_of_a_product():
    assert row(er.orbit(DIMER, "1001"), "legend") == [
        "N: the particle number",
        "N[0,2]: the particle number on sites 0, 2",
        "R1 R2: the product of R1 and R2 (the last acts first)",
        "R1: the reflection (0 2)(1 3) of the sites",
        "R2: the reflection (0 1)(2 3) of the sites",
    ]


@pytest.mark.parametrize(
    ("model", "state"),
    [
        (RING, "+"),
        (er.models.ising(6), "010101"),
        (er.models.heisenberg(4, periodic=True), "0"),
        (er.models.collective_rotation(30), "0"),
        (DIMER, "1100"),
        (CLOCK, "1"),
    ],
)
def test_every_heading_is_explained_alike_everywhere(model, state):
    orbit = er.orbit(model, state)
    meanings = orbit.legend()
    assert orbit.labels().keys() <= meanings.keys()
    assert pickle.loads(pickle.dumps(orbit)).legend() == er.reduce(model, state).legend() == meanings
    if model.dim <= 64:
        assert er.sector(model, orbit.labels()).legend() == meanings
        blocks = er.decompose(model)
        assert blocks.labels()[0].keys() <= blocks.legend().keys()


def test_symmetries_and_errors_explain_the_headings_too():
    momentum = "k/π: the momentum under the translation (0 1 2 3) of the sites"
    assert momentum in row(er.symmetries(RING), "legend")
    with pytest.raises(er.InputError, match=re.escape(momentum)):
        er.sector(RING, {"wavenumber": 0})


def test_a_long_legend_is_cut_short():
    model = er.Model.parse(" + ".join(f"g{j}*|1><1|_{j}" for j in range(6)), sites="qudit-3*6")
    orbit = er.orbit(model, "0")
    assert len(orbit.legend()) > 10
    assert row(orbit, "legend")[10:] == [f"... {len(orbit.legend())} in all"]


def test_the_command_prints_the_legend_but_keeps_it_out_of_json(capsys):
    arguments = ["decompose", "J*Z0 Z1 + h*(X0 + X1)", "--labels"]
    main(arguments)
    printed = capsys.readouterr().out
    assert "block 0 has size a and b copies" in printed
    assert "ΠX: the product of X on all sites" in printed
    main([*arguments, "--json"])
    assert "legend" not in capsys.readouterr().out


@pytest.mark.parametrize("observables", ["Z0", None])
def test_an_atom_shows_the_optical_bloch_equations(observables):
    printed = {}
    for line in row(er.reduce(ATOM, "0", observables=observables), "answer")[1:]:
        name, right = line.split(" = ")
        printed[name] = sympy.expand(sympy.sympify(re.sub("[<>]", "", right).replace("O", "W")))
    g, drive, y, z = sympy.symbols("g W Y0 Z0")
    assert printed == {"d<Z0>/dt": drive * y - g * z - g, "d<Y0>/dt": -drive * z - g * y / 2, "d<1>/dt": 0}


def test_a_decaying_cavity_shows_its_rate_equations():
    lines = row(er.reduce(er.Lindbladian(None, {"k": "a0"}, sites="boson-3"), "2"), "answer")
    assert "drho[1,1]/dt = 2*k*rho[2,2] - k*rho[1,1]" in lines


def test_equations_that_would_take_long_to_write_are_left_out():
    spins = er.Model.parse("h*sum(X_i, i)", sites=60)
    assert er.reduce(spins, "0", observables={"M2": "(sum(Z_i, i))^2"}).answer == "3 equations give <M2>"


def test_an_observables_name_stays_text_in_html():
    page = er.reduce(ATOM, "0", observables={"script": "Z0"})._repr_html_()
    assert "give &lt;script&gt;" in page
    assert "<script>" not in page
