"""Protected and undamped factors, against known values, planted ones, and the Liouvillian's eigenvalues."""

import json
import pickle

import numpy as np
import pytest
import scipy.linalg

import exactred as er
from exactred._cli.main import main


def total(letter, count):
    return " + ".join(f"{letter}{site}" for site in range(count))


def ring(count):
    bonds = [(site, (site + 1) % count) for site in range(count)]
    return " + ".join(f"X{a} X{b} + Y{a} Y{b} + 2*Z{a} Z{b}" for a, b in bonds)


def dense(system):
    """H and the jumps of a system with no parameters and unit rates."""
    hamiltonian = system.model.hamiltonian({}).to_numpy()
    jumps = [jump.to_numpy() for listed in system.jumps.values() for jump in listed]
    return hamiltonian, jumps


def liouvillian(hamiltonian, jumps):
    one = np.eye(len(hamiltonian))
    matrix = -1j * (np.kron(hamiltonian, one) - np.kron(one, hamiltonian.T))
    for jump in jumps:
        square = jump.conj().T @ jump
        matrix = matrix + np.kron(jump, jump.conj()) - (np.kron(square, one) + np.kron(one, square.T)) / 2
    return matrix


def check(system):
    """Count the eigenvalues, and store a state in each factor to see that it survives."""
    steady = er.steady_states(system)
    generator = liouvillian(*dense(system))
    values = np.linalg.eigvals(generator)
    assert sum(j * j for _, j in steady.protected) == (abs(values) < 1e-7).sum()
    assert sum(j * j for _, j in steady.undamped) == (abs(values.real) < 1e-7).sum()
    step = scipy.linalg.expm(0.7 * generator)
    random = np.random.default_rng(0)
    for undamped, shapes in ((False, steady.protected), (True, steady.undamped)):
        all_kets = [steady.kets(k, undamped=undamped).to_numpy() for k in range(len(shapes))]
        joined = np.hstack(all_kets)
        assert np.allclose(joined.conj().T @ joined, np.eye(sum(q * j for q, j in shapes)))
        for (q, j), kets in zip(shapes, all_kets):
            stored = random.normal(size=j) + 1j * random.normal(size=j)
            stored /= np.linalg.norm(stored)
            ket = kets @ np.kron(np.eye(q)[-1], stored)
            later = (step @ np.outer(ket, ket.conj()).ravel()).reshape(len(ket), -1)
            kept = np.einsum("abac->bc", (kets.conj().T @ later @ kets).reshape(q, j, q, j))
            assert np.isclose(np.trace(kept @ kept), 1)
            assert undamped or np.allclose(kept, np.outer(stored, stored.conj()))
    return steady


@pytest.mark.parametrize(
    ("hamiltonian", "jumps", "protected", "undamped"),
    [
        (total("Z", 2), [total("Sm", 2)], [(1, 1), (1, 1)], [(1, 2)]),
        (total("Z", 4), [total("Sm", 4)], [(1, 1), (1, 2), (1, 3)], [(1, 6)]),
        (None, [total(letter, 3) for letter in "XYZ"], [(2, 2), (4, 1)], [(2, 2), (4, 1)]),
        (ring(4), ["Sm0"], [(1, 1), (1, 2)], [(1, 3)]),
        # An exchange rotates the noiseless qubit.
        (
            "X0 X1 + Y0 Y1 + Z0 Z1",
            [total(letter, 3) for letter in "XYZ"],
            [(2, 1), (2, 1), (4, 1)],
            [(2, 2), (4, 1)],
        ),
        ("Z0 + Z1", [], [(1, 1), (1, 1), (1, 2)], [(1, 4)]),
        ("Z0", ["Sm0"], [(1, 1)], [(1, 1)]),
        ("X0 + Z1", ["Sm0", "Sm1"], [(2, 1)], [(2, 1)]),
        # The dark level has the size of the part that decays.
        ("Z1", ["Sm0"], [(1, 1), (1, 1)], [(1, 2)]),
        ("0*Z1 + Z0", ["Sm0", "0*Z1"], [(1, 2)], [(1, 2)]),
    ],
)
def test_known_values(hamiltonian, jumps, protected, undamped):
    steady = check(er.Lindbladian(hamiltonian, jumps))
    assert (steady.protected, steady.undamped) == (protected, undamped)


@pytest.mark.filterwarnings("ignore::exactred.CutoffWarning")
@pytest.mark.parametrize(
    ("hamiltonian", "jumps", "sites"),
    [
        ("n0^2", ["a0^2"], "boson-6"),
        ("a0^2 + adag0^2", ["a0^2"], "boson-6"),
        ("n0 + n1", ["a0 + i*a1"], "boson-3*2"),
        ("Sz0 + Sz1", ["Sm0 + Sm1"], "spin-1*2"),
        ("Sx0 + Sx1 + Sx2", ["Sm0 + Sm1 + Sm2"], "spin-1,qubit*2"),
        ("Sx0^2 + Sz1", ["sqrt(2)*Sm1", "sqrt(3)*Sz1"], "spin-3/2,qubit"),
        ("cdag0 c1 + cdag1 c0 + cdag1 c2 + cdag2 c1", ["c1"], "fermion*3"),
        ("X0 X1 + Y0 Y1 + X1 X2 + Y1 Y2 + X2 X3 + Y2 Y3", ["Z0"], None),
        ("X1 + Z1", ["Sm0 + 1/2"], None),
    ],
)
def test_sites_of_every_kind(hamiltonian, jumps, sites):
    check(er.Lindbladian(hamiltonian, jumps, sites=sites))


def gaussian(random, rows, columns):
    return random.integers(-3, 4, (rows, columns)) + 1j * random.integers(-3, 4, (rows, columns))


@pytest.mark.parametrize("seed", range(6))
def test_planted_factors_behind_a_reflection(seed):
    random = np.random.default_rng(seed)
    shapes = [[(1, 2), (2, 2)], [(2, 3)], [(1, 1), (1, 2), (3, 1)]][seed % 3]
    rotates = seed >= 3
    hamiltonians = []
    noises = [[], []]
    for number, (q, j) in enumerate(shapes):
        local = gaussian(random, q, q)
        rotation = np.diag(np.arange(j) * rotates)
        hamiltonians.append(np.kron(local + local.conj().T, np.eye(j)) + np.kron(np.eye(q), rotation))
        for noise in noises:
            noise.append(np.kron(gaussian(random, q, q) + 9 * number * np.eye(q), np.eye(j)))
    hamiltonian = scipy.linalg.block_diag(*hamiltonians, [[1]])
    jumps = [scipy.linalg.block_diag(*noise, [[0]]) for noise in noises]
    dim = len(hamiltonian)
    # The last level decays into the others.
    jumps.append(np.outer(gaussian(random, dim, 1), np.eye(dim)[-1]))
    normal = np.array([1, 1j, 1, 0, 0, 0, -1])
    mirror = np.eye(dim) - np.outer(normal, normal.conj()) / 2
    system = er.Lindbladian(mirror @ hamiltonian @ mirror, [mirror @ jump @ mirror for jump in jumps])
    steady = check(system)
    assert steady.undamped == shapes
    assert steady.protected == (sorted((q, 1) for q, j in shapes for _ in range(j)) if rotates else shapes)


def test_logical_operators_are_a_qubit_that_the_noise_leaves_alone():
    system = er.Lindbladian(None, [total(letter, 3) for letter in "XYZ"])
    steady = er.steady_states(system)
    x, y, z = (steady.logical(0, letter + "0").to_numpy() for letter in "XYZ")
    assert np.allclose(x @ y, 1j * z) and np.isclose(np.trace(z @ z), 4)
    assert np.allclose(steady.logical(0, [[0, 1], [1, 0]]).to_numpy(), x)
    for jump in dense(system)[1]:
        assert np.allclose(jump @ x, x @ jump) and np.allclose(jump @ z, z @ jump)


def test_a_rate_of_zero_drops_its_jump():
    system = er.Lindbladian("w*Z0", {"g": "Sm0", "k*(1 - p)": "Z1"})
    assert er.steady_states(system, {"w": 1, "g": 1, "k": 1, "p": 1}).protected == [(1, 2)]
    assert er.steady_states(system, {"w": 1, "g": 1, "k": 1, "p": 0}).protected == [(1, 1), (1, 1)]


def test_collective_noise_on_many_qubits_needs_no_matrix():
    steady = er.steady_states(er.Lindbladian(total("Z", 12), [total(letter, 12) for letter in "XYZ"]))
    assert steady.protected == [(1, 132), (3, 297), (5, 275), (7, 154), (9, 54), (11, 11), (13, 1)]


def test_the_summary_says_what_survives():
    steady = er.steady_states(er.Lindbladian(total("Z", 2), [total("Sm", 2)]))
    assert "no superposition" in str(steady) and "one qubit, as a decoherence-free subspace" in str(steady)
    assert json.loads(steady.to_json())["undamped"] == [[1, 2]]
    assert pickle.loads(pickle.dumps(steady)).undamped == [(1, 2)]
    noise = er.steady_states(er.Lindbladian(None, [total(letter, 3) for letter in "XYZ"]))
    assert "_survivors" not in vars(noise)
    assert "one qubit, as a noiseless subsystem beside 2 levels" in str(noise)


def test_refusals():
    system = er.Lindbladian(None, ["Sm0 + Sm1"])
    within = er.steady_states(system, within="01")
    assert "protected" not in within.summary()
    with pytest.raises(er.InputError, match="Leave out within="):
        _ = within.protected
    with pytest.raises(er.InputError, match="no factor 1"):
        er.steady_states(system).kets(1)
    with pytest.raises(er.InputError, match="2 levels"):
        er.steady_states(system).logical(0, "X0 X1")


def test_the_command(capsys):
    words = ["steady", total("Z", 6), "--jump", "1=" + total("Sm", 6)]
    assert main(words) == 0
    assert "--protected says what survives" in capsys.readouterr().out
    assert main([*words, "--protected", "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert printed["undamped"] == [[1, 20]] and len(printed["kets"]["[0]"]) == 20


@pytest.mark.parametrize(("ratio", "protected"), [(1, [(1, 2)]), (-1, [(1, 2)]), (2, [(1, 1)])])
def test_parameters_inside_jumps(ratio, protected):
    system = er.Lindbladian(None, {"k": ["Sm0 + r*Sm1", "Sm1 + r*Sm0"]})
    steady = er.steady_states(system, {"k": 1, "r": ratio})
    assert steady.protected == protected == check(system.fixed({"k": 1, "r": ratio})).protected


def test_a_boson_needs_a_cutoff():
    with pytest.raises(er.InputError, match="needs a finite space"):
        _ = er.steady_states(er.Lindbladian(None, ["a0^2"], sites="boson")).protected
