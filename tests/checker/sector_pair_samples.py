"""Certificates of observable spaces on pairs of sectors, and forgeries of them.

Run as a script, it writes the files that are missing from tests/certificates_v3 and tests/checker/refused.
"""

from certified import with_changes
from shortcuts import BY_SECTOR_PAIRS, eagerly

import exactred as er

EXCHANGE = "(Sx0 Sx1 + Sy0 Sy1 + Sz0 Sz1)"
SAMPLES = {
    "observables-sector-pairs": (er.models.ising(4), ["Z0"]),
    "observables-sector-pairs-scalars": (er.models.ising(5), ["Z0"]),
    "observables-sector-pairs-weights": (
        er.Model({"J": EXCHANGE, "D": "Sz0^2 + Sz1^2"}, sites="spin-1*2"),
        ["Sz0", "Sy1"],
    ),
}


def certificate(name):
    with eagerly(*BY_SECTOR_PAIRS):
        return er.observables(*SAMPLES[name]).certificate()


def _changed(**changes):
    return with_changes(certificate("observables-sector-pairs").to_dict(), changes)


def forgeries():
    """One for each place at which the method can refuse."""
    yield _changed(witness__split__basis__rows=lambda rows: rows[1:])
    yield _changed(problem__generators__0__jumps=[[1, [["Z0", 1]]]])
    size = len(_changed()["witness"]["split"]["pivots"])
    yield _changed(witness__scalars=[{"denominator": 1, "rows": [[r, r] for r in range(size)]}])
    yield _changed(witness__member=[[1]])
    yield _changed(witness__factors=[])
    yield _changed(witness__factors__0=[[0, 0, 1]])
    yield _changed(witness__factors__0=[[1, 1]])
    yield _changed(witness__groups=[0])
    yield _changed(witness__groups=lambda groups: list(range(len(groups))))
    yield _changed(witness__space__partition=[1])


if __name__ == "__main__":
    from sample_files import write_new_files

    write_new_files({name: certificate(name) for name in SAMPLES}, forgeries(), "pairs")
