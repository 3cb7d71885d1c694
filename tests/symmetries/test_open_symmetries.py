"""Strong and weak symmetries of Lindbladians, against known ones and against dense superoperators."""

import itertools
import json
import pickle
from functools import reduce

import numpy as np
import pytest

import exactred as er
from exactred._cli.main import main

XXZ = "sum(X_i X_{i+1} + Y_i Y_{i+1} + D*Z_i Z_{i+1}, i)"
HOPPING = "J*sum(cdag_i c_{i+1} + cdag_{i+1} c_i, i)"
PAULIS = {"I": np.eye(2), "X": np.eye(2)[::-1], "Y": np.array([[0, -1j], [1j, 0]]), "Z": np.diag([1, -1])}


def dense_terms(system):
    """H, the jumps and the Liouvillian at a few random points, at which all the rates are positive."""
    random = np.random.default_rng(1)
    one = np.eye(system.dim)
    for _ in range(3):
        fixed = system.fixed({name: f"{random.integers(1, 97)}/97" for name in system.parameters})
        hamiltonian = fixed.model.hamiltonian({}).to_numpy()
        liouvillian = -1j * (np.kron(hamiltonian, one) - np.kron(one, hamiltonian.T))
        operators = [hamiltonian]
        for rate, jumps in fixed.jumps.items():
            for jump in (jump.to_numpy() for jump in jumps):
                square = jump.conj().T @ jump
                dissipator = np.kron(jump, jump.conj()) - (np.kron(square, one) + np.kron(one, square.T)) / 2
                liouvillian = liouvillian + float(er.number(rate)) * dissipator
                operators += [jump, jump.conj().T]
        yield operators, liouvillian


def commute(first, second):
    return np.allclose(first @ second, second @ first)


def as_generator(matrix):
    one = np.eye(len(matrix))
    return np.kron(matrix, one) - np.kron(one, matrix.T)


def check(system, weight=1):
    """Each strong symmetry is strong, and each weak one is weak and not strong."""
    found = er.symmetries(system, weight)
    points = list(dense_terms(system))
    operators = list(itertools.chain.from_iterable(listed for listed, _ in points))
    for symmetry in (*found.conserved.values(), *found.permutations):
        assert all(commute(symmetry.to_numpy(), operator) for operator in operators)
    sums = {symmetry.name for symmetry in found._weak if hasattr(symmetry, "weight")}
    for name, symmetry in found.weak.items():
        matrix = symmetry.to_numpy()
        action = as_generator(matrix) if name in sums else np.kron(matrix, matrix.conj())
        assert all(commute(action, liouvillian) for _, liouvillian in points), name
        assert not all(commute(matrix, operator) for operator in operators), name
    return found


FLIPPED = "reflection with spin flip"
RING = {"periodic": True}


@pytest.mark.parametrize(
    ("hamiltonian", "jumps", "options", "strong", "weak"),
    [
        (XXZ, {"g": ["Sp0", "Sm3"]}, {"sites": 4}, [], ["total Sz", "parity", FLIPPED]),
        # Different parameters are different terms.
        (XXZ, {"g": "Sp0", "k": "Sm3"}, {"sites": 4}, [], ["total Sz", "parity"]),
        (
            XXZ,
            {"g*(1 + m)": ["Sp0", "Sm2"], "g*(1 - m)": ["Sm0", "Sp2"]},
            {"sites": 3},
            [],
            ["total Sz", "parity", FLIPPED],
        ),
        (XXZ, ["Sp0 Sm3", "2*Sm0 Sp3"], {"sites": 4}, ["total Sz", "parity", FLIPPED], []),
        (
            XXZ,
            {"g": "Z_i"},
            {"sites": 4, **RING},
            ["total Sz", "parity"],
            ["spin flip", "translation", "reflection"],
        ),
        ("h*(Z0 - Z1 + Z2 - Z3) + " + XXZ, ["Z_i"], {"sites": 4}, ["total Sz", "parity"], [FLIPPED]),
        # Jumps that share a rate mix.
        ("w*Z0", {"g": ["X0", "Y0"]}, {}, [], ["Z0"]),
        ("w*Z0", {"g": "X0", "k": "Y0"}, {}, [], ["Z0"]),
        (None, {"g": ["Sm0 + Sm1", "Sm0 - Sm1"]}, {}, [], ["Z0", "Z1", "swap"]),
        (None, ["sqrt(2)*Sm0", "(1 + i)*Sm1", "sqrt(3)*Sm2"], {}, [], ["Z0", "Z1", "Z2", "swap"]),
        # A constant in a jump is a part of H, which may cancel another.
        (None, ["Sm0 + 1"], {}, [], []),
        ("-Y0/2", ["Sm0 + 1"], {}, [], ["Z0"]),
        # Parameters inside jumps: a cat qubit, a squeezed bath, and cross terms that add or cancel.
        (
            None,
            {"k": "a0^2 - alpha^2"},
            {"sites": "boson-5"},
            ["projector onto levels 1, 3 of site 0", "parity"],
            [],
        ),
        (None, {"k": "u*a0 + v*adag0"}, {"sites": "boson-5"}, [], ["parity"]),
        (None, {"k": ["Sm0 + r*Sm1", "Sm1 + r*Sm0"]}, {}, [], ["total Sz", "parity", "swap"]),
        (None, {"k": ["Sm0 + r*Sm1", "Sm1 - r*Sm0"]}, {}, [], ["Z0", "Z1", "swap"]),
        ("U*n0^2", {"k": "a0"}, {"sites": "boson-5"}, [], ["n0", "parity"]),
        ("U*n0^2 + F*(a0 + adag0)", {"k": "a0"}, {"sites": "boson-5"}, [], []),
        ("G*(a0^2 + adag0^2)", {"k": "a0", "e": "a0^2"}, {"sites": "boson-5"}, [], ["parity"]),
        ("G*(a0^3 + adag0^3)", {"k": "a0"}, {"sites": "boson-5"}, [], ["Z_3 charge"]),
        ("G*(Sp0^3 + Sm0^3)", {"k": ["Sx0", "Sy0"], "w": "Sm0"}, {"sites": "spin-2"}, [], ["Z_3 charge"]),
        (
            "g*(adag0 Sm1 + a0 Sp1)",
            {"k": "a0"},
            {"sites": "boson-4,qubit"},
            [],
            ["excitation number", "parity"],
        ),
        (
            HOPPING,
            {"k": "c_i"},
            {"sites": "fermion*4", **RING},
            [],
            ["particle number", "fermion parity", "translation", "reflection"],
        ),
        (None, {"k": ["|1><0|_0", "|2><1|_0", "|0><2|_0"]}, {"sites": "qudit-3"}, [], None),
        (np.diag([0, 1, 2]), [np.diag([1, 1], 1)], {}, [], ["operator on site 0", "parity"]),
    ],
)
def test_known_symmetries(hamiltonian, jumps, options, strong, weak):
    found = check(er.Lindbladian(hamiltonian, jumps, **options))
    assert [*found.conserved, *(move.name for move in found.permutations)] == strong
    if weak is None:
        assert "cyclic shift of the levels" in found.weak
    else:
        assert list(found.weak) == weak


def test_odd_operators_of_distant_fermions_do_not_commute():
    found = check(er.Lindbladian(None, {"k": "c0", "g": "n1"}, sites="fermion*3"), weight=2)
    assert "n2" in found.conserved and "n0" in found.weak
    check(er.Lindbladian(HOPPING, {"k": ["c0", "cdag2"]}, sites="fermion*3"))


@pytest.mark.parametrize("seed", range(12))
def test_all_weak_sums_and_flips_of_random_qubit_systems_are_found(seed):
    random = np.random.default_rng(seed)
    factors = ["Sm0", "Sp1", "Z0", "Sm1", "Z0 Z1", "Sm0 Sp1", "X1", "1", "i*Z1", "Sm0 Sm1"]
    jumps = [" + ".join(random.choice(factors, random.integers(1, 3), replace=False)) for _ in range(2)]
    hamiltonian = random.choice(["Z0 Z1", "X0 X1 + Y0 Y1", "h*Z0 + Z1", "Y1"])
    system = er.Lindbladian(str(hamiltonian), jumps, sites=2)
    found = check(system, weight=2)
    liouvillians = [liouvillian for _, liouvillian in dense_terms(system)]
    strings = [reduce(np.kron, pair) for pair in itertools.product(PAULIS.values(), repeat=2)]
    columns = []
    for action in map(as_generator, strings[1:]):
        columns.append(np.concatenate([(action @ term - term @ action).ravel() for term in liouvillians]))
    listed = [*found._listed, *found._weak]
    assert sum(hasattr(symmetry, "weight") for symmetry in listed) == 15 - np.linalg.matrix_rank(columns)

    everything = [symmetry.to_numpy() for symmetry in (*found.conserved.values(), *found.weak.values())]
    for string in strings[1:]:
        if all(commute(np.kron(string, string.conj()), term) for term in liouvillians):
            # It commutes with whatever commutes with all that was found, so it is in their algebra.
            for other in strings:
                assert commute(string, other) or not all(commute(other, known) for known in everything)


@pytest.mark.parametrize(
    ("hamiltonian", "jumps", "strong", "weak"),
    [
        ("U*n0^2", {"k": "a0"}, {}, {"n0": "n0", "parity": None}),
        (None, {"k": "a0^2 - alpha^2"}, {"parity": None}, {}),
        (None, {"k": "a0^3 - beta"}, {"Z_3 charge": None}, {}),
        ("G*(a0^3 + adag0^3)", {"k": "a0"}, {}, {"Z_3 charge": None}),
        # No cut-off has these: a rotation about the amplitude −2i, and a shift that changes H by a constant.
        ("a0 + adag0", ["a0"], {}, {"operator on site 0": "n0 + 2*i*adag0 - 2*i*a0"}),
        (
            "F*i*(adag0 - a0)",
            {"k": "a0 + adag0"},
            {},
            {"operator on site 0 #1": "a0 + adag0", "operator on site 0 #2": "i*(adag0 - a0)"},
        ),
    ],
)
def test_a_boson_with_no_cutoff(hamiltonian, jumps, strong, weak):
    found = er.symmetries(er.Lindbladian(hamiltonian, jumps, sites="boson"))
    assert (list(found.conserved), list(found.weak)) == (list(strong), list(weak))
    for name, text in weak.items():
        assert text is None or found.weak[name] == er.operator(text, "boson")
    assert found.is_complete is None and "degree 2" in str(found) and not found.touches_cutoff


def test_a_long_ring_and_many_atoms():
    ring = er.symmetries(er.Lindbladian(XXZ, {"g": "Sm_i"}, sites=50, periodic=True))
    assert ring.weak["translation"] == (*range(1, 50), 0) and not ring.conserved and not ring.permutations
    atoms = er.symmetries(er.Lindbladian("w*sum(Z_i, i)", {"g": "sum(Sm_i, i)"}, sites=12))
    assert atoms.group_order == 479001600 and list(atoms.weak) == ["total Sz", "parity"]


def test_the_result_says_what_it_means():
    found = er.symmetries(er.Lindbladian(XXZ, {"g": ["Sp0", "Sm3"]}, sites=4))
    assert found.is_complete and "never changes" in str(found) and "also with a flip" in str(found)
    assert json.loads(found.to_json())["weak"][FLIPPED]["flip"] == "ΠX"
    assert str(pickle.loads(pickle.dumps(found))) == str(found)
    assert er.symmetries(er.models.ising(3)).weak == {}


def test_the_command(capsys):
    assert main(["symmetries", "U*n0^2", "--sites", "boson", "--jump", "k=a0", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["weak"]["n0"] == "n0"


def test_the_calls_that_are_easily_confused_name_each_other():
    system = er.Lindbladian("Z0", ["Sm0"])
    with pytest.raises(AttributeError, match=r"use \.modes\(at\)"):
        er.reduce(system, "+").levels({})
    with pytest.raises(AttributeError, match=r"use \.levels\(at\)"):
        er.reduce(system.model, "+").modes({})
    with pytest.raises(er.InputError, match=r"er\.correlation and er\.symmetries"):
        er.sector(system, {})
