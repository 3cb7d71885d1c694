"""Open systems, beside QuTiP's mesolve and PIQS.

A proved case times the reduction, its certificate and the check of that. A simulated case ends with the
last of 101 expectation values, to five decimals, and times the building of operators too.
"""

import sys
from math import comb
from pathlib import Path

import numpy as np

import exactred as er

sys.path.append(str(Path(__file__).parents[1] / "tests" / "open"))
import open_cases

_MINIMAL = {
    "edge_spin": lambda n: 2 * n,
    "dephased": lambda n: n * (n + 1) // 2,
    "driven_atoms": lambda n: comb(n + 3, 3),
    "superradiance": lambda n: n + 1,
}
_CHAIN_TIMES, _DEPHASING = np.linspace(0, 5, 101), 0.1
_ATOM_TIMES, _LOCAL_DECAY = np.linspace(0, 0.1, 101), 0.5


def proved_minimal(name, n):
    system, state, observable = getattr(open_cases, name)(n)

    def run():
        reduced = er.reduce(system, state, observables=observable)
        return er.verify(reduced.certificate(), system, state, observables=observable).valid and reduced.dim

    return run, _MINIMAL[name](n) if name in _MINIMAL else None


def proved_reachable(name, n):
    system, state, _ = getattr(open_cases, name)(n)

    def run():
        reachable = er.orbit(system, state)
        return er.verify(reachable.certificate(), system, state).valid and reachable.dim

    return run, (n + 2) ** 2 // 4 if name == "atoms" else None


def _chain_value(n):
    """One excitation, which hops with amplitude 2, and whose coherences decay at four times the rate."""
    from scipy.linalg import expm

    hopping, one = 2 * (np.eye(n, k=1) + np.eye(n, k=-1)), np.eye(n)
    generator = -1j * (np.kron(hopping, one) - np.kron(one, hopping)) - 4 * _DEPHASING * np.diag(
        1 - one.ravel()
    )
    return round(2 * float(expm(generator * _CHAIN_TIMES[-1])[0, 0].real) - 1, 5)


def chain_by_exactred(n):
    def run():
        system, state, observable = open_cases.dephased(n)
        reduced = er.reduce(system, state, observables=observable)
        return round(float(reduced.expectation(observable, [1, _DEPHASING], _CHAIN_TIMES)[-1]), 5)

    return run, _chain_value(n)


def chain_by_mesolve(n):
    import qutip

    def on(site, operator):
        return qutip.tensor([operator if k == site else qutip.qeye(2) for k in range(n)]).to("csr")

    def run():
        paulis = qutip.sigmax(), qutip.sigmay()
        hamiltonian = sum(on(j, pauli) * on(j + 1, pauli) for j in range(n - 1) for pauli in paulis)
        jumps = [_DEPHASING**0.5 * on(j, qutip.sigmaz()) for j in range(n)]
        state, measured = qutip.basis([2] * n, [0] + [1] * (n - 1)), [on(0, qutip.sigmaz())]
        result = qutip.mesolve(hamiltonian, state, _CHAIN_TIMES, jumps, e_ops=measured)
        return round(float(result.expect[0][-1]), 5)

    return run, None  # its default tolerances do not reach the fifth decimal


def atoms_by_exactred(n):
    def run():
        system, state, observable = open_cases.atoms(n)
        values = er.reduce(system, state).expectation(observable, [1, 1, _LOCAL_DECAY], _ATOM_TIMES)
        return round(float(values[-1]), 5)

    return run, None


def atoms_by_piqs(n):
    """The Liouvillian in the Dicke basis, and mesolve on it."""
    import qutip
    from qutip.piqs import piqs

    def run():
        total_z = 2 * piqs.jspin(n, "z")
        atoms = piqs.Dicke(n, hamiltonian=total_z, emission=_LOCAL_DECAY, collective_emission=1)
        result = qutip.mesolve(atoms.liouvillian(), piqs.excited(n), _ATOM_TIMES, e_ops=[total_z])
        return round(float(result.expect[0][-1]), 5)

    return run, None


def atoms_by_piqs_populations(n):
    """PIQS's rate equations, which the user may choose when all is diagonal in the Dicke basis."""
    import qutip
    from qutip.piqs import piqs

    def run():
        atoms = piqs.Dicke(n, emission=_LOCAL_DECAY, collective_emission=1)
        final = atoms.pisolve(piqs.excited(n), _ATOM_TIMES).states[-1]
        return round(float(qutip.expect(2 * piqs.jspin(n, "z"), final).real), 5)

    return run, None


def steady_chain(n):
    system = open_cases.driven_xxz(n)[0]

    def run():
        steady = er.steady_states(system, [1, "1/2", 1, 2, 2, 1])
        return steady.dim if sum(steady.limit().diagonal()) == 1 else None

    return run, 1


def six_levels():
    """Equal amplitudes bring √2, √3 and √5 into the scaled basis, and the closure's basis is long."""
    system = er.Lindbladian(None, {"g": "(1/2+i)*adag0 + a0^2"}, sites="boson-6")
    return lambda: er.orbit(system, [1] * 6).dim, 24


def two_lossy_modes():
    """Found and checked, in a field of degree 8."""
    terms = {"F": "a0 + adag0", "g": "adag0 a1 + adag1 a0"}
    system = er.Lindbladian(terms, {"k": "a0"}, sites="boson-4*2")

    def run():
        verdict = er.verify(er.orbit(system, [1] * 16).certificate(), system, [1] * 16)
        return verdict.claim["dim"] if verdict.valid else str(verdict)

    return run, 256


def uncut_cavity():
    """The equations and the steady photon number at F = 3 and k = 2, with no cut-off."""

    def run():
        cavity = er.Lindbladian("F*(a0 + adag0)", {"k": "a0"}, sites="boson")
        dim = er.reduce(cavity, "0", observables="n0").dim
        return dim, str(er.steady_states(cavity, {"F": 3, "k": 2}).expectation("n0"))

    return run, (3, "9")


def uncut_network(n):
    """All populations of a driven chain of lossy modes. The state stays coherent, which gives the answer."""
    import boson_cases
    from scipy.linalg import expm

    names = [f"n{j}" for j in range(n)]
    at = {"F": 1} | {f"w{j}": j / n for j in range(n)} | {f"k{j}": 0.1 for j in range(n)}
    at |= {f"J{j}": 1 for j in range(n - 1)}
    matrix = np.eye(n, k=1) + np.eye(n, k=-1) + np.diag(np.arange(n) / n - 0.05j)
    steady = -np.linalg.inv(matrix)[0]
    amplitudes = steady - expm(-10j * matrix) @ steady

    def run():
        reduced = er.reduce(boson_cases.network(n, range(n)), "0", observables=names)
        return round(float(reduced.expectation(names, at, np.linspace(0, 10, 101))[:, -1].sum()), 5)

    return run, round(float(np.vdot(amplitudes, amplitudes).real), 5)


def refusal(n):
    """A closure that cannot fit."""
    terms = {"J": open_cases.bonds("Z", n), "h": open_cases.total("X", n), "z": open_cases.total("Z", n)}
    system = er.Lindbladian(terms, {"g": open_cases.each("Sm", n)})

    def run():
        try:
            return er.reduce(system, "0", observables="Z0").dim
        except er.LimitError:
            return "LimitError"

    return run, "LimitError"


SUITE = [
    (proved_minimal, "edge_spin", 500),
    (proved_minimal, "dephased", 60),
    (proved_reachable, "atoms", 60),
    (proved_minimal, "atoms", 60),
    (proved_minimal, "superradiance", 60),
    (proved_minimal, "driven_atoms", 16),
    (proved_reachable, "driven_xxz", 7),
    (proved_minimal, "driven_xxz", 7),
    (chain_by_exactred, 10),
    (chain_by_mesolve, 10),
    (atoms_by_exactred, 60),
    (atoms_by_piqs, 60),
    (atoms_by_piqs_populations, 60),
    (steady_chain, 6),
    (six_levels,),
    (two_lossy_modes,),
    (uncut_cavity,),
    (uncut_network, 20),
    (refusal, 30),
]
