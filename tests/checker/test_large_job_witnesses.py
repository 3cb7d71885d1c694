"""The witnesses of version 3 for Lie algebras, sums and levels."""

from pathlib import Path

import pytest
from large_job_samples import QUESTIONS, certificate, forgeries

import exactred as er

KEPT = Path(__file__).parents[1] / "certificates_v3"


@pytest.mark.parametrize("name", QUESTIONS)
def test_each_is_valid_in_version_3_alone(name):
    document = certificate(name).to_dict()
    assert document["version"] == 3
    assert er.verify(document).valid
    assert er.verify(KEPT / f"{name}.json").valid
    assert er.verify(document | {"version": 2}).status == "malformed"


@pytest.mark.parametrize("name", ["lie-entries", "lie-free-phases", "sum-filling"])
def test_another_dimension_is_refused(name):
    document = certificate(name).to_dict()
    document["claim"]["dim"] += 1
    assert er.verify(document).status == "invalid"


def test_forgeries_are_refused():
    assert {er.verify(forgery).status for forgery in forgeries()} == {"invalid"}


def test_a_sum_cannot_leave_out_a_point_that_leaves_the_space():
    """The relations of a smaller space are not invariant at the second point."""
    model = er.models.ising(4)
    small = er.cyclic_sum(model, "+", [[0, 1], [0, 2]]).certificate().to_dict()
    del small["witness"]["polynomials"]
    small["version"] = 3
    assert er.verify(small).valid
    small["problem"]["points"] = certificate("sum-filling").to_dict()["problem"]["points"]
    assert "invariant" in er.verify(small).message
