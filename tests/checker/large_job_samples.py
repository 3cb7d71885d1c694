"""The witnesses that large jobs use, on small ones, and forgeries of them.

Run as a script, it writes the files that are missing from tests/certificates_v3 and tests/checker/refused.
"""

from certified import with_changes
from shortcuts import eagerly

import exactred as er
from exactred._methods.lie import block_algebras, lie_methods, lie_spaces
from exactred._methods.spectra import cyclic_spans, spin_levels

LOWERED = [
    (block_algebras, "_SMALL_MODULE", 0),
    (cyclic_spans, "_SMALL_ORBIT", 0),
    (spin_levels, "_FEW_SITES", 0),
    (lie_spaces, "_SMALL_ALGEBRA", 0),
    (lie_methods, "_FRAGMENTED", 1),
    (lie_methods, "_SMALL_SPACE", 0),
    (lie_methods, "_STRINGS_PER_ROW", 0),
]
PAIRS = "X0 X1 + X0 X2 + X1 X2"
BLOCKADE = ["(1 + Z0) X1 (1 + Z2) + (1 + Z1) X2 (1 + Z0) + (1 + Z2) X0 (1 + Z1)", "Z0 + 2 Z1 + 3 Z2"]
QUESTIONS = {
    "lie-entries": lambda: er.lie_algebra(er.Model(BLOCKADE)),
    "lie-free-phases": lambda: er.lie_algebra(er.Model(["2 X0 + X0 Z1 + Z1", "Z0 + 1"]), method="blocks"),
    "sum-filling": lambda: er.cyclic_sum(er.models.ising(4), "+", [[0, 1], [1, 2]]),
    "level-total-spin": lambda: er.eigenstate(er.Model([PAIRS, "Z0 + Z1 + Z2"]), [1, 2], 1, eigenspace=True),
}


def certificate(name):
    with eagerly(*LOWERED):
        return QUESTIONS[name]().certificate()


def _changed(name, **changes):
    return with_changes(certificate(name).to_dict(), changes)


def forgeries():
    """One for each place at which a check of these witnesses can refuse."""
    # Traceless generators give su(2), and no phases.
    with eagerly(*LOWERED):
        traceless = er.lie_algebra(er.Model(["X0", "Z0"]), method="blocks").certificate().to_dict()
    absent = {f"witness__{key}": None for key in ("separator", "probe", "leading", "traces")}
    yield with_changes(traceless, absent | {"version": 3, "claim__dim": 5})

    yield _changed("sum-filling", witness__words=lambda words: words[1:])
    yield _changed("sum-filling", witness__words__0=[2, 0])
    yield _changed("sum-filling", witness__words__0=[0, 4])
    yield _changed("sum-filling", witness__words=lambda words: [words[0]] * len(words))

    product = er.orbit(er.models.ising(3), "+").certificate().to_dict()["problem"]["states"]
    yield _changed("level-total-spin", problem__states=product)
    yield _changed("level-total-spin", problem__states__0__eigenstate__multiplicity=1)


if __name__ == "__main__":
    from sample_files import write_new_files

    write_new_files({name: certificate(name) for name in QUESTIONS}, forgeries(), "large")
