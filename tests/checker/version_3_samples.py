"""Results whose certificates need version 3, and forgeries of those certificates.

Run as a script, it writes the files that are missing from tests/certificates_v3 and tests/checker/refused.
"""

import warnings
from contextlib import nullcontext

from certified import with_changes
from shortcuts import BY_DARK_SPACE, BY_PAIRS, OVER_RATIONALS, eagerly

import exactred as er

CHAIN = "X0 X1 + Y0 Y1 + X1 X2 + Y1 Y2"
RING = "X0 X1 + Y0 Y1 + Z0 Z1 + X1 X2 + Y1 Y2 + Z1 Z2 + X2 X0 + Y2 Y0 + Z2 Z0"
QUTRIT = {"a": "Sx0^2 + Sy0 Sz1 + Sx1", "b": "Sz0"}

# The system, the point, the state or None, the dimension and the method.
STEADY = {
    "steady-drain-loss": (
        er.Lindbladian("F*(a0 + adag0)", {"k": "a0"}, sites="boson-3"),
        [1, 2],
        None,
        1,
        "drain",
    ),
    "steady-drain-chain": (er.Lindbladian(CHAIN, {"1 - p": "Sp0", "p": "Sm2"}), ["1/3"], None, 1, "drain"),
    "steady-drain-within": (er.Lindbladian(None, {"g": "Sm0"}), [1], "+", 1, "drain"),
    "steady-drain-inside": (er.Lindbladian(None, ["Sm0 + u*Sm1", "Sm1"]), [2], None, 1, "drain"),
    "steady-rank-unique": (er.Lindbladian("h*X0", {"g": "Z0"}), ["sqrt(2)", 1], None, 1, "rank"),
    "steady-rank-dark": (er.Lindbladian(None, {"g": "Sm0 + Sm1"}), [1], None, 4, "rank"),
    "steady-rank-pairs": (er.Lindbladian(None, ["a0^2 - 4"], sites="boson-5"), [], None, 2, "rank"),
    "steady-rank-decay": (
        er.Lindbladian("Z0 Z1 + Z1 Z2 + Z0 Z2", {"g": "Sm0 + Sm1 + Sm2"}),
        [1],
        None,
        5,
        "rank",
    ),
    "steady-rank-within": (er.Lindbladian("h*X0", {"g": "Z0"}), [0, 1], "0", 2, "rank"),
}
# The model, the point, the state, and the level.
ENERGIES = {
    "energy-ring": (er.models.ising(4), [1, 1], "+", 1),
    "energy-repeated": (er.Model({"J": RING, "h": "Z0 + Z1 + Z2"}), [1, 0], "+", 0),
    "energy-sites": (er.Model(QUTRIT, sites="spin-1*2"), [1, "sqrt(3)"], "0,0", 2),
}
# The model, the state, the observable or None, and whether the witness is over ℚ.
PAIRS = {
    "minimal-pairs": (er.models.ising(4), "0", "Z0", True),
    "reachable-pairs": (er.Model({"a": "X0 + Y0 + X1 + Y1", "b": "Z0 Z1"}), "0", None, False),
}


def result(name):
    with warnings.catch_warnings(action="ignore", category=er.CutoffWarning):
        if name in PAIRS:
            model, state, observable, _ = PAIRS[name]
            with eagerly(*BY_PAIRS):
                if observable is None:
                    return er.orbit(er.Lindbladian(model), state)
                reduced = er.reduce(model, state, observables=observable)
                assert reduced.dim  # which may have been put off
                return reduced
        if name in STEADY:
            system, at, state, *_ = STEADY[name]
            with eagerly(BY_DARK_SPACE) if name == "steady-rank-decay" else nullcontext():
                return er.steady_states(system, at, within=state)
        model, at, state, level = ENERGIES[name]
        return er.eigenstate(model, at, level, within=state, eigenspace=True)


def certificate(name):
    with eagerly(OVER_RATIONALS) if name in PAIRS else nullcontext():
        return result(name).certificate()


def _changed(name, **changes):
    return with_changes(certificate(name).to_dict(), changes)


def forgeries():
    """One for each place at which a check of version 3 can refuse."""
    loss, chain = "steady-drain-loss", "steady-drain-chain"
    yield _changed(loss, version=2)
    yield _changed(loss, problem__at=[1])
    yield _changed(loss, witness__ends=[0, 0])
    yield _changed(loss, witness__ends=[3])
    yield _changed(loss, problem__at=[[0, 1], 2])
    yield _changed(loss, problem__at=[1, -2])
    yield _changed(loss, problem__at=[1, 0])
    yield _changed(loss, witness__lowering=[1])
    yield _changed(loss, witness__ends=[2])
    yield _changed(loss, witness__drift=True)
    yield _changed(chain, witness__drift=False)
    yield _changed("steady-drain-inside", problem__at=[4, 3])
    yield _changed("steady-drain-within", problem__states=[{"terms": [["Z0", 1]], "entries": []}])

    dark, within = "steady-rank-dark", "steady-rank-within"
    yield _changed(dark, witness__order=[0] * 16)
    yield _changed(dark, witness__order=list(range(15)))
    yield _changed(dark, witness__side="steady")
    yield _changed(dark, witness__vectors__rows=lambda rows: [*rows, rows[0]], claim__dim=5)
    yield _changed(dark, witness__vectors__rows=lambda rows: rows[:1], claim__dim=1)
    yield _changed(within, problem__states=None)
    yield _changed(within, witness__order=[0])

    ring, repeated = "energy-ring", "energy-repeated"
    yield _changed(ring, witness__polynomials=[[0, 1]])
    yield _changed(ring, witness__seeds__rows=[])
    yield _changed(ring, witness__polynomials__0__0=1)
    yield _changed(repeated, witness__seeds__rows=lambda rows: [rows[0]] * len(rows))
    yield _changed(
        repeated,
        problem__at=[0, 1],
        witness__polynomials=[[-k, 1] for k in (3, 1, -1, -3)],
        witness__seeds__rows=[[k, 1] for k in range(4)],
    )
    yield _changed(ring, witness__interval=[0, 1, 0], claim__interval=[0, 1, 0])
    yield _changed(ring, witness__interval=[-6, 3, 1], claim__interval=[-6, 3, 1])
    yield _changed(ring, witness__polynomial=[2, 1], claim__polynomial=[2, 1])

    decay = "steady-rank-decay"
    yield _changed("steady-rank-within", witness__dark=certificate(decay).to_dict()["witness"]["dark"])
    yield _changed(decay, witness__dark__heights=[0])
    yield _changed(decay, problem__at=[-1])
    yield _changed(decay, witness__dark__heights=[0] * 8)
    yield _changed(decay, problem__at=[0])
    yield _changed(decay, witness__dark__pivots=[0, 0, 0])
    yield _changed(decay, witness__dark__equations__partition=[1])
    yield _changed(
        decay, witness__dark__pivots=[7], witness__dark__basis={"denominator": 1, "rows": [[7, 1]]}
    )
    yield _changed(decay, witness__order=[0])

    minimal, reachable = "minimal-pairs", "reachable-pairs"
    yield _changed(reachable, version=2)
    yield with_changes(er.observables("X0", "Z0").certificate().to_dict(), {"witness__rational": True})
    yield _changed(reachable, witness__rational=True)
    yield _changed(reachable, witness__pairs__kets__states=lambda states: [states[0]] * len(states))
    yield _changed(reachable, witness__pairs__kets__partition=[1])
    yield _changed(reachable, witness__pairs__bras__partition=[1, 3, 3, 4])
    yield _changed(minimal, witness__pairs__bras__partition__1=lambda label: -label)
    yield _changed(reachable, witness__pairs__kets={"states": [[1, 1]], "partition": [1]})
    yield _changed(reachable, problem__generators__0__jumps=[[1, [["Z0", 1]]]])


if __name__ == "__main__":
    from sample_files import write_new_files

    write_new_files({name: certificate(name) for name in STEADY | ENERGIES | PAIRS}, forgeries(), "v3")
