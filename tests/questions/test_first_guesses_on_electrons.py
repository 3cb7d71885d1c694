"""An electron is one site wherever a user numbers sites, and its states have the names that papers use."""

from pathlib import Path

import numpy as np
import pytest

import exactred as er

DOTS = "-t*sum(cdag_{0,s} c_{1,s} + h.c., s) + U*sum(n_{i,up} n_{i,down}, i)"


def matrix(text, sites):
    return er.operator(text, sites).to_numpy()


@pytest.mark.parametrize(
    ("text", "sites", "by_fermion", "fermions"),
    [
        ("n0 - n1", "electron*2", "n0 + n1 - n2 - n3", "fermion*4"),
        ("n0n1", "electron*2", "(n0 + n1)*(n2 + n3)", "fermion*4"),
        ("n(1) + n[1] + n_1 + n_{1}", "electron*2", "4*(n2 + n3)", "fermion*4"),
        ("n0↑ n0_down + cdag1up c0dn", "electron*2", "n0 n1 + cdag2 c1", "fermion*4"),
        ("Sz1", "electron*2", "(n2 - n3)/2", "fermion*4"),
        ("Sz2 + X2 Z3", "electron*2,qubit*2", "Sz4 + X4 Z5", "fermion*4,qubit*2"),
        ("a1 + a†1^2 + adag1 n0", "electron,boson-3", "a2 + adag2^2 + adag2*(n0 + n1)", "fermion*2,boson-3"),
        ("|0><2|1 + |0><1|_1", "electron,qudit-3", "|0><2|_2 + |0><1|_2", "fermion*2,qudit-3"),
        ("cdag_{1,up} c_{0,down}", "electron*2", "cdag2 c1", "fermion*4"),
        ("1.0 [2^ 1]", "electron*2", "cdag2 c1", "fermion*4"),
    ],
)
def test_a_number_is_a_site_of_the_lattice(text, sites, by_fermion, fermions):
    operator = er.operator(text, sites)
    assert np.allclose(operator.to_numpy(), matrix(by_fermion, fermions))
    assert er.operator(str(operator), sites) == operator


@pytest.mark.parametrize("wires", [None, [1, 2]])
def test_what_is_printed_or_saved_reads_back(wires, tmp_path):
    first, second = wires or [0, 1]
    text = f"e*(n{first} - n{second}) + J*S{first}·S{second}"
    model = er.Model.parse(text, sites="electron*2", wires=wires)
    assert np.allclose(model.terms["e"].to_numpy(), matrix("n0 + n1 - n2 - n3", "fermion*4"))
    for term in model.terms.values():
        assert model.operator(str(term)) == term
    model.save(tmp_path / "dots.toml")
    assert er.load(tmp_path / "dots.toml") == model


def test_an_electron_needs_its_spin():
    with pytest.raises(er.InputError, match=r"c_\{i,up\}"):
        er.operator("cdag0 c1", "electron*2")


def test_files_that_count_fermions_keep_their_meaning(tmp_path):
    model = er.load(Path(__file__).parents[1] / "model_v3.toml")
    assert np.allclose(model.terms["U"].to_numpy(), matrix("n0 n1 + n2 n3 + n4 n5", "fermion*6"))
    path = tmp_path / "dots.toml"
    path.write_text('version = 3\nsites = ["electron", "electron"]\n[terms]\nU = "n0 n1"\n')
    with pytest.warns(UserWarning, match=r"n_\{0,up\} n_\{0,down\}"):
        assert np.allclose(er.load(path).terms["U"].to_numpy(), matrix("n0 n1", "fermion*4"))
    path.write_text('version = 3\nsites = "electron*2"\nhamiltonian = "U*n1"\n')
    assert np.allclose(er.load(path).terms["U"].to_numpy(), matrix("n2 + n3", "fermion*4"))


def test_spins_on_declared_fermions_warn_of_the_other_count():
    with pytest.warns(UserWarning, match=r"electron\*2"):
        model = er.Model.parse(DOTS + " + e*n1", sites="fermion*4")
    assert np.allclose(model.terms["e"].to_numpy(), matrix("n2 + n3", "fermion*4"))


def test_matrices_and_marginals_take_whole_electrons():
    model = er.Model([er.on_sites(np.diag([0, 1, 1, 2]), 1)], sites="electron*2")
    (term,) = model.terms.values()
    assert np.allclose(term.to_numpy(), matrix("n2 + n3", "fermion*4"))
    reduced = er.reduce(er.Model.parse(DOTS, sites="electron*2"), "1001")
    at = {"t": 1, "U": 1}
    assert np.allclose(reduced.marginal([1], at, [0])[0], np.diag([0, 1, 0, 0]))
    assert np.allclose(reduced.marginal([(0, "up")], at, [0])[0], np.diag([0, 1]))


def vector(state, sites):
    model = er.Model.parse("0*n0" if "electron" in str(sites) else "0*Sz0", sites=sites)
    column = er.orbit(model, state).basis().to_numpy()[:, 0]
    return column / column[np.flatnonzero(column)[0]]


@pytest.mark.parametrize(
    ("label", "sites", "amplitudes"),
    [
        ("up,down", "electron*2", {0b1001: 1}),
        ("↑,↓", "electron*2", {0b1001: 1}),
        ("|down,up> - |up,down>", "electron*2", {0b0110: 1, 0b1001: -1}),
        ("↑↓,0", "electron*2", {0b1100: 1}),
        ("updown,0", "electron*2", {0b1100: 1}),
        ("0,2", "electron*2", {0b0011: 1}),
        ("0,1,1,0", "electron*2", {0b0110: 1}),
        ("neel", "electron*2", {0b1001: 1}),
        ("up,2", "electron,boson-3", {2 * 3 + 2: 1}),
        ("udud", 4, {0b0101: 1}),
        ("up,down,up", 3, {0b010: 1}),
        ("neel", 4, {0b0101: 1}),
        ("neel", "spin-1*3", {6: 1}),
        ("m=1,m=-1", "spin-1*2", {2: 1}),
        ("m=-1/2", "spin-3/2", {2: 1}),
        ("|0>|1> - |1>|0>", 2, {1: 1, 2: -1}),
        ("|0>⊗|3>", "qubit,boson-5", {3: 1}),
    ],
)
def test_labels_as_on_paper(label, sites, amplitudes):
    found = vector(label, sites)
    assert {index: found[index] for index in np.flatnonzero(found)} == pytest.approx(amplitudes)


@pytest.mark.parametrize(
    ("label", "sites", "cure"),
    [
        ("eg", 2, "two ordinary meanings"),
        ("1,1", "electron*2", "0, up, down or updown"),
        ("↓↑,0", "electron*2", "0, up, down or updown"),
        ("m=2", "spin-1", "from 1 to -1"),
    ],
)
def test_unclear_labels_are_refused(label, sites, cure):
    with pytest.raises(er.InputError, match=cure):
        vector(label, sites)


def test_symmetries_and_labels_speak_of_electrons():
    model = er.Model.parse(DOTS + " + e*n0", sites="electron*2")
    text = str(er.symmetries(model))
    assert "spin flip" in text
    assert "(0 1)(2 3)" not in text
    assert er.sector(model, {"N[↑]": 1, "Ndown": 2}).dim == 2
    apart = er.Model.parse("J*S0·S1", sites="electron*2")
    assert er.sector(apart, {"N[0]": 1, "n1": 2}).dim == 2


def test_a_certificate_is_tied_to_a_label_in_words():
    model = er.Model.parse(DOTS, sites="electron*2")
    certificate = er.orbit(model, "1001").certificate()
    assert er.verify(certificate, model=model, state="up,down")
    assert not er.verify(certificate, model=model, state="down,down")


def test_the_cut_off_names_the_boson_as_the_user_did():
    model = er.Model.parse("g*n0*(a1 + adag1)", sites="electron,boson-3")
    assert "site 1" in er.orbit(model, "up,0").cutoff
