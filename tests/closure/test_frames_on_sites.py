"""Occupation numbers and lattice classes give, on every kind of site, what all basis states give."""

import itertools
import json
import math
import random
from collections import Counter

import numpy as np
import pytest
from shortcuts import BY_CLASSES, eagerly

import exactred as er
from exactred._frames import basis_frames, lattice_frames
from exactred._frames.lattice_frames import LatticeFrame, SignedLatticeFrame
from exactred._frames.occupations import Occupations
from exactred._methods.orbits import orbit_methods

BY_OCCUPATION = [(orbit_methods, "_FEW_STATES", 0), (orbit_methods, "_OCCUPATION_GAIN", 1)]
EXPLORED = (basis_frames, "_EXPLORING_GAIN", 1)

pytestmark = pytest.mark.filterwarnings("ignore:the cut-off may have decided")


def summed(term, sites):
    return " + ".join(term.format(site) for site in sites)


def pairs(term, sites):
    return " + ".join(term.format(*pair) for pair in itertools.permutations(sites, 2))


def bonds(term, sites):
    return " + ".join(term.format(*pair) for pair in zip(sites, [*sites[1:], sites[0]]))


def ket(*levels):
    return "|" + ",".join(map(str, levels)) + ">"


ATOMS = (0, 1, 3, 4)
# The terms, the sites, the states, and an observable that has none of the symmetry.
INTERCHANGEABLE = {
    "spins": ([summed("Sx{}", range(4)), summed("Sz{}^2", range(4))], "spin-1*4", ["0"], "Sx0 Sx1 + Sz2"),
    "typed in two ways": (
        [summed("Sy{}", range(3)), "Sz0^2 + 15/4 - Sx1^2 - Sy1^2 + Sz2 Sz2"],
        "spin-3/2*3",
        [ket(1, 1, 1)],
        "Sx0",
    ),
    "a cavity among atoms": (
        ["n2", summed("a2 Sp{0} + adag2 Sm{0}", ATOMS), pairs("Z{} Z{}", ATOMS)],
        "qubit*2,boson-4,qubit*2",
        [ket(1, 1, 3, 1, 1)],
        "n2 Z0 + X0 X1",
    ),
    "bosons in two classes": (
        [pairs("adag{} a{}", range(4)), summed("n{}^2", range(4))],
        "boson-4*4",
        [ket(1, 0, 1, 0), {ket(2, 0, 0, 0): 1, ket(0, 0, 2, 0): 1}],
        "adag0 a1 + adag1 a0 + n3",
    ),
    "qudits": (
        [
            summed("|0><1|_{0} + |1><0|_{0}", range(4)),
            pairs("|1><2|_{0} |2><0|_{1} + |2><1|_{0} |0><2|_{1}", range(4)),
        ],
        "qudit-3*4",
        [ket(2, 2, 0, 0)],
        "|1><1|_0",
    ),
}
RING = random.Random(0).sample(range(5), 5)
LATTICES = {
    "spins": ([bonds("Sz{} Sz{}", RING), summed("Sx{}", RING)], "spin-1*5", ["0"], "Sx0 Sx1 + Sz2"),
    "bosons": (
        [bonds("adag{0} a{1} + adag{1} a{0}", RING), summed("n{}^2", RING)],
        "boson-3*5",
        ["1"],
        "adag0 a1 + adag1 a0 + n3^2",
    ),
    "cavities with an atom each": (
        [
            bonds("i adag{0} a{1} - i adag{1} a{0}", (0, 2, 5)),
            "a0 Sp1 + adag0 Sm1 + a2 Sp3 + adag2 Sm3 + a5 Sp4 + adag5 Sm4",
        ],
        "boson-3,qubit,boson-3,qubit,qubit,boson-3",
        ["0"],
        "n0 Z3",
    ),
}
HOP = "cdag{0} c{1} + cdag{1} c{0}"
MODES = random.Random(2).sample(range(8), 8)


def occupied(*modes, count=8):
    return ket(*(int(site in modes) for site in range(count)))


HUBBARD = [
    bonds(HOP, MODES[::2]) + " + " + bonds(HOP, MODES[1::2]),
    " + ".join(f"n{up} n{down}" for up, down in zip(MODES[::2], MODES[1::2])),
]
NEEL = occupied(*(MODES[k] for k in (0, 3, 4, 7)))
FERMIONS = {
    "Hubbard": (HUBBARD, "fermion*8", [NEEL], "n0 n3 + cdag1 c6 + cdag6 c1"),
    "an observable with the symmetry": (HUBBARD, "fermion*8", [NEEL], HUBBARD[1]),
    "states of different signs": (
        [bonds(HOP, MODES), bonds("n{} n{}", MODES)],
        "fermion*8",
        [occupied(MODES[0], MODES[4]), occupied(*MODES[::2])],
        "n0",
    ),
    "pairing": (
        [bonds(HOP, RING), bonds("c{0} c{1} + cdag{1} cdag{0}", RING), summed("n{}", RING)],
        "fermion*5",
        ["0"],
        "n0 n1",
    ),
    "a flux": (
        [bonds("i cdag{0} c{1} - i cdag{1} c{0}", MODES), bonds("n{} n{}", MODES)],
        "fermion*8",
        [{occupied(MODES[0], MODES[4]): 1, occupied(MODES[2], MODES[6]): -1}],
        "n0",
    ),
    "phonons": (
        [
            bonds(HOP, (0, 4, 2)),
            "n0 (a1 + adag1) + n2 (a3 + adag3) + n4 (a5 + adag5)",
            "n0 n2 + n2 n4 + n4 n0",
        ],
        "fermion,boson-3,fermion,boson-3,fermion,boson-3",
        [{ket(1, 0, 1, 0, 0, 0): 1, ket(0, 0, 1, 0, 1, 0): 1, ket(1, 0, 0, 0, 1, 0): -1}],
        "n1 n0",
    ),
}


def compare(case, *thresholds):
    terms, sites, states, observable = case
    model = er.Model(terms, sites=sites)
    plain = er.reduce(model, *states)
    with eagerly(*thresholds):
        found = er.orbit(model, *states)
        reduced = er.reduce(model, *states)
        certificate = found.certificate()
    assert er.verify(certificate, model, tuple(states)).valid
    assert found.dim == plain.dim
    basis = found.basis().to_numpy()
    assert np.linalg.matrix_rank(np.hstack([basis, plain.basis().to_numpy()])) == found.dim
    # The basis is an echelon form in the orthonormal basis, so each vector has an entry 1.
    assert np.isclose(basis, 1).any(axis=0).all()
    at = dict(zip(model.parameters, (1, 2, 3)))
    for operator in (observable, np.diag(np.arange(model.dim))):
        assert np.allclose(
            reduced.expectation(operator, at, [0, 0.7]), plain.expectation(operator, at, [0, 0.7])
        )
    for vector in ("0", "1", *states):
        assert (vector in found) == (vector in plain._orbit)
    return found


@pytest.mark.parametrize("is_explored", [False, True])
@pytest.mark.parametrize("name", INTERCHANGEABLE)
def test_occupation_numbers(name, is_explored):
    found = compare(INTERCHANGEABLE[name], *BY_OCCUPATION, *([EXPLORED] if is_explored else []))
    assert found.method == "occupation" and found._space.frame.classes.shared


@pytest.mark.parametrize("name", LATTICES)
def test_lattice_classes(name):
    found = compare(LATTICES[name], BY_CLASSES, (basis_frames, "_EXPLORING_GAIN", 100))
    assert isinstance(found._space.frame, LatticeFrame)


@pytest.mark.parametrize("gain", [1, 100])
@pytest.mark.parametrize("name", FERMIONS)
def test_lattice_classes_of_fermions(name, gain):
    found = compare(
        FERMIONS[name], (lattice_frames, "_FEW_STATES", 1), (basis_frames, "_EXPLORING_GAIN", gain)
    )
    assert isinstance(found._space.frame, SignedLatticeFrame)


@pytest.mark.parametrize(("sites", "levels"), [(1, 5), (6, 2), (4, 3), (3, 5)])
def test_occupations_are_numbered_without_gaps(sites, levels):
    states = Counter(tuple(sorted(state)) for state in itertools.product(range(levels), repeat=sites))
    counts = np.array([np.bincount(state, minlength=levels) for state in states])
    occupations = Occupations(sites, levels)
    numbers = occupations.numbers(counts)
    assert sorted(numbers) == list(range(len(states)))
    assert (occupations.counts(numbers) == counts).all()
    assert occupations.sizes(numbers).tolist() == list(states.values())


def test_many_spins():
    model = er.Model({"a": summed("Sx{}", range(45)), "b": summed("Sz{}^2", range(45))}, sites="spin-1*45")
    reduced = er.reduce(model, "0")
    assert reduced.dim == 46 * 47 // 2
    # In a field alone, each spin turns by itself.
    assert np.allclose(reduced.expectation("Sz7", {"a": 1, "b": 0}, [0.4]), math.cos(0.4))
    assert er.verify(er.orbit(model, "0").certificate(), model, "0").valid


def test_one_quantum_among_many_atoms():
    atoms = range(1, 65)
    model = er.Model({"g": summed("a0 Sp{0} + adag0 Sm{0}", atoms)}, sites="boson-50,qubit*64")
    state = ket(1, *[1] * 64)
    found = er.orbit(model, state)
    assert found.dim == found._space.frame.size == 2
    # The Rabi frequency grows as the root of the number of atoms.
    assert np.allclose(er.reduce(model, state).expectation("n0", {"g": 1}, [0.1]), math.cos(0.8) ** 2)
    level = er.eigenstate(model, {"g": 1}, within=state)
    assert level.energy.exact() == -8 and level in found


def test_qubits_hold_only_the_occupations_that_are_reached():
    model = er.Model([pairs("X{0} X{1} + Y{0} Y{1}", range(12)), summed("Z{}", range(6))])
    state = "1" * 2 + "0" * 10
    with eagerly((orbit_methods, "_LARGEST_OCCUPATION_FRAME", 20)):
        found = er.orbit(model, state)
    assert found.method == "occupation" and found._space.frame.size == 6
    assert found.dim == er.orbit(model, state, method="closure").dim
    assert er.verify(found.certificate(), model, state).valid


def test_other_claims_use_the_frame():
    terms, sites, (state,), _ = INTERCHANGEABLE["a cavity among atoms"]
    model = er.Model(terms, sites=sites)
    at = dict(zip(model.parameters, (1, 2, 3)))
    with eagerly(*BY_OCCUPATION, EXPLORED):
        certificate = er.cyclic_sum(model, state, points=[at]).certificate()
    assert "classes" in document_of(certificate)["witness"]["frame"]
    assert er.verify(certificate).valid


def document_of(certificate):
    return certificate.to_dict()


def forged(case, thresholds, change):
    terms, sites, states, _ = case
    with eagerly(*thresholds):
        document = document_of(er.orbit(er.Model(terms, sites=sites), *states).certificate())
    assert document["version"] == 3
    change(document, document["witness"]["frame"])
    return er.verify(json.dumps(document).encode())


def unbalance(document, frame):
    document["problem"]["generators"][1]["terms"].pop()


def move_the_state(document, frame):
    document["problem"]["states"][0]["kets"][0][0][0] ^= 1


@pytest.mark.parametrize(
    ("name", "change", "reason"),
    [
        ("spins", unbalance, "not interchangeable"),
        ("spins", move_the_state, "not symmetric"),
        ("spins", lambda document, frame: document.update(version=2), "two kinds"),
        ("spins", lambda document, frame: frame["classes"][0].pop(), "no partition"),
        ("spins", lambda document, frame: frame["members"].extend([1, 3]), "distinct"),
        ("a cavity among atoms", lambda document, frame: frame.update(classes=[[0, 1, 2, 3, 4]]), "mixes"),
        (
            "a cavity among atoms",
            lambda document, frame: frame.update(members=[0, *frame["members"][1:]]),
            "hold",
        ),
    ],
)
def test_forged_occupations_are_refused(name, change, reason):
    verdict = forged(INTERCHANGEABLE[name], [*BY_OCCUPATION, EXPLORED], change)
    assert verdict.status == "invalid" and reason in verdict.message


@pytest.mark.parametrize(
    ("name", "change", "reason"),
    [
        ("spins", unbalance, "changes a generator"),
        ("spins", move_the_state, "changes a state"),
        ("spins", lambda document, frame: document.update(version=2), "not a permutation"),
        (
            "cavities with an atom each",
            lambda document, frame: frame.update(permutations=[[1, 0, 2, 3, 4, 5]]),
            "mixes",
        ),
    ],
)
def test_forged_permutations_are_refused(name, change, reason):
    verdict = forged(LATTICES[name], [BY_CLASSES, (basis_frames, "_EXPLORING_GAIN", 100)], change)
    assert verdict.status == "invalid" and reason in verdict.message
