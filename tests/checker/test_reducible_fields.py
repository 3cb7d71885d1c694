"""Certificates over reducible polynomials: a claim that is accepted must be true at θ.

Two honest certificates of one method are joined by the Chinese remainder theorem, so that the problem is one
model at θ and the other at another root. Every identity of a witness that suits both holds modulo f.
"""

import copy
import itertools
import json
from contextlib import nullcontext
from fractions import Fraction
from types import SimpleNamespace

import pytest
from shortcuts import BY_SECTOR_PAIRS, eagerly

import exactred as er
from exactred._checker.main import METHODS
from exactred._questions.eigenstates import SpinEigenstate

VALUES = (0, 1, -1, 2)


def at_roots(low, high, gaussian):
    """The number that is `low` at the root near 0 and `high` at the root near 1."""
    low, high = Fraction(low), Fraction(high)
    if not gaussian:
        return [str(low), str(high - low)]
    return [str(low * (k == 0) + (high - low) * c) for k, c in enumerate(SECOND)]


# f = (t² + 1)(t² − 2t + 2) has the roots ±i and 1 ± i. SECOND is 0 at the first pair, and 1 at the second.
SECOND = [Fraction(c, 5) for c in (3, -2, 3, -2)]
UNIT = [-SECOND[0], 1 - SECOND[1], -SECOND[2], -SECOND[3]]  # t − SECOND
CONJUGATE = [2 * SECOND[0], 2 * SECOND[1] - 1, 2 * SECOND[2], 2 * SECOND[3]]  # 2·SECOND − t


def field(root, gaussian):
    if not gaussian:
        return {"polynomial": [0, -1, 1], "near": [root, 0], "conjugate": [0, 1]}
    conjugate, unit = ([str(c) for c in each] for each in (CONJUGATE, UNIT))
    return {"polynomial": [2, -2, 3, -2, 1], "near": [root, "1001/1000"], "conjugate": conjugate, "i": unit}


def ranks(model):
    return SimpleNamespace(certificate=lambda: er.decompose(model).certificate("0"))


def step(model):
    return er.sampling(model, "0", [1, 0]).step("pi/2")


# For each method: generators as tables from string to coefficient, in which None is the one that varies,
# and the question that gets the certificate.
PAIR = [{"X0": None}, {"Z0": 1}]
DIAGONAL = [{"Z0": None, "Z1": 1}]
COMMUTING = [{"X0": None, "X1": 1}]
GENERAL = [{"X0": None, "Z0": 1}, {"Z0": 1, "I": 1}]
OFFSET = [{"I": 1, "X0": None}, {"X0": 1}, {"Z0": 1}]
CASES = {
    ("orbit", "closure"): (PAIR, lambda m: er.orbit(m, "0", method="closure")),
    ("orbit", "graded"): (PAIR, lambda m: er.orbit(m, "0", method="closure")),
    ("algebra", "graded"): (PAIR, lambda m: er.algebra(m, method="closure")),
    ("lie", "graded"): (OFFSET, er.lie_algebra),
    ("orbit", "stabilizer"): (PAIR, lambda m: er.orbit(m, "0")),
    ("orbit", "gramian"): (PAIR, lambda m: er.orbit(m, [2, 0], method="gramian")),
    ("algebra", "closure"): (PAIR, lambda m: er.algebra(m, method="closure")),
    ("algebra", "pauli"): (PAIR, er.algebra),
    ("algebra", "diagonal"): (DIAGONAL, lambda m: er.algebra(m, method="blocks")),
    ("algebra", "commuting"): (COMMUTING, lambda m: er.algebra(m, method="blocks")),
    ("algebra", "modules"): (GENERAL, lambda m: er.algebra(m, method="blocks")),
    ("blocks", "pauli"): (PAIR, er.decompose),
    ("blocks", "diagonal"): (DIAGONAL, lambda m: er.decompose(m, method="blocks")),
    ("blocks", "commuting"): (COMMUTING, lambda m: er.decompose(m, method="blocks")),
    ("blocks", "modules"): (GENERAL, lambda m: er.decompose(m, method="blocks")),
    ("lie", "closure"): (OFFSET, er.lie_algebra),
    ("lie", "scalars"): ([{"I": 1, "X0": None}], er.lie_algebra),
    ("lie", "pauli"): (OFFSET, lambda m: er.lie_algebra(m, method="pauli")),
    ("lie", "sums"): (OFFSET, lambda m: er.lie_algebra(m, method="sums")),
    ("lie", "blocks"): (OFFSET, lambda m: er.lie_algebra(m, method="blocks")),
    ("level", "inertia"): ([{"Z0": None, "I": 1}], lambda m: er.eigenstate(m, [1], eigenspace=True)),
    ("level", "total spin"): (
        [{"Z0": None, "I": 1}],
        lambda m: SpinEigenstate(m, [1], 0, whole=True, floats=None),
    ),
    ("cyclic", "krylov"): (PAIR, lambda m: er.sampling(m, "0", [1, 0])),
    ("step", "krylov"): (PAIR, step),
    ("algebra", "sectors"): (GENERAL, lambda m: er.algebra(m, method="sectors")),
    ("algebra", "commuting sectors"): (COMMUTING, lambda m: er.algebra(m, method="sectors")),
    ("blocks", "sectors"): (GENERAL, lambda m: er.decompose(m, method="sectors")),
    ("blocks", "commuting sectors"): (COMMUTING, lambda m: er.decompose(m, method="sectors")),
    ("ranks", "sectors"): (GENERAL, ranks),
    ("ranks", "stabilizer"): (PAIR, ranks),
    ("sum", "krylov"): (PAIR, lambda m: er.cyclic_sum(m, "0", [[1, 0], [0, 1]])),
    ("energy", "chains"): (PAIR, lambda m: er.eigenstate(m, [1, 0], within="0", eigenspace=True)),
}

# The generator value·Z0 turns X0 into Y0, unless the value is 0. The identity is part of the state.
OPEN_CASES = {
    "reachable": (lambda system: er.orbit(system, "+"), 3, 1),
    "observables": (lambda system: er.observables(system, "X0"), 2, 1),
    "minimal": (lambda system: er.reduce(system, "+", observables="X0"), 2, 1),
}

# With no cut-off, value·n turns the quadrature x into p, and a coherence into i times itself.
QUADRATURE = "a0 + adag0"
BOSON_CASES = {
    "reachable": (lambda model: er.orbit(er.Lindbladian(model), "|0> + |1>"), 3, 1),
    "observables": (lambda model: er.observables(model, QUADRATURE), 2, 1),
    "minimal": (lambda model: er.reduce(model, "coherent(1)", observables=QUADRATURE), 2, 1),
    "lie": (lambda model: er.lie_algebra(er.Model([model.terms["w"], QUADRATURE], sites="boson")), 4, 1),
}

# The model and the state, where g has the coefficient that varies. Unless that is 0, the dimension is the
# first figure at g = 0, and the second elsewhere. If it is 0, the dimension is the first at every g.
SPECIAL_CASES = {
    ("special cyclic", "hankel"): ("Z0 + g*X0", "0", 1, 2),
    ("special orbit", "minors"): ("u*Z0 + v*g*X0", "0", 1, 2),
    ("special algebra", "minors"): ("u*Z0 + v*g*X0", None, 2, 4),
    ("special lie", "minors"): ("u*Z0 + v*g*X0", None, 1, 3),
}


def decay(rate, amplitude):
    """A qubit that decays has one steady state. If either number is 0, all 4 operators are steady."""
    return [{"name": "g", "hamiltonian": [], "jumps": [[rate, [["|1><0|_0", amplitude]]]]}]


def driven_dephasing(drive):
    """Only the identity is steady. If the drive is 0, so is Z0."""
    return [{"name": "g", "hamiltonian": [["X0", drive]], "jumps": [[1, [["Z0", 1]]]]}]


# For each method: systems whose certificates lend their witnesses, the generators as functions of the number
# that varies, and the steady dimension if that number is 0. Otherwise it is 1.
STEADY_CASES = {
    "drain": ([("0*Z0", "Sm0")], [lambda x: decay(x, 1), lambda x: decay(1, x)], 4),
    "rank": ([("X0", "Z0"), ("0*X0", "Z0")], [driven_dephasing], 2),
}


def model(tables, value):
    terms = ({s: value if c is None else c for s, c in table.items()} for table in tables)
    sites = 1 + any("1" in string for table in tables for string in table)
    return er.Model([" + ".join(f"({c})*{s}" for s, c in table.items()) for table in terms], sites=sites)


def truth(kind, tables, value):
    """The claim for this value of the coefficient, worked out from the matrices."""
    if kind == "level":
        return {"multiplicity": 1 if value else 2}
    if kind == "lie":
        return {"dim": (4 if value else 3) if len(tables) > 1 else int(value != 0)}
    if kind in ("orbit", "cyclic", "ranks", "sum"):
        return {"dim": 2 if value else 1}
    if kind == "energy":
        return {"dim": 2 if value else 1, "level": 0, "multiplicity": 1}
    if kind == "step":  # the eigenvalues ±value have one phase at π/2 if value is even
        return {"dim": 2 if value else 1, "rank": 2 if value % 2 else 1}
    if tables in (DIAGONAL, COMMUTING):
        return {"dim": len({a * value + b for a in (1, -1) for b in (1, -1)})}
    return {"dim": 4 if value else 2}


def names_the_energy(claim, energy):
    low, high, bottom = map(int, claim["interval"])
    is_root = sum(int(c) * energy**k for k, c in enumerate(claim["polynomial"])) == 0
    return is_root and low < energy * bottom < high


def move_to_ring(document, root):
    """A copy over the reducible polynomial, with all its roots modulo the witness's prime."""
    gaussian = "i" in document["problem"]["field"]
    document = lifted(copy.deepcopy(document), gaussian)
    document["problem"]["field"] = field(root, gaussian)
    if modular := document["witness"].get("modular"):
        modular["roots"] += [(residue + 1) % modular["prime"] for residue in modular["roots"]]
    return document, gaussian


def lifted(entry, gaussian):
    """A witness over ℚ or ℚ(i), with its numbers written in the larger ring."""
    if isinstance(entry, dict) and "rows" in entry and gaussian:

        def whole(value):
            real, imaginary = value if isinstance(value, list) else (value, 0)
            return [int(5 * (real * (k == 0) + imaginary * c)) for k, c in enumerate(UNIT)]

        rows = [[whole(x) if k % 2 else x for k, x in enumerate(row)] for row in entry["rows"]]
        return {"denominator": 5 * entry["denominator"], "rows": rows}
    if isinstance(entry, dict):
        return {key: lifted(each, gaussian) for key, each in entry.items()}
    return [lifted(each, gaussian) for each in entry] if isinstance(entry, list) else entry


def joined(first, second, path=()):
    """Where two witnesses differ only in their numbers, the witness that is each at its own root."""
    if isinstance(first, dict) and isinstance(second, dict) and first.keys() == second.keys():
        if "roots" in first:
            return first | {"roots": [first["roots"][0], second["roots"][0] | {"root": 1}]}
        if first.get("method") == "chains":  # its "polynomial" is the claim's, over the integers
            pairs = zip(first["polynomials"], second["polynomials"])
            return first | {"polynomials": [joined(a, b, ("polynomial",)) for a, b in pairs]}
        both = {key: joined(first[key], second[key], (*path, key)) for key in first}
        return both | ({"members": first["members"] + second["members"]} if "separator" in first else {})
    if isinstance(first, list) and isinstance(second, list) and len(first) == len(second):
        if path[-1] in ("polynomial", "factor"):
            return [at_roots(a, b, False) for a, b in zip(first, second)]
        return [joined(a, b, path) for a, b in zip(first, second)]
    return first


def forgeries(key, honest, values):
    tables = CASES[key][0]
    for root, source in itertools.product((0, 1), honest.values()):
        if source["witness"]["method"] != key[1]:
            continue
        gaussian = "i" in source["problem"]["field"]
        document = lifted(copy.deepcopy(source), gaussian)
        document["problem"]["field"] = field(root, gaussian)
        for generator, table in zip(document["problem"]["generators"], tables):
            generator["pauli"] = [
                [s, at_roots(*values, gaussian) if c is None else c] for s, c in table.items()
            ]
        yield values[root], document
        first, second = (honest[value]["witness"] for value in values)
        if not gaussian and first["method"] == second["method"] == key[1]:
            yield values[root], document | {"witness": joined(first, second)}


def test_every_kind_and_method_has_a_case():
    open_cases = [(kind, "operators") for kind in OPEN_CASES]
    open_cases.append(("observables", "sector pairs"))
    boson_cases = [(kind, "bosons") for kind in BOSON_CASES]
    steady_cases = [("steady", method) for method in STEADY_CASES]
    assert {*CASES, *SPECIAL_CASES, *open_cases, *steady_cases, *boson_cases} == set(METHODS)


@pytest.mark.parametrize("key", CASES, ids="-".join)
def test_an_accepted_claim_is_true_at_the_root(key):
    tables, question = CASES[key]
    with eagerly() if key[1] == "graded" else nullcontext():
        honest = {value: question(model(tables, value)).certificate().to_dict() for value in VALUES}
    accepted = refused = 0
    for values in itertools.product(VALUES, repeat=2):
        for value, document in forgeries(key, honest, values):
            verdict = er.verify(json.dumps(document))
            assert verdict.status in ("valid", "invalid"), verdict
            claim = document["claim"] or document["problem"]["states"][0]["eigenstate"]
            is_true = truth(key[0], tables, value).items() <= claim.items()
            if key[0] == "energy":
                is_true = is_true and names_the_energy(claim, -abs(value))
            assert is_true or not verdict.valid, (values, value, document)
            accepted += verdict.valid
            refused += not is_true
    assert accepted and refused


@pytest.mark.parametrize("kind", OPEN_CASES)
def test_an_accepted_claim_about_operators_is_true_at_the_root(kind):
    question, turning, still = OPEN_CASES[kind]
    honest = [question(er.Lindbladian({"w": f"{value}*Z0"})).certificate().to_dict() for value in (0, 1)]
    outcomes = set()
    for values, root, source in itertools.product(itertools.product((0, 1), repeat=2), (0, 1), honest):
        document = lifted(copy.deepcopy(source), True)
        document["problem"]["field"] = field(root, True)
        document["problem"]["generators"][0]["hamiltonian"] = [["Z0", at_roots(*values, True)]]
        is_true = document["claim"]["dim"] == (turning if values[root] else still)
        outcomes.add((is_true, er.verify(json.dumps(document)).status))
    assert outcomes - {(True, "invalid")} == {(True, "valid"), (False, "invalid")}


@pytest.mark.parametrize("root", [0, 1])
def test_pairs_of_sectors_take_only_coefficients_that_are_the_same_at_both_roots(root):
    with eagerly(*BY_SECTOR_PAIRS):
        honest = er.observables(er.models.ising(3), "Z0").certificate().to_dict()
    statuses = []
    for values in ((1, 1), (1, 0), (0, 1)):
        document = copy.deepcopy(honest)
        document["problem"]["field"] = field(root, True)
        document["problem"]["observables"][0]["terms"] = [["Z0", at_roots(*values, True)]]
        statuses.append(er.verify(json.dumps(document)).status)
    assert statuses == ["valid", "invalid", "invalid"]


@pytest.mark.parametrize("kind", BOSON_CASES)
def test_an_accepted_claim_with_no_cut_off_is_true_at_the_root(kind):
    question, turning, still = BOSON_CASES[kind]
    models = [er.Model({"w": f"{value}*n0"}, sites="boson") for value in (0, 1)]
    honest = [question(model).certificate().to_dict() for model in models]
    outcomes = set()
    for values, root, source in itertools.product(itertools.product((0, 1), repeat=2), (0, 1), honest):
        document = lifted(copy.deepcopy(source), True)
        document["problem"]["field"] = field(root, True)
        document["problem"]["generators"][0]["hamiltonian"] = [["adag0 a0", at_roots(*values, True)]]
        is_true = document["claim"]["dim"] == (turning if values[root] else still)
        outcomes.add((is_true, er.verify(json.dumps(document)).status))
    assert outcomes - {(True, "invalid")} == {(True, "valid"), (False, "invalid")}


@pytest.mark.parametrize("key", SPECIAL_CASES, ids="-".join)
def test_accepted_special_values_are_true_at_the_root(key):
    text, state, special, generic = SPECIAL_CASES[key]
    honest = er.special_values(text, "g", state, of=key[0].removeprefix("special ")).certificate().to_dict()
    assert (honest["kind"], honest["witness"]["method"]) == key
    assert honest["claim"] == {"least": generic, "most": generic, "values": [[[0, 1], special]]}
    outcomes = set()
    for values, root in itertools.product(itertools.product(VALUES, repeat=2), (0, 1)):
        document, gaussian = move_to_ring(honest, root)
        problem = document["problem"]
        for generator, (_, power) in zip(problem["generators"], problem["family"]["roles"]):
            if power:
                generator["pauli"] = [["X0", at_roots(*values, gaussian)]]
        outcomes.add((values[root] != 0, er.verify(json.dumps(document)).status))
    assert outcomes - {(True, "invalid")} == {(True, "valid"), (False, "invalid")}


@pytest.mark.parametrize("method", STEADY_CASES)
def test_an_accepted_steady_dimension_is_true_at_the_root(method):
    systems, builders, dim_at_zero = STEADY_CASES[method]
    for (hamiltonian, jump), generators in itertools.product(systems, builders):
        honest = er.steady_states(er.Lindbladian(hamiltonian, [jump]), []).certificate().to_dict()
        assert honest["witness"]["method"] == method
        outcomes = set()
        for values, root in itertools.product(itertools.product(VALUES, repeat=2), (0, 1)):
            document, gaussian = move_to_ring(honest, root)
            document["problem"]["generators"] = generators(at_roots(*values, gaussian))
            is_true = document["claim"]["dim"] == (1 if values[root] else dim_at_zero)
            outcomes.add((is_true, er.verify(json.dumps(document)).status))
        assert outcomes - {(True, "invalid")} == {(True, "valid"), (False, "invalid")}
