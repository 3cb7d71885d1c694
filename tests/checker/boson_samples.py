"""Results about bosons with no cut-off, and forgeries of their certificates.

Run as a script, it writes the files that are missing from tests/certificates_v3 and tests/checker/refused.
"""

from typing import Any, NamedTuple

from certified import with_changes

import exactred as er

CAVITY = er.Lindbladian("F*(a0 + adag0)", {"k": "a0"}, sites="boson")
JAYNES_CUMMINGS = er.Model.parse("w*n0 + g*(adag0 Sm1 + a0 Sp1)", sites="boson,qubit")
LOSSY = er.Lindbladian(JAYNES_CUMMINGS, {"k": "a0"})
PAIR = er.Lindbladian("J*(adag0 a1 + h.c.)", {"k*(nth + 1)": "a0", "k*nth": "adag0"}, sites="boson*2")
# The singlet is dark, though each of its basis states leads to ever more quanta.
DICKE = er.Model.parse("g*(a0 + adag0)*(X1 + X2) + w*n0", sites="boson,qubit*2")


class Sample(NamedTuple):
    question: Any
    system: Any
    state: Any
    observables: Any
    dim: int  # counted by hand


def _lie(model, state, observables):
    return er.lie_algebra(model)


def _observables(system, state, observables):
    return er.observables(system, observables)


def _orbit(system, state, observables):
    return er.orbit(system, state)


def _reduce(system, state, observables):
    return er.reduce(system, state, observables=observables)


SAMPLES = {
    # n, a − adag and 1.
    "bosons-observables": Sample(_observables, CAVITY, None, "n0", 3),
    # The number of excitations is conserved, though n alone leads to every degree.
    "bosons-conserved": Sample(_observables, JAYNES_CUMMINGS, None, "n0 + Sz1", 1),
    "bosons-minimal": Sample(_reduce, CAVITY, "2", "n0", 3),
    # n0, n1, the current between the modes, and 1.
    "bosons-mode-states": Sample(_reduce, PAIR, "coherent(1+i),thermal(1/2)", "n1", 4),
    # The four units on the two states with one excitation, and the ground state.
    "bosons-reachable": Sample(_orbit, LOSSY, "0,0", None, 5),
    "bosons-finite-minimal": Sample(_reduce, LOSSY, "0,0", "n0", 4),
    "bosons-lie": Sample(_lie, er.Model(["n0", "a0 + adag0", "2"], sites="boson"), None, None, 4),
    "orbit-no-cutoff": Sample(_orbit, JAYNES_CUMMINGS, "7,0", None, 2),
    "orbit-dark": Sample(_orbit, DICKE, "|1,0,1> - |1,1,0>", None, 1),
}


def result(name):
    question, *arguments, _ = SAMPLES[name]
    return question(*arguments)


def _changed(name, **changes):
    return with_changes(result(name).certificate().to_dict(), changes)


def _state(*terms):
    return [{"terms": [[term, 1] for term in terms]}]


def forgeries():
    """One for each place at which these checks can refuse."""
    seen, minimal, modes, reach = (
        "bosons-" + key for key in ["observables", "minimal", "mode-states", "reachable"]
    )
    yield _changed(seen, problem__observables=_state("a0 adag0"))
    yield _changed(seen, problem__observables=_state("adag1"))
    yield _changed(seen, problem__observables=_state("C0_0"))
    yield _changed("bosons-conserved", problem__observables=_state("Z1 X1"))
    # A Kerr term keeps the members' rows, and adds others.
    yield _changed(seen, problem__generators__0__hamiltonian=lambda terms: [*terms, ["adag0^3 a0", 1]])
    yield _changed(minimal, problem__states=_state("a0"))
    yield _changed(minimal, problem__states=_state("I"))
    yield _changed(minimal, problem__states=_state("C0_0"))
    yield _changed(minimal, problem__states=_state("M0_0"), problem__matrices=[[[-1, 0, 1]]])
    yield _changed(modes, problem__states=_state("C0_0 T0_2"))
    yield _changed(reach, problem__states=_state("C0_0 Z1"), problem__coherent=[1])
    yield _changed("bosons-lie", problem__generators__1__hamiltonian=[["a0", 1]])
    yield _changed("bosons-lie", problem__generators=lambda generators: generators[2:])

    orbit = "orbit-no-cutoff"
    yield _changed(orbit, version=2)
    yield _changed(orbit, problem__cutoff=None)
    yield _changed(orbit, problem__weights=[1])
    yield _changed(orbit, problem__states=[{"label": "00"}])
    yield _changed(orbit, problem__generators__0__terms=lambda terms: [*terms, ["|0><0|_0", 1]])
    # True of 10 levels, on which the new term vanishes, and false with no cut-off.
    yield _changed(orbit, problem__generators__0__terms=lambda terms: [*terms, ["adag0^10", 1], ["a0^10", 1]])


if __name__ == "__main__":
    from sample_files import write_new_files

    write_new_files({name: result(name).certificate() for name in SAMPLES}, forgeries(), "v3")
