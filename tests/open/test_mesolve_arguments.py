"""What QuTiP's `mesolve` takes, read as it reads it, and a system given back to it."""

import numpy as np
import pytest
import sympy

import exactred as er

qutip = pytest.importorskip("qutip")
pytestmark = pytest.mark.filterwarnings("ignore::exactred.CutoffWarning")

A = qutip.destroy(3)
NUMBER = qutip.num(3)
DRIVE = A + A.dag()
START = qutip.fock_dm(3, 2)
TIMES = [0, 0.4, 0.9]


def pulse(t):
    return 1 + t


def rising(rate):
    def ramp(t):
        return rate * t

    return ramp


def solved(hamiltonian, c_ops, start=START, observable=NUMBER, **more):
    options = {"atol": 1e-11, "rtol": 1e-9}
    return qutip.mesolve(
        hamiltonian, start, TIMES, c_ops, e_ops=[observable], options=options, **more
    ).expect[0]


def reduced(system, at):
    return er.reduce(system, START, observables=NUMBER).expectation(NUMBER, at, TIMES)


SLOW = rising(1)
FAST = rising(3)


@pytest.mark.parametrize(
    ("hamiltonian", "c_ops", "at"),
    [
        (DRIVE, A, {}),
        (DRIVE, [[A, pulse]], {"pulse": pulse}),
        (DRIVE, [[A, 0.5j]], {}),
        (DRIVE, [[A, NUMBER]], {}),
        (DRIVE, [A.dag(), [A, pulse]], {"pulse": pulse}),
        (DRIVE, [[A.dag(), [A, pulse]]], {"pulse": pulse}),
        (DRIVE, [[[A, pulse], [1j * NUMBER, SLOW]]], {"pulse": pulse, "ramp": SLOW}),
        (DRIVE, qutip.QobjEvo([NUMBER, [A, pulse]]), {"coeff1": pulse}),
        (DRIVE, [[A, lambda t: t * np.exp(3j * t)]], {"coeff1": "t"}),
        ([NUMBER, [DRIVE, pulse]], [[A, pulse]], {"pulse": pulse}),
        ([NUMBER, [DRIVE, SLOW]], [[A, FAST]], {"ramp": SLOW, "coeff1": FAST}),
        (qutip.liouvillian(DRIVE, [A / 2, NUMBER]), [A.dag()], {}),
        (DRIVE, [qutip.lindblad_dissipator(A - 1j), 2 * qutip.lindblad_dissipator(NUMBER), A], {}),
        (qutip.liouvillian(DRIVE), [], {}),
    ],
)
def test_each_form_means_what_it_does_to_mesolve(hamiltonian, c_ops, at):
    system = er.Lindbladian(hamiltonian, c_ops)
    assert set(system.parameters) == set(at)
    expected = solved(hamiltonian, c_ops)
    assert np.allclose(reduced(system, at), expected, atol=1e-6)
    assert np.allclose(solved(*system.to_qutip(at)), expected, atol=1e-6)


@pytest.mark.filterwarnings("ignore:.*(cython|compil)")
def test_text_coefficients_and_args():
    c_ops = [[A, "g"], [NUMBER, "sin(w*t)"]]
    system = er.Lindbladian(DRIVE, c_ops)
    assert any("coeff1 stands for 'sin(w*t)'" in note for note in system.notes)
    with qutip.CompilationOptions(use_cython=False):
        expected = solved(DRIVE, c_ops, args={"g": 0.5, "w": 2})
    assert np.allclose(reduced(system, {"g": 0.5, "coeff1": "sin(2*t)"}), expected, atol=1e-6)


def test_a_complex_value_is_refused():
    with pytest.raises(er.InputError, match="real"):
        reduced(er.Lindbladian(DRIVE, [[A, pulse]]), {"pulse": lambda t: 1j})


def test_a_driven_jump_is_saved(tmp_path):
    system = er.Lindbladian(DRIVE, [[A.dag(), [A, pulse]]])
    system.save(tmp_path / "system.toml")
    assert er.load(tmp_path / "system.toml") == system


@pytest.mark.parametrize(
    ("hamiltonian", "c_ops", "message"),
    [
        (DRIVE, [A, pulse], r"as in \[\[c, f\]\]"),
        (DRIVE, [lambda t: t * A], "cannot be split"),
        (DRIVE, [[qutip.lindblad_dissipator(A), pulse]], "superoperator"),
        (DRIVE, {"k": qutip.lindblad_dissipator(A)}, "superoperator"),
        (DRIVE, [-qutip.lindblad_dissipator(A)], "a rate would be negative"),
        (DRIVE, [qutip.sprepost(A, A.dag())], "does not keep the trace"),
        (qutip.spre(DRIVE), [], "Hermitian"),
        (qutip.to_choi(qutip.liouvillian(DRIVE)), [], "as qutip.liouvillian makes it"),
        ({"w": NUMBER}, [qutip.liouvillian(DRIVE)], "has a Hamiltonian part"),
    ],
)
def test_refusals(hamiltonian, c_ops, message):
    with pytest.raises(er.InputError, match=message):
        er.Lindbladian(hamiltonian, c_ops)


def test_a_superoperator_keeps_its_dims():
    mode = qutip.tensor(qutip.destroy(4), qutip.qeye(2))
    atom = qutip.tensor(qutip.qeye(4), qutip.sigmam())
    coupling = mode.dag() * atom + mode * atom.dag()
    generator = qutip.liouvillian(0.3 * coupling + mode.dag() * mode, [0.1**0.5 * mode, 0.5 * atom])
    assert qutip.liouvillian(*er.Lindbladian(generator).to_qutip()) == generator


def test_a_hamiltonian_as_a_list_or_a_sympy_matrix():
    assert er.Lindbladian(["Z0", "X0"], "Sm1") == er.Lindbladian("p1*Z0 + p2*X0", "Sm1")
    with pytest.warns(er.AmbiguityWarning, match="QuTiP would add them up"):
        assert er.Lindbladian([NUMBER, DRIVE], A).parameters == ("p1", "p2")
    w, u = sympy.symbols("w u")
    system = er.Lindbladian(sympy.Matrix([[w**2, 1], [1, -(w**2)]]), sympy.Matrix([[0, w], [u, 0]]))
    assert system.parameters == ("w", "u")
    hamiltonian, (jump,) = system.to_qutip({"w": 2, "u": 3})
    assert hamiltonian == 4 * qutip.sigmaz() + qutip.sigmax()
    assert jump == 2 * qutip.sigmap() + 3 * qutip.sigmam()


def test_to_qutip_has_the_steady_state_and_the_dynamics():
    jumps = {"k*(nth + 1)": "a0", "k*nth": "adag0", "1/2": "u*Sm1 + i*Z1"}
    system = er.Lindbladian("g*(a0 Sp1 + adag0 Sm1) + X1", jumps, sites="boson-3,qubit")
    at = {"g": 1, "k": 2, "nth": "1/4", "u": -2}
    photons = qutip.tensor(NUMBER, qutip.qeye(2))
    exact = er.steady_states(system, at).expectation("n0")
    assert np.isclose(qutip.expect(photons, qutip.steadystate(*system.to_qutip(at))), float(exact))
    at |= {"nth": "t^2", "u": np.cos, "g": pulse}
    ours = er.reduce(system, "1,0", observables="n0").expectation("n0", at, TIMES)
    assert np.allclose(solved(*system.to_qutip(at), qutip.basis([3, 2], [1, 0]), photons), ours, atol=1e-6)


def test_to_qutip_cuts_bosons_off():
    cavity = er.Lindbladian("F*(a0 + adag0)", {"k": "a0"}, sites="boson")
    steady = qutip.steadystate(*cavity.to_qutip({"F": 1, "k": 2}, levels=20))
    assert np.isclose(qutip.expect(qutip.num(20), steady), 1)  # 4F²/k²
    pair = er.Lindbladian(None, "u*a0 + a2", sites="boson,qubit,boson")
    assert pair.to_qutip([1], levels={0: 3, 2: 4})[1][0].dims[0] == [3, 2, 4]
    for levels in (None, 1, 2.5, {0: 3}, "3", True):
        with pytest.raises(er.InputError, match="levels"):
            pair.to_qutip([1], levels=levels)


def test_to_qutip_refuses():
    atom = er.Lindbladian(None, {"k": "Sm0"})
    with pytest.raises(er.InputError, match="levels= is for bosons"):
        atom.to_qutip({"k": 1}, levels=3)
    with pytest.raises(er.LimitError):
        er.Lindbladian("Z39", "Sm0", sites=40).to_qutip()
    with pytest.raises(er.InputError, match="no value is given for k"):
        atom.to_qutip()
    with pytest.raises(er.InputError, match="never negative"):
        atom.to_qutip({"k": -1})
    with pytest.raises(er.InputError, match="at the time 2"):
        atom.to_qutip({"k": "1 - t"})[1][0](2)
