"""Two tables of the manual: what a referee must read, and which results have a certificate."""

import itertools
import json
import re
from pathlib import Path

import numpy as np
import pytest

import exactred as er
from exactred._checker import main

ROOT = Path(__file__).parents[2]
SPECIFICATION = (ROOT / "docs" / "certificates.md").read_text(encoding="utf-8")
PROOFS = (ROOT / "docs" / "proofs.md").read_text(encoding="utf-8")

# The section that proves what a file of the checker does, for the files that several methods share.
SECTION_OF_FILE = {
    "lemmas/closure.py": "closure",
    "lemmas/frames.py": "closure",
    "lemmas/graded.py": "graded",
    "lemmas/relations.py": "graded",
    "lemmas/norton.py": "blocks",
    "lemmas/sectors.py": "blocks",
    "lemmas/split.py": "blocks-by-sectors",
    "lemmas/levels.py": "inertia",
    "open/problem.py": "open-systems",
    "open/bosons.py": "bosons",
    "sites/problem.py": "sites-and-weights",
    "sites/uncut.py": "a-states-orbit",
}


def table(page, first_heading):
    """The cells of each row of the first table that starts with this heading."""
    lines = page[page.index(f"| {first_heading} |") :].splitlines()
    rows = itertools.takewhile(bool, lines[2:])
    return [row.strip("| ").split(" | ") for row in rows]


def names(cell):
    return re.findall("`(.+?)`", cell)


def links(text):
    return set(re.findall(r"\]\(#(.+?)\)", text))


def reading():
    """Each kind and method of the referee's table, with its sections."""
    for kinds, methods, sections in table(SPECIFICATION, "kind | method"):
        for pair in itertools.product(names(kinds), names(methods)):
            yield pair, links(sections)


def test_the_referees_table_has_each_kind_and_method_once():
    assert sorted(pair for pair, _ in reading()) == sorted(main.METHODS)
    assert all(sections for _, sections in reading())


def test_each_link_within_the_specification_leads_to_one_section():
    headings = re.findall("^#+ (.+)", SPECIFICATION, re.MULTILINE)
    anchors = [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]
    assert [link for link in links(SPECIFICATION) if anchors.count(link) != 1] == []


@pytest.mark.parametrize("version", [1, 2, 3])
def test_a_referee_is_sent_to_the_proof_of_each_file_that_a_verdict_relies_on(version):
    sections_of = dict(reading())
    further = {
        names(condition)[0]: links(cell) for condition, cell in table(SPECIFICATION, "if the file has")
    }
    further["weights"] = further["kinds"]
    for sample in (ROOT / "tests" / f"certificates_v{version}").glob("*.json"):
        document = json.loads(sample.read_bytes())
        sections = set(sections_of[document["kind"], document["witness"]["method"]])
        problem = document["problem"]
        for key in itertools.chain(problem, *problem.get("states", ())):
            sections |= further.get(key, set())
        needed = {SECTION_OF_FILE[file] for file in er.verify(sample).files if file in SECTION_OF_FILE}
        assert needed <= sections, sample.name


RING = er.models.ising(3)
AT = {"B": 1, "J": 1}
ATOM = er.Lindbladian(er.Model({"g": "X0"}), {"gamma": "Sm0"})


def special_values():
    yield er.special_values(RING, "B", "+", at={"J": 1})
    yield er.special_values(RING, "B", "+", of="orbit")
    yield er.special_values(RING, "B", of="algebra")
    yield er.special_values(RING, "B", of="lie")


# For the first name in each row of the table, some results of that row.
RESULTS = {
    "er.orbit": lambda: [
        er.orbit(RING, "+"),
        er.reduce(RING, "+"),
        er.orbit(ATOM, "0"),
        er.reduce(ATOM, "0"),
    ],
    "er.observables": lambda: [er.observables(ATOM, ["Z0"]), er.reduce(ATOM, "0", observables=["Z0"])],
    "er.algebra": lambda: [er.algebra(RING), er.reducibility(RING, "+"), er.pauli_tests(RING)],
    "er.decompose": lambda: [er.decompose(RING), er.commutant(RING)],
    "er.lie_algebra": lambda: [er.lie_algebra(RING)],
    "er.eigenstate": lambda: [er.eigenstate(RING, AT), er.eigenstate(RING, AT, within="+")],
    "er.sampling": lambda: [er.sampling(RING, "+", at=AT), er.lanczos(RING, "+", at=AT)],
    "sampling.step": lambda: [er.sampling(RING, "+", at=AT).step(1)],
    "er.cyclic_sum": lambda: [er.cyclic_sum(RING, "+", [AT])],
    "er.special_values": special_values,
    "er.steady_states": lambda: [er.steady_states(ATOM, [1, 1])],
    "er.crosscheck": lambda: [er.crosscheck(RING, "+", basis=np.eye(8))],
    "er.symmetries": lambda: [er.symmetries(RING), er.symmetries(ATOM), er.sector(RING, {"ΠX": 1})],
    "er.correlation": lambda: [er.correlation(ATOM, "Sp0", "Sm0")],
    "sampling.times": lambda: [
        er.sampling(RING, "+", at=AT).times([0, 1]),
        er.lanczos(RING, "+", at=AT).transfer("-"),
    ],
    "er.eigenstate_couplings": lambda: [
        er.eigenstate_couplings(RING, "+"),
        er.reduce(ATOM, "0", observables=["Z0"]).steady_formula("Z0"),
    ],
}


def certificates(result):
    if isinstance(result, er.Sector):
        with pytest.raises(er.InputError, match="no certificate"):
            result.certificate()
    elif hasattr(result, "certificate"):
        yield result.certificate()
    if isinstance(result, er.Structure):
        yield result.certificate("+")


@pytest.mark.parametrize("row", table(PROOFS, "question"), ids=lambda row: names(row[0])[0])
def test_each_result_has_the_certificates_that_the_table_says(row):
    questions, _, kinds = row
    found = set()
    for result in RESULTS[names(questions)[0]]():
        for verdict in map(er.verify, certificates(result)):
            assert verdict.valid
            found.add(verdict.kind)
    assert found == set(names(kinds))


def test_the_table_of_results_names_every_kind():
    listed = [kind for *_, kinds in table(PROOFS, "question") for kind in names(kinds)]
    assert set(listed) == set(main.KINDS)
