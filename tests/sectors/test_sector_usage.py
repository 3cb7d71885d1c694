"""What users do with a sector: its labels, its refusals, its initial state, its files and its command."""

import json
import math
import pickle
from fractions import Fraction

import numpy as np
import pytest
import scipy.sparse
from scipy.linalg import expm

import exactred as er
from exactred._cli.main import main

AT = {"J": 1}


def ring(sites, **options):
    return er.models.heisenberg(sites, periodic=True, **options)


def lowest(model, labels, at=None, count=1):
    return er.reduce(model, er.sector(model, labels)).levels(at, count)


def kitaev(side):
    """The honeycomb on a torus of side × side cells, and the labels that put +1 on each plaquette."""

    def a(x, y):
        return 2 * (x % side * side + y % side)

    def b(x, y):
        return a(x, y) + 1

    bonds = []
    plaquettes = {}
    for x, y in np.ndindex(side, side):
        bonds.append(f"Z{a(x, y)} Z{b(x, y)} + X{b(x, y)} X{a(x + 1, y)} + Y{b(x, y)} Y{a(x, y + 1)}")
        corners = [b(x, y), a(x + 1, y), b(x + 1, y), a(x + 1, y + 1), b(x, y + 1), a(x, y + 1)]
        plaquettes[" ".join(f"{letter}{site}" for letter, site in zip("ZYXZYX", corners))] = 1
    return er.Model.parse(" + ".join(bonds)), plaquettes


# ---- Known values


def test_the_ring_of_twenty():
    low = lowest(ring(20), {"Sz": 0, "k": 0, "R": 1, "ΠX": 1}, AT)
    assert low.energies[0] == pytest.approx(-35.617546119506, abs=1e-10)


def test_a_correlation_on_the_ring_of_sixteen():
    low = lowest(ring(16), {"Sz": 0, "k": 0}, AT)
    assert low.expectation("Sp0 Sm1")[0] == pytest.approx(-0.2975957, abs=1e-7)


def test_the_edge_states_of_the_aklt_chain():
    bonds = [f"(Sx{j} Sx{j + 1} + Sy{j} Sy{j + 1} + Sz{j} Sz{j + 1})" for j in range(5)]
    model = er.Model.parse(" + ".join(f"{bond} + {bond}^2/3" for bond in bonds), sites="spin-1*6")
    for spin in (0, 1):
        found = er.eigenstate(model, within=er.sector(model, {"S": spin, "Sz": 0}))
        assert (found.energy.exact(), found.multiplicity) == (Fraction(-10, 3), 1)


def test_the_honeycomb_without_vortices():
    model, plaquettes = kitaev(3)
    assert er.sector(model, plaquettes).dim == 1024
    assert lowest(model, plaquettes).energies[0] == pytest.approx(-13.392305, abs=1e-6)
    assert er.sector(*kitaev(6)).dim == 2**37


def test_dimensions_that_no_list_could_hold():
    model = ring(70)
    assert er.sector(model, {"Sz": 0}).dim == math.comb(70, 35)
    assert er.sector(model, {"S": 0}).dim == math.comb(70, 35) // 36
    assert er.sector(model, {"S": 34}).dim == 69 * 69
    with pytest.raises(er.LimitError, match="basis states"):
        er.reduce(model, er.sector(model, {"Sz": 0}))


def test_a_magnon_on_a_long_ring():
    (energy,) = lowest(ring(70), {"Sz": 34, "k": "2/5"}, AT).energies
    assert energy == pytest.approx(70 - 4 + 4 * math.cos(0.4 * math.pi))


def test_the_longest_spin_of_many_qubits():
    (energy,) = lowest(er.models.collective_rotation(80), {"S": 40}, [1, 2, 2]).energies
    assert energy == pytest.approx(-80 * 3)


def test_a_basis_that_is_too_dense_names_the_cure():
    with pytest.raises(er.LimitError, match="With Sz = 0 in its place"), er.limits(memory="64MiB"):
        er.reduce(ring(14), er.sector(ring(14), {"S": 0}))


# ---- Labels


@pytest.mark.parametrize(
    ("model", "state", "weight"),
    [
        (er.models.ising(6), "+", 1),
        (ring(6), "010101", 1),
        (ring(4), "ground(J=1)", 1),
        (ring(3, spin=1), "012", 1),
        (er.models.hubbard(3, periodic=True), "110000", 2),
        (er.models.collective_rotation(4), "0", 2),
        (er.models.collective_rotation(30), "+", 1),
        (er.Model(["X0 X1", "X1 X2", "Z0 Z1 Z2 Z3", "X2 X3"]), "0", 1),
    ],
)
def test_an_orbits_labels_give_a_sector_that_holds_it(model, state, weight):
    orbit = er.orbit(model, state)
    sector = er.sector(model, orbit.labels(weight))
    assert sector.labels() == orbit.labels(weight)
    assert orbit.dim <= sector.dim == orbit.sector_dim(weight) == sector.sector_dim()
    assert state in sector


def test_the_sectors_of_all_momenta_fill_the_space():
    assert sum(er.sector(ring(6), {"k": Fraction(j, 3)}).dim for j in range(6)) == 64


def test_ways_to_write_one_label():
    model = ring(4)
    translation = er.symmetries(model).permutations[0]
    spellings = [{"k/π": 0.5}, {"k/pi": "5/2"}, {"T": "-i"}, {"translation": -1j}, {"arg T/π": "-1/2"}]
    spellings += [[(translation, "-i")], [(translation.operator(), "-i")]]
    expected = er.sector(model, {"k": "1/2"})
    assert expected.labels() == {"k/π": Fraction(1, 2)}
    for labels in spellings:
        assert er.sector(model, labels).basis() == expected.basis()


@pytest.mark.parametrize(
    ("labels", "message"),
    [
        ({"Z0": 1}, r"'Z0'.*not conserved.*commutator with the term J is .*Y0 X1"),
        ({"S[0,1]": 1}, "not conserved"),
        ([(np.diag(np.arange(64)), 1)], r"not conserved.*has the entry -?\d+ at \(\d+, \d+\)"),
        ({"Sz": 0, "Sx": 0}, r"'Sz' and 'Sx' do not commute: their commutator is \(i/2\)\*Y0"),
        ({"k": "1/3", "R": 1}, r"do not commute: in one order.*values of k/π are \{0, 1\}"),
        ({"Sz": 1, "ΠX": 1}, "do not commute.*only value of Sz is 0"),
        ({"Sz": "1/2"}, r"empty.*values of Sz are \{-3, -2, \.\.\., 3\}"),
        ({"k": "1/2"}, r"empty.*values of k/π are \{-2/3, -1/3, \.\.\., 1\}"),
        ({"k": 0.123456}, "empty.*values of k/π"),
        ({"Sz": 3, "k": 1}, "empty.*With Sz = 3, the only value of k/π is 0"),
        ({"S": 4}, r"empty.*values of S are \{0, 1, 2, 3\}"),
        ({"S": 1, "Sz": 2}, r"empty.*\{0, ±1\}"),
        ({"X0 X1 X2 X3 X4 X5": 2}, "empty.*±1"),
        ({"R": 2}, "1 and -1"),
        ({"k/π": "pi"}, "units of π"),
        ({"k": "1 + pi"}, "units of π"),
        ({"Sz": (0, 1)}, "Choose one"),
        ({"spin": 0}, "no heading.*S, Sz, .*k/π, R"),
        ({"I": 1}, "no heading"),
        ({"k2": 0}, "no such translation"),
        ({"Sz[0..9]": 0}, "sites from 0 to 5"),
        ("010101", "must be a dict"),
    ],
)
def test_refusals(labels, message):
    with pytest.raises(er.InputError, match=message):
        er.sector(ring(6), labels)


def test_a_field_is_named_as_what_breaks_a_symmetry():
    with pytest.raises(er.InputError, match=r"'Sz': it is not conserved.*the term B"):
        er.sector(er.models.ising(4), {"Sz": 0})


def test_plaquettes_whose_product_is_wrong():
    model, plaquettes = kitaev(2)
    plaquettes[list(plaquettes)[-1]] = -1
    with pytest.raises(er.InputError, match=r"empty.*only value of .* is 1"):
        er.sector(model, plaquettes)


def test_singlets_of_a_model_that_conserves_no_component():
    model = er.Model.parse("h*(X0 + X1 + X2 + X3) + g*(Z0 + Z1 + Z2 + Z3)^2 + X0 X1 + Y0 Y1 + Z0 Z1")
    assert lowest(model, {"S": 0}, [1, 2], count=2).energies == pytest.approx([-3, 1])


@pytest.mark.parametrize(("labels", "dim"), [({"S": 2}, 5), ({"S": 2, "N": 4}, 5), ({"Sz": 1, "N": 4}, 16)])
def test_electrons_in_a_field(labels, dim):
    """The field breaks Sx and Sy, but neither Sz nor S. Four parallel spins on four sites cannot hop."""
    field = " + ".join(f"n{2 * j} - n{2 * j + 1}" for j in range(4))
    model = er.Model(er.models.hubbard(4).terms | {"h": field}, sites="fermion*8")
    sector = er.sector(model, labels)
    assert "in pairs" in sector.notes[0]
    reduced = er.reduce(model, sector)
    assert sector.dim == np.linalg.matrix_rank(reduced.isometry()) == dim
    if "S" in labels:
        assert reduced.levels({"t": 1, "U": 3, "h": 1}, 5).energies == pytest.approx([-4, -2, 0, 2, 4])


@pytest.mark.filterwarnings("error")
def test_sites_that_count_from_one_raise_no_warning():
    model = er.Model.parse("sum(X_i X_{i+1} + Y_i Y_{i+1}, i=1..3)", wires=[1, 2, 3, 4])
    assert er.sector(model, {"Sz": 0}).dim == 6


# ---- Initial states


def test_a_sector_has_no_initial_state():
    reduced = er.reduce(ring(4), er.sector(ring(4), {"Sz": 0}))
    for ask in (lambda: reduced.evolve(AT, 1), lambda: reduced.expectation("Z0", AT), lambda: reduced.state):
        with pytest.raises(er.InputError, match=r"er\.reduce\(model, sector, state\)"):
            ask()
    assert reduced.to_numpy().state is None
    assert reduced.as_model().states == ()
    assert "psi" not in reduced.to_latex() + reduced.to_latex(orthonormal=True)


def test_a_state_in_a_sector_evolves_as_in_the_full_space():
    model = ring(4)
    start = np.zeros(16, dtype=complex)
    start[[8, 4, 2, 1]] = [1, 1j, -1, -1j]
    (k,) = (k for k in ("1/2", "-1/2") if start in er.sector(model, {"k": k}))
    start[[12, 6, 3, 9]] = [2, 2j, -2, -2j]
    reduced = er.reduce(model, er.sector(model, {"k": k}), start)
    expected = expm(-0.7j * model.hamiltonian(AT).to_numpy()) @ start / np.linalg.norm(start)
    assert np.allclose(reduced.lift(reduced.evolve(AT, [0.7]))[0], expected)


@pytest.mark.parametrize("labels", [{"Sz": 1}, {"Sz": 0, "k": 0}, {"S": 1}])
def test_a_state_outside_is_refused(labels):
    with pytest.raises(er.InputError, match="does not lie in the sector"):
        er.reduce(ring(4), er.sector(ring(4), labels), "0101")


def test_the_models_own_state_is_taken_if_it_lies_in_the_sector():
    model = er.Model.parse("X0 X1 + Y0 Y1", state="01")
    inside = er.reduce(model, er.sector(model, {"Sz": 0}))
    assert inside.expectation("Z0", times=[0.3]) == pytest.approx([math.cos(1.2)])
    outside = er.reduce(model, er.sector(model, {"Sz": 1}))
    assert outside.to_numpy().state is None
    assert "own state is outside the sector" in str(outside)


def test_a_sector_belongs_to_its_model():
    sector = er.sector(ring(4), {"Sz": 0})
    with pytest.raises(er.InputError, match="another model"):
        er.reduce(er.models.heisenberg(4), sector)
    with pytest.raises(er.InputError, match="another model"):
        er.eigenstate(er.models.heisenberg(4), AT, within=sector)
    assert er.reduce(ring(4), sector, at={"J": 2}).levels().energies == pytest.approx([-16])


# ---- Results


def test_an_exact_eigenstate_with_complex_momentum():
    model = ring(6)
    sector = er.sector(model, {"Sz": 1, "k": "1/3"})
    found = er.eigenstate(model, AT, within=sector)
    vector = found.to_numpy()
    assert np.allclose(model.hamiltonian(AT).to_numpy() @ vector, float(found.energy) * vector)
    assert found in sector
    assert found.expectation("Z0") == Fraction(1, 3)
    with pytest.raises(er.InputError, match="no certificate"):
        found.certificate()


def test_the_cutoff_is_touched_only_by_a_sector_that_reaches_it():
    model = er.Model.parse("t*(adag0 a1 + adag1 a0)", sites="boson-5*2")
    assert not er.sector(model, {"N": 2}).touches_cutoff
    assert er.sector(model, {"N": 5}).touches_cutoff


def test_summary_and_pickle():
    sector = er.sector(ring(6), {"Sz": 0, "k": "1/3"})
    assert json.loads(sector.to_json())["labels"] == {"Sz": 0, "k/π": "1/3"}
    assert "Sz = 0, k/π = 1/3" in str(sector)
    copy = pickle.loads(pickle.dumps(er.reduce(ring(6), sector)))
    assert np.allclose(copy.levels(AT).energies, lowest(ring(6), sector.labels(), AT).energies)
    with pytest.raises(er.InputError, match="no certificate"):
        sector.certificate()


@pytest.mark.parametrize("labels", [{"Sz": 0, "k": "1/3"}, {"S": 1, "Sz": 1}])
def test_files(labels, tmp_path):
    reduced = er.reduce(ring(6), er.sector(ring(6), labels))
    reduced.save(tmp_path / "small.toml")
    reduced.save(tmp_path / "small.npz")
    matrix = reduced.to_numpy().terms["J"]
    assert np.allclose(er.load(tmp_path / "small.toml").hamiltonian(AT).to_numpy(), matrix)
    with np.load(tmp_path / "small.npz") as archive:
        assert np.allclose(archive["terms"][0], matrix)
        assert "state" not in archive


def test_a_large_sector_stays_sparse():
    model = ring(8, spin=1)
    reduced = er.reduce(model, er.sector(model, {"Sz": 0}))
    assert reduced.dim == 1107
    term = reduced.terms["J"].to_scipy()
    basis = reduced.basis().to_scipy()
    assert abs(model.terms["J"].to_scipy() @ basis - basis @ term).max() < 1e-12
    assert abs(basis.T @ basis - reduced.gram.to_scipy()).max() < 1e-12
    with pytest.raises(er.LimitError, match="to_scipy"), er.limits(memory="8MiB"):
        reduced.to_numpy()
    floating = reduced.to_scipy()
    assert scipy.sparse.issparse(floating.terms["J"])
    assert abs(floating.terms["J"] - term).max() < 1e-12


def test_qutip_gets_no_state():
    pytest.importorskip("qutip")
    hamiltonian, state = er.reduce(ring(4), er.sector(ring(4), {"S": 0})).to_qutip(AT)
    assert hamiltonian.eigenenergies() == pytest.approx([-8, 0])
    assert state is None


# ---- The command


def test_the_command_takes_labels_as_they_are_printed(capsys):
    assert main(["sector", "collective_rotation:4", "--sector", "S[0,1] = 1, S = 1", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["dim"] == 6


def test_reduce_and_evolve_take_a_sector(capsys):
    assert main(["reduce", "heisenberg:4,periodic", "--sector", "S=0", "--matrices", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["dim"] == 2
    words = ["evolve", "X0 X1 + Y0 Y1", "--sector", "Sz=0", "--times", "0.3", "--observable", "Z0", "--json"]
    assert main([*words, "--state", "01"]) == 0
    assert json.loads(capsys.readouterr().out)["floating_expectations"]["Z0"] == pytest.approx(
        [math.cos(1.2)]
    )
    assert main(words) == 2
    assert "--state" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["sector", "heisenberg:4", "--sector", "Sz"], "as in Sz=0"),
        (["sector", "heisenberg:4", "--sector", "Sz=0", "--certificate", "proof.json"], "no certificate"),
        (["reduce", "Z0", "--jump", "Sm0", "--state", "0", "--sector", "Z0=1"], "closed model"),
    ],
)
def test_the_command_refuses(words, message, capsys):
    assert main(words) == 2
    assert message in capsys.readouterr().err
