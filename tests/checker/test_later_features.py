"""What needs version 3 makes an earlier file malformed, whatever else is wrong with the file."""

import json
from pathlib import Path

import pytest

import exactred as er
from exactred._checker.main import check

SAMPLES = Path(__file__).parents[1] / "certificates_v3"


@pytest.mark.parametrize(
    ("name", "feature"),
    [
        ("lie-entries", "a frame of entries"),
        ("lie-free-phases", "a witness without a separator"),
        ("reachable-pairs", "a frame of pairs"),
        ("sum-filling", "a sum without polynomials"),
    ],
)
def test_the_version_is_judged_before_any_mathematics(name, feature):
    document = json.loads((SAMPLES / f"{name}.json").read_bytes())
    generators = document["problem"]["generators"]
    generators.append(generators[0])
    assert check(json.dumps(document).encode()).status == "invalid"
    document["version"] = 2
    assert str(check(json.dumps(document).encode())) == f"malformed: {feature} needs version 3"


def test_a_level_by_total_spin_does_not_claim_to_give_a_basis():
    sentence = er.verify(SAMPLES / "level-total-spin.json").message.splitlines()[0]
    assert "the spectrum has level 1 (multiplicity 2) of H" in sentence
