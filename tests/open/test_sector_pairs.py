"""A closed model's observable space on pairs of sectors, against plain strings."""

import pickle
import random
from pathlib import Path

import pytest
from shortcuts import BY_SECTOR_PAIRS, eagerly

import exactred as er
from exactred._methods.open import sector_pairs

KEPT = Path(__file__).parents[1] / "certificates_v3"
EXCHANGE = "(Sx#a Sx#b + Sy#a Sy#b + Sz#a Sz#b)"
# Each list keeps some symmetry on a ring. Free fermions and mirrored spectra make many gaps coincide.
QUBIT_TERMS = [
    ["X#a", "Z#a Z#b"],
    ["X#a X#b + Y#a Y#b", "Z#a Z#b/3"],
    [EXCHANGE, "Sx#a Sx#c + Sy#a Sy#c + Sz#a Sz#c", "Z#a Z#b"],
    ["(1 + Z#a) X#b (1 + Z#c)", "Z#a", "1"],
    ["X#a", "Z#a", "Z#a Z#b"],
]
QUBIT_OBSERVABLES = ["Z0", "Y1", "X0 Z2/2", "Sp0", "Z0 + Z1 + Z2", "1 + X1"]


def ring(patterns, sites, kind="qubit"):
    """A term for each pattern, summed around a ring that visits the sites in this order."""
    terms = {}
    for number, pattern in enumerate(patterns):
        texts = []
        for start in range(len(sites)):
            text = pattern
            for step, letter in enumerate("abc"):
                text = text.replace(f"#{letter}", str(sites[(start + step) % len(sites)]))
            texts.append(text)
        terms[f"t{number}"] = " + ".join(texts)
    return er.Model(terms, sites=[kind] * len(sites))


def random_problem(seed):
    draw = random.Random(seed)
    if seed % 6 == 5:
        model = ring([EXCHANGE, "Sz#a^2"], draw.sample(range(3), 3), "spin-1")
        return model, draw.sample(["Sz0", "Sy1", "Sp0 Sm1"], 1)
    model = ring(QUBIT_TERMS[seed % 6], draw.sample(range(4), 4))
    return model, draw.sample(QUBIT_OBSERVABLES, draw.choice([1, 1, 2]))


@pytest.mark.parametrize("seed", range(24))
def test_pairs_of_sectors_agree_with_strings(seed):
    model, observables = random_problem(seed)
    plain = er.observables(model, observables)
    with eagerly(*BY_SECTOR_PAIRS):
        space = er.observables(model, observables)
        assert (space.method, space.dim) == ("pairs of sectors", plain.dim)
        certificate = space.certificate()
    assert space.words == plain.words
    verdict = er.verify(certificate, model, observables=observables)
    assert verdict.valid and verdict.claim == {"dim": plain.dim}


@pytest.mark.parametrize("observables", [["Z0"], ["Z0", "X0 Z1"]])
def test_scalars_shorten_the_frame_where_momenta_are_irrational(observables, monkeypatch):
    model = ring(QUBIT_TERMS[0], [2, 0, 3, 1, 4])
    right = er.observables(model, observables).dim
    lengths = []
    for degree in (3, 1):
        monkeypatch.setattr(sector_pairs, "_HIGHEST_DEGREE", degree)
        with eagerly(*BY_SECTOR_PAIRS):
            certificate = er.observables(model, observables).certificate()
        verdict = er.verify(certificate)
        assert verdict.valid and verdict.claim == {"dim": right}
        lengths.append(len(certificate.to_dict()["witness"]["space"]["partition"]))
    assert lengths[0] < lengths[1]


def test_the_basis_and_the_terms_are_those_of_the_strings():
    model = er.models.ising(4)
    plain = er.observables(model, "Z0")
    with eagerly(*BY_SECTOR_PAIRS):
        found = er.observables(model, "Z0")
    space = pickle.loads(pickle.dumps(found))
    assert space.basis() == plain.basis() and space.terms == plain.terms
    assert "Y0" in space and "X0" not in space
    assert "pairs of sectors" in str(space)


def test_a_member_that_separates_nothing_only_costs_time(monkeypatch):
    model = er.models.ising(4)
    right = er.observables(model, "Z0").dim
    monkeypatch.setattr(sector_pairs, "random_nest", lambda maps, depth: [[0] * len(maps)])
    with eagerly(*BY_SECTOR_PAIRS):
        space = er.observables(model, "Z0")
    assert set(space.certificate().to_dict()["witness"]["groups"]) == {0}
    assert space.dim == right and er.verify(space.certificate()).valid


@pytest.mark.parametrize(
    ("system", "observable"),
    [
        (ring(["Y#a", "Z#a Z#b"], range(3)), "Z0"),
        (ring(["X#a + sqrt(2)*Z#a", "Z#a Z#b"], range(3)), "Z0"),
        (er.models.ising(3), "X0 + Y0"),
        (er.models.ising(3), "X0 + sqrt(2)*Z0"),
        (er.Lindbladian(er.models.ising(3), ["Z0"]), "Z0"),
    ],
)
def test_other_problems_keep_their_strings(system, observable):
    with eagerly(*BY_SECTOR_PAIRS):
        assert er.observables(system, observable).method != "pairs of sectors"


def test_one_spin_of_a_ring_of_spins_1():
    """Matrix units give the same dimension, from a basis with entries of 149 bits."""
    model = ring([EXCHANGE, f"{EXCHANGE}^2"], [3, 0, 4, 2, 1], "spin-1")
    space = er.observables(model, "Sz0")
    assert (space.method, space.dim) == ("pairs of sectors", 625)
    assert er.verify(space.certificate(), model, observables="Sz0").valid
    assert not er.verify(space.certificate(), model, observables="Sz1").valid


def test_a_kept_certificate_is_valid():
    model = er.models.ising(4)
    verdict = er.verify(KEPT / "observables-sector-pairs.json", model, observables="Z0")
    assert verdict.valid and verdict.claim == {"dim": er.observables(model, "Z0").dim}
