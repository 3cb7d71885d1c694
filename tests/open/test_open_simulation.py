"""Simulating linear models, beside QuTiP's mesolve, and what is refused."""

import pickle
import warnings

import numpy as np
import open_cases as cases
import pytest

import exactred as er

TIMES = np.linspace(0, 3, 7)
TIGHT = {"atol": 1e-13, "rtol": 1e-12, "nsteps": 10**6}


@pytest.fixture(scope="module")
def qutip():
    return pytest.importorskip("qutip")


def test_a_driven_chain_with_drives_and_a_varying_rate(qutip):
    system, state, observable = cases.driven_xxz(3)

    def op(text):
        return qutip.Qobj(system.model.operator(text).to_numpy())

    at = {"J": np.cos, "D": 0.7, "a": lambda t: t**2, "b": 0.2, "c": "1/10", "d": 1}
    hamiltonian = [0.7 * op(cases.bonds("Z", 3)), [op(cases.bonds("XY", 3)), lambda t: np.cos(t)]]
    jumps = [[op("Sp0"), lambda t: t], 0.2**0.5 * op("Sm0"), 0.1**0.5 * op("Sp2"), op("Sm2")]
    expected = qutip.mesolve(hamiltonian, qutip.basis(8, 7), TIMES, jumps, e_ops=[op("Z0")], options=TIGHT)
    for method in ("strings", "units"):
        reduced = er.reduce(system, state, observables=[observable], method=method)
        assert np.abs(reduced.expectation("Z0", at, TIMES) - expected.expect[0]).max() < 1e-8


def qutip_problems(q):
    a, cavity, atom = q.destroy(20), q.tensor(q.destroy(8), q.qeye(2)), q.tensor(q.qeye(8), q.destroy(2))
    bath = [np.sqrt(0.15) * a, np.sqrt(0.05) * a.dag()]
    coupling = cavity.dag() * atom + cavity * atom.dag()
    return {
        "thermal": (a.dag() * a, bath, q.fock_dm(20, 5), a.dag() * a),
        "coherent": (a.dag() * a, bath[:1], q.coherent(20, 1 + 0.5j), a),
        "coherent matrix": (a.dag() * a, bath[:1], q.coherent_dm(20, 1), a + a.dag()),
        "cavity": (coupling, [0.5 * cavity, np.sqrt(0.3) * atom], q.basis([8, 2], [2, 1]), atom.dag() * atom),
        "spin": (q.jmat(2, "x"), [np.sqrt(0.3) * q.jmat(2, "-")], q.basis(5, 0), q.jmat(2, "z")),
        "qubits": (q.sigmax() & q.sigmax(), [q.sigmam() & q.qeye(2)], q.bell_state(), q.qeye(2) & q.sigmaz()),
    }


@pytest.mark.filterwarnings("ignore::exactred.NearTieWarning")
@pytest.mark.parametrize("name", ["thermal", "coherent", "coherent matrix", "cavity", "spin", "qubits"])
def test_qutips_own_arguments(qutip, name):
    hamiltonian, c_ops, state, observable = qutip_problems(qutip)[name]
    expected = qutip.mesolve(hamiltonian, state, TIMES, c_ops, e_ops=[observable], options=TIGHT).expect[0]
    system, floats = er.Lindbladian(hamiltonian, c_ops), "binary" if "coherent" in name else None
    with warnings.catch_warnings():
        warnings.simplefilter("ignore" if floats else "error")
        reduced = er.reduce(system, state, observables=[observable], floats=floats)
    values = reduced.expectation(observable, times=TIMES)
    assert np.abs(values - expected).max() < 1e-8 and np.iscomplexobj(values) != observable.isherm
    assert er.verify(reduced.certificate(), system, state, observables=observable, floats=floats)


def test_qutips_time_dependent_hamiltonian_names_its_drive(qutip):
    system = er.Lindbladian([qutip.sigmaz(), [qutip.sigmax(), "f"]], [qutip.sigmam()])
    assert len(system.parameters) == 1
    assert er.Lindbladian(qutip.sigmaz(), [[qutip.sigmam(), np.cos]]).parameters == ("cos",)


def test_superradiance_follows_dickes_rate_equations():
    n = 24
    system, state, observable = cases.superradiance(n)
    rates = np.array([(n - k) * (k + 1) for k in range(n + 1)], dtype=float)
    step = pytest.importorskip("scipy.linalg").expm((np.diag(rates[:-1], -1) - np.diag(rates)) / 10)
    expected = (n - 2 * np.arange(n + 1)) @ step[:, 0]
    minimal, whole = er.reduce(system, state, observables=observable), er.reduce(system, state)
    assert abs(minimal.expectation(observable, [1], 0.1)[0] - expected) < 1e-9
    assert abs(minimal.evolve([1], 0.1)[0] @ minimal.to_numpy().outputs[observable] - expected) < 1e-9
    assert abs(whole.expectation("Z3", [1], 0.1)[0] - expected / n) < 1e-10


def test_many_atoms_keep_their_digits_in_the_small_coordinates():
    system, state, observable = cases.atoms(24)
    reduced, at = er.reduce(system, state, observables=observable), {"w": 1, "g": 0, "k": 1}
    values = reduced.evolve(at, TIMES) @ reduced.to_numpy().outputs[observable]
    assert np.abs(values - 24 * (2 * np.exp(-TIMES) - 1)).max() < 1e-11


def test_qiskits_density_matrix_has_the_sites_of_its_vector():
    info = pytest.importorskip("qiskit.quantum_info")
    system, vector = cases.dephased(2)[0], info.Statevector.from_label("01")
    given = (vector, info.DensityMatrix(vector))
    assert [er.reduce(system, each).expectation("Z0", [1, 1], 0)[0] for each in given] == [-1, -1]


def test_sympys_symbols_are_rates():
    g, n = pytest.importorskip("sympy").symbols("g n")
    assert er.Lindbladian(None, {g * (n + 1): "Sm0"}) == er.Lindbladian(None, {"g*n + g": "Sm0"})


def test_a_system_prints_what_was_read():
    lines = ["jump at the rate g: a0", "jumps at the rate 1/10: n0, Z1"]
    system = er.Lindbladian("h*X1", {"g": "a0", 0.1: ["n0", "Z1"]}, ["boson-3", "qubit"])
    assert "at the rate g: Sm0\n" in str(DECAY)
    assert str(system).split("\n")[2:] == lines and "h" in str(system).split("\n")[1]


def test_the_coordinates_are_stable_where_the_echelon_basis_is_not():
    """The space is spanned by powers of the frequencies, so its echelon form interpolates a polynomial."""
    frequencies = range(1, 25)
    model = er.Model({"w": " + ".join(f"{k}*Z{k - 1}/2" for k in frequencies)})
    reduced = er.reduce(model, "+", observables=" + ".join(f"X{k - 1}" for k in frequencies))
    small, expected = reduced.to_numpy(), np.cos(np.outer(TIMES, frequencies)).sum(axis=1)
    assert np.linalg.norm(small.terms["w"], 2) < 2 * 24
    assert np.abs(reduced.evolve([1], -TIMES) @ next(iter(small.outputs.values())) - expected).max() < 1e-10


def test_rounding_is_warned_of():
    noisy = 0.8372619374628193
    for question in (
        lambda system: er.orbit(system, "0"),
        lambda system: er.observables(system, "Z0"),
        lambda system: er.reduce(system, "0", observables="Z0"),
        er.steady_states,
    ):
        with pytest.warns(er.RoundingWarning):
            question(er.Lindbladian("X0", [noisy * np.array([[0, 0], [1, 0]])]))
    with warnings.catch_warnings():
        warnings.simplefilter("error")  # a factor of a term with its own parameter decides nothing
        er.orbit(er.Lindbladian("X0", {"g": noisy * np.array([[0, 0], [1, 0]])}), "0")


DECAY = er.Lindbladian("h*X0", {"g": "Sm0", "g*(1 - p)": "Sp0"})


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: er.Lindbladian("Z0", {-0.5: "Sm0"}), "negative"),
        (lambda: er.Lindbladian("Z0", {"-g": "Sm0"}), "negative"),
        (lambda: er.Lindbladian("Z0", {"2i": "Sm0"}), "not real"),
        (lambda: er.steady_states(DECAY, [1, -1, 1]), "the rate 'g' is -1"),
        (lambda: er.steady_states(DECAY, [1, 1, 2]), "is -1"),
        (lambda: er.reduce(DECAY, "0").expectation("Z0", [1, 1, 3], 1), "is -2"),
        (lambda: er.reduce(DECAY, "0").expectation("Z0", [1, np.cos, 0], 2), "at the time 1.5"),
        (lambda: er.reduce(DECAY, "0").expectation("Z0", [1, 1, 0], -1), "forwards only"),
        (lambda: er.orbit(DECAY, [[1, 1], [0, 1]]), "must be Hermitian"),
        (lambda: er.orbit(DECAY, [[1, 2], [2, 1]]), "must be positive"),
        (lambda: er.orbit(DECAY, [[0, 1], [1, 1]]), "must be positive"),
        (lambda: er.orbit(DECAY, -np.eye(2)), "must be positive"),
        (lambda: er.orbit(DECAY, "2*|0><0| - |1><1|"), "not positive"),
        (lambda: er.orbit(DECAY, "1 + 2*Z0"), "must be positive"),
        (lambda: er.orbit(DECAY, np.eye(3)), "dimension is 2"),
        (lambda: er.orbit(DECAY), "no state is given"),
        (lambda: er.Lindbladian(DECAY.model, {"g": np.eye(3)}), "has shape"),
        (lambda: er.Lindbladian(np.eye(2), [np.eye(3)]), "has shape"),
        (lambda: er.Lindbladian(DECAY.model, {"g": "Sm1"}), "acts on site 1"),
        (lambda: er.Lindbladian(DECAY.model, ["Sm0"], sites=2), "not those of"),
        (lambda: er.Lindbladian(None), "needs a Hamiltonian or a jump"),
        (lambda: er.observables(DECAY), "no observable"),
        (lambda: er.observables(DECAY, "Z0 - Z0"), "is zero"),
        (lambda: er.reduce(DECAY, "+", observables="Z0").expectation("X0", [1, 1, 0], 1), "observables="),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(er.InputError, match=message):
        call()


@pytest.mark.parametrize(
    "question",
    [
        *(er.algebra, er.commutant, er.decompose, er.lie_algebra, er.pauli_tests),
        *(er.reducibility, er.eigenstate, er.crosscheck),
        lambda system: er.sampling(system, "0", [1, 1, 0]),
        lambda system: er.cyclic_sum(system, "0", [[1, 1, 0]]),
        lambda system: er.assert_agrees(system, "0", dim=2),
    ],
)
def test_the_other_questions_say_that_they_have_no_meaning(question):
    with pytest.raises(er.InputError, match="no meaning for an open system"):
        question(DECAY)


def test_what_cannot_fit_is_refused():
    model = er.Model({"J": cases.bonds("Z", 30), "h": cases.total("X", 30), "z": cases.total("Z", 30)})
    system = er.Lindbladian(model, {"g": cases.each("Sm", 30)})
    with er.limits(memory="64MiB"), pytest.raises(er.LimitError, match="operator strings"):
        er.reduce(system, "+", observables="Z0")
    with pytest.raises(er.LimitError, match="density matrix"):
        er.steady_states(system, [1, 1, 1, 1]).limit()
    with pytest.raises(er.LimitError, match="coordinates"):
        er.orbit(*cases.superradiance(30)[:2]).basis()


def test_a_basis_that_cannot_fit_is_refused_before_it_is_spun():
    hamiltonian = f"{cases.bonds('XY', 7)} + ({cases.bonds('Z', 7)})/2"
    system, stages = er.Lindbladian(hamiltonian, {"1/10": ["Sp0", "Sm6"]}), set()
    with er.limits(memory="260MiB"), pytest.raises(er.LimitError, match="a basis modulo a prime"):
        er.observables(system, "Z0", progress=lambda stage, *_: stages.add(stage))
    assert "spinning" not in stages


def test_results_print_and_pickle():
    results = (
        er.orbit(DECAY, "0"),
        er.reduce(DECAY, "0", observables="Z0"),
        er.steady_states(DECAY, [1, 1, 0]),
    )
    for result in results:
        assert str(pickle.loads(pickle.dumps(result))) == str(result)
        assert '"dim": ' in result.to_json() and r"\dim" in result._repr_html_()
    assert sum(map(len, results[0].layers)) == results[0].dim
    assert "generator" in str(results[1]) and pickle.loads(pickle.dumps(DECAY)) == DECAY
