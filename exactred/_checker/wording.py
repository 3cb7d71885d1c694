"""A valid certificate's claim and problem in words.

A piece of the problem is stated whole or not at all, and text from the file stands only between quotes.
"""

import itertools
import json
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

from .budget import Budget
from .document import integer, rational

Style = Callable[[str], str]

# In characters. A longer phrase moves from the sentence to a line of its own.
_LONGEST_PHRASE = 600
# The short form is about two screens, and no one line may take all of it.
_LONGEST_LINE = 2000
_LONGEST_SHORT_FORM = 8000
# What stays is printable ASCII but for " and \, and the Greek letters that pass for no Latin one.
_TO_ESCAPE = re.compile(r"[^ !#-\[\]-~αβγδεζηθκλμξπστφχψωΓΔΘΛΞΠΣΦΨΩ]+")
_CLASSIFICATION = (
    "This rests on a published theorem, which the checker does not prove: Aguilar, Cichy, Eisert and Bittel,"
    ' "Full classification of Pauli Lie algebras", arXiv:2408.00081.'
)

_CONVENTIONS = {
    "qubit": "Level 0 of a qubit is up: Z = 1 and n = 0 there, and Sm takes it to level 1.",
    "spin": "A spin-S has the levels k = 0 to 2S, with Sz = S - k, and Sp = Sx + i Sy.",
    "boson": "A boson-N has the levels 0 to N - 1. It is cut off: adag gives 0 on the last one.",
    "fermion": (
        "Level 1 of a fermion is occupied. c and cdag have (-1)^n on each earlier fermion. Each is a site"
        " here, so an electron counts as two: up, then down."
    ),
}
_WEIGHTS = (
    "The matrices are scaled, to keep square roots out of them: the entry x at (j, k) stands for"
    " x*sqrt(w_j/w_k) in the orthonormal basis, with the weights w below."
)


_NO_CUTOFF = (
    "A boson with no cut-off has the levels k = 0, 1, 2, ..., and adag takes |k> to sqrt(k + 1) |k + 1>."
)
_FOCK_UNITS = (
    "In a state, |j><k| on such a boson stands for sqrt(j!/k!) times the orthonormal unit, in an M too."
)
_ALGEBRAIC = (
    "With no cut-off, the identities are algebraic: they follow from [a, adag] = 1. That expectation values"
    " obey them assumes that the moments exist."
)
_LINDBLAD = (
    "A generator acts on r as -i [H, r] plus, for each of its jumps A, that jump's weight times"
    " D[A] r = A r A^dag - (A^dag A r + r A^dag A)/2. The adjoint G' of a generator G acts on"
    " observables, with tr(G'(O) r) = tr(O G(r))."
)


def quoted(name: str) -> str:
    """A JSON string. Whatever could pass for another letter or a quote, or move the cursor, is escaped."""
    escaped = _TO_ESCAPE.sub(lambda match: json.dumps(match[0])[1:-1], name)
    # LaTeX sets two apostrophes as a closing quote.
    return '"' + escaped.replace("''", "'\\u0027") + '"'


def _count(entry: Any) -> str:
    value = integer(entry, "a count")
    return f"2^{{{value.bit_length() - 1}}}" if value >= 2**20 and value.bit_count() == 1 else str(entry)


def _sum(terms: Iterable[tuple[str, str]], times: str = " ") -> str:
    """Pairs (coefficient, what it multiplies), without a coefficient 1 and with no "+ -"."""
    signed = []
    for value, name in terms:
        size = value.removeprefix("-")
        term = name if size == "1" and name else times.join(filter(None, [size, name]))
        signed.append(f"+ {term}" if size == value else f"- {term}")
    text = " ".join(signed) or "+ 0"
    return text[2:] if text.startswith("+") else "-" + text[2:]


def _powers(coefficients: list[Any], symbol: str) -> list[tuple[str, str]]:
    """The terms of a polynomial that are not zero, with the constant first."""
    names = ["", symbol, *(f"{symbol}^{k}" for k in range(2, len(coefficients)))]
    return [(str(value), name) for value, name in zip(coefficients, names) if value]


def _generator(field: dict[str, Any]) -> str:
    """How the field's generator is written: as i, as a positive square root, or else as t."""
    constant, *higher = map(str, field["polynomial"])  # a long integer is written as text
    if higher == ["0", "1"] and constant == "1" and field.get("i") == [0, 1]:
        return "i"
    if higher == ["0", "1"] and constant.startswith("-") and rational(field["near"][0], "near") > 0:
        return f"sqrt({constant[1:]})"
    return "t"


def _number(problem: dict[str, Any], entry: Any, radicand: Any = 1) -> str:
    """A number times a square root. One of several terms stands in brackets."""
    text = str(entry)
    if isinstance(entry, list):
        terms = _powers(entry, _generator(problem["field"]))
        text = _sum(terms, "*") if len(terms) < 2 else f"({_sum(terms, '*')})"
    return text if radicand == 1 else _sum([(text, f"sqrt({radicand})")], "*")


def _rows(problem: dict[str, Any], entry: dict[str, Any], place: Callable[[int, Any], str]) -> str:
    listed = ", ".join(
        f"{place(row, column)}: {_number(problem, value)}"
        for row, flat in enumerate(entry["rows"])
        for column, value in zip(flat[::2], flat[1::2])
    )
    scale = "" if entry["denominator"] == 1 else f" / {entry['denominator']}"
    return f"{{{listed}}}{scale}"


def _kinds(names: list[str]) -> str:
    """Such as: boson-50 (site 0), qubit (sites 1 to 3)."""
    runs, first = [], 0
    for name, run in itertools.groupby(names):
        last = first + len(list(run)) - 1
        runs.append(f"{name} (site {first})" if first == last else f"{name} (sites {first} to {last})")
        first = last + 1
    return "the sites " + ", ".join(runs)


def _products(problem: dict[str, Any], terms: list[Any], entries: Iterable[Any] = ()) -> str:
    """A sum of products, plus any entries of a matrix on the whole space."""
    units = [(f"|{','.join(map(str, j))}><{','.join(map(str, k))}|", value) for j, k, value in entries]
    return _sum((_number(problem, value), product) for product, value in [*terms, *units])


def _operator(problem: dict[str, Any], entry: dict[str, Any]) -> str:
    if "jumps" in entry:
        jumps = [(_number(problem, w), f"D[{_products(problem, each)}]") for w, each in entry["jumps"]]
        coherent = [("-i", f"[{_products(problem, entry['hamiltonian'])}, .]")] * bool(entry["hamiltonian"])
        return _sum(coherent + jumps)
    for key in ("hamiltonian", "terms", "pauli"):
        if key in entry:
            return _products(problem, entry[key])
    return "the matrix with the entries " + _rows(problem, entry["matrix"], "({}, {})".format)


def _point(problem: dict[str, Any], values: list[Any]) -> str:
    names = [each["name"] for each in problem["generators"]][problem["constant"] :]
    listed = ", ".join(f"{quoted(name)} = {_number(problem, value)}" for name, value in zip(names, values))
    return f"({listed or 'no parameters'})"


def _state(problem: dict[str, Any], entry: dict[str, Any]) -> str:
    if "levels" in problem:
        return f"the state ({_products(problem, **entry)})"
    ((kind, body),) = entry.items()
    if kind == "eigenstate":
        point = _point(problem, body["at"])
        return f"level {body['level']} (multiplicity {body['multiplicity']}) of H at {point}"
    if kind == "label":
        return f"the state {body}"
    if kind == "kets":
        kets = ((_number(problem, *value), f"|{','.join(map(str, levels))}>") for levels, *value in body)
        return f"the state {_sum(kets)}"
    if kind == "product":
        pairs = (f"[{_number(problem, up)}, {_number(problem, down)}]" for up, down in body)
        return "the product state " + " ".join(pairs)
    if kind == "amplitudes":
        return "the vector with the entries " + _rows(problem, body, lambda _, column: str(column))
    if kind == "stabilizers":
        return f"the state with the stabilisers ({', '.join(body)})"
    listed = ", ".join(f"<{string}> = {_number(problem, value)}" for string, value in body)
    return f"any state that has the expectation values ({listed})"


def _in_x(power: Any) -> str:
    return {0: "", 1: "x"}.get(integer(power, "a power"), f"x^{power}")


def _family(problem: dict[str, Any]) -> str:
    """The sum that each group of generators stands for."""
    groups: dict[int, list[str]] = {}
    for generator, (group, power) in zip(problem["generators"], problem["family"]["roles"]):
        term = f"{_in_x(power)} {quoted(generator['name'])}".lstrip()
        groups.setdefault(integer(group, "a group"), []).append(term)  # "-0" is 0 too
    sums = ", ".join("(" + " + ".join(terms) + ")" for terms in groups.values())
    return f"{sums}, where x is the parameter {quoted(problem['family']['parameter'])}"


def _special_values(document: dict[str, Any]) -> str:
    """Each listed polynomial, with the dimension at its roots."""
    parts = []
    for coefficients, dim in document["claim"]["values"]:
        terms = [
            (_number(document["problem"], value), _in_x(power))
            for power, value in enumerate(coefficients)
            if value
        ]
        parts.append(f"{dim} at any real root of {_sum(reversed(terms))}")
    return "; ".join(parts)


def _special_sentence(
    document: dict[str, Any], said: dict[str, str], claim: dict[str, str], text: Style
) -> str:
    states = said.get("states")
    subject = {
        "special cyclic": f"the cyclic subspace of {states} under",
        "special orbit": f"the smallest subspace that holds {states} and is invariant under",
        "special algebra": "the complex algebra with identity of",
        "special lie": "the real Lie algebra, with any multiple of the identity left out, of i times",
    }[document["kind"]]
    generic = claim["least"]
    if claim["least"] != claim["most"]:
        generic = f"between {claim['least']} and {claim['most']}"
    listed = _special_values(document)
    if not listed:
        return f"{subject} {said['sums']}, has a dimension that is {generic} at every real x."
    listed = text(listed) if len(listed) <= _LONGEST_PHRASE else "as listed at the stated special values"
    return f"{subject} {said['sums']}, has a dimension that is {listed}; and {generic} at every other real x."


def _phrases(problem: dict[str, Any]) -> dict[str, str]:
    """The parts of the problem that the sentence names, each under the words that can stand in for it."""
    names = [quoted(each["name"]) for each in problem["generators"]]
    names[0] += " (the constant term)" * problem["constant"]
    phrases = {"generators": "the generators " + ", ".join(names)}
    if "kinds" in problem:
        phrases["sites"] = _kinds(
            [name + " with no cut-off" * (name == "boson") for name in problem["kinds"]]
        )
    if "states" in problem:
        phrases["states"] = " and ".join(_state(problem, each) for each in problem["states"])
    if "observables" in problem:
        listed = (f"the observable ({_products(problem, **each)})" for each in problem["observables"])
        phrases["observables"] = " and ".join(listed)
    if "levels" in problem:
        counts = (integer(count, "a number of levels") for count in problem["levels"])
        names = [f"{count} levels" if count else "a boson and no cut-off" for count in counts]
        phrases["sites"] = _kinds(names).replace("the sites", "sites with")
    if "at" in problem:
        phrases["point"] = _point(problem, problem["at"])
    if "points" in problem:
        phrases["points"] = " and ".join(_point(problem, each) for each in problem["points"])
    if "family" in problem:
        phrases["sums"] = _family(problem)
    if "step" in problem:
        parts = (problem["step"]["plain"], ""), (problem["step"]["pi"], "pi")
        terms = [(_number(problem, value), name) for value, name in parts if value]
        phrases["step"] = f"the step {_sum(terms, '*')}"
    return phrases


def claim_sentence(document: dict[str, Any], text: Style, formula: Style) -> str:
    """The claim. `text` is applied to whatever comes from the file, and `formula` to each count."""
    kind, problem = document["kind"], document["problem"]
    claim = {
        key: formula(_count(value))
        for key, value in document["claim"].items()
        if key not in ("blocks", "ranks", "interval", "polynomial", "values")
    }
    said = {
        part: text(phrase) if len(phrase) <= _LONGEST_PHRASE else f"the stated {part}"
        for part, phrase in _phrases(problem).items()
    }
    if any("expectations" in each for each in problem.get("states", ())):
        said["states"] += " (the expectation values are assumed, not proved)"
    if "sites" in said:
        space = said["sites"]
    elif "sites" in problem:
        space = f"{problem['sites']} qubit" + "s" * (str(problem["sites"]) != "1")
    else:
        space = f"a space of dimension {problem['size']}"
    model, has = f"{said['generators']} on {space}", f"has dimension {claim.get('dim')}"
    if kind in ("reachable", "observables"):
        starts, adjoints = (
            said.get("states") or said["observables"],
            "the adjoints of " * (kind != "reachable"),
        )
        invariant = f"is invariant under {adjoints}{model}"
        return f"The smallest space of operators that holds {starts} and {invariant} {has}."
    if kind.startswith("special"):
        return f"For {model}, {_special_sentence(document, said, claim, text)}"
    if kind == "steady":
        within = ""
        if "states" in said:
            within = f", within the smallest space that holds {said['states']} and is invariant under each,"
        return f"For {model}, the kernel of their sum L with the coefficients {said['point']}{within} {has}."
    if kind == "energy":
        low, high, bottom = document["claim"]["interval"]
        powers = _sum(reversed(_powers(document["claim"]["polynomial"], "E")))
        polynomial = text(powers) if len(powers) <= _LONGEST_PHRASE else "the claim's polynomial"
        return (
            f"The smallest subspace that holds {said['states']} and is invariant under {model} {has}."
            f" In it, H at {said['point']} has an energy E between {low}/{bottom} and {high}/{bottom},"
            f" with the multiplicity {claim['multiplicity']}. The number of distinct energies below it"
            f" is {claim['level']}. E is a root of {polynomial}."
        )
    if kind == "minimal":
        return (
            f"For {model}, a minimal linear model that gives the expectation values of {said['observables']}"
            f" from {said['states']}, for all time-dependent coefficients of the generators, {has}."
        )
    if kind == "orbit":
        return f"The smallest subspace that holds {said['states']} and is invariant under {model} {has}."
    if kind == "lie":
        return (
            f"The real Lie algebra of i times {model}, leaving out any generator that is itself"
            f" a multiple of the identity, {has}."
        )
    if kind == "sum":
        spaces = f"the cyclic subspaces of H at {said['points']} and {said['states']}"
        return f"For {model}, the sum of {spaces} {has}."
    if kind == "ranks":
        listed = "; ".join(
            "{3} of size {0} and multiplicity {1}, with rank {2}".format(*(formula(_count(x)) for x in row))
            for row in document["claim"]["ranks"]
        )
        return (
            f"The smallest subspace that holds {said['states']} and is invariant under {model} {has}."
            f" It holds as many copies of each block of their algebra as its rank. The blocks are: {listed}."
        )
    if kind == "level" and document["witness"]["method"] == "total spin":  # which lists no eigenvectors
        return f"For {model}, the spectrum has {said['states']}."
    if kind == "level":
        return f"For {model}, the witness gives a basis of {said['states']}."
    if kind in ("cyclic", "step"):
        sentence = f"For {model}, the cyclic subspace of H at {said['point']} and {said['states']} {has}"
        if kind == "step":
            snapshots = problem["step"]["snapshots"]
            sentence += f", and {snapshots} snapshots at {said['step']} have rank {claim['rank']}"
        return sentence + "."
    sentence = f"The complex algebra with identity of {model} {has}"
    if kind == "blocks":
        rows = [[formula(_count(value)) for value in row] for row in document["claim"]["blocks"]]
        listed = "; ".join(
            f"{count} of size {size} and multiplicity {copies}" for size, copies, count in rows
        )
        sentence += f", its commutant has dimension {claim['commutant']}, and its blocks are: {listed}"
    return sentence + "."


def _definitions(problem: dict[str, Any]) -> Iterator[str]:
    """A line for each part of the problem that the sentence does not spell out."""
    for part, phrase in _phrases(problem).items():
        if len(phrase) > _LONGEST_PHRASE and part != "generators":
            yield f"the stated {part}: {phrase}"
    families = {name.partition("-")[0] for name in problem.get("kinds", ()) if name != "boson"}
    yield from (line for family, line in _CONVENTIONS.items() if family in families)
    if "boson" in problem.get("kinds", ()):
        yield _NO_CUTOFF
    if "jumps" in problem["generators"][0]:
        yield _LINDBLAD
    if "states" in problem and any(not integer(count, "a count") for count in problem.get("levels", ())):
        yield _FOCK_UNITS
    for letter, name, parameter in (("C", "coherent", "amplitude"), ("T", "thermal", "mean number")):
        for position, value in enumerate(problem.get(name, ())):
            state = f"the {name} state of site s with the {parameter} {_number(problem, value)}"
            yield f"{letter}{position}_s is {state}"
    if "levels" in problem and "weights" in problem:
        yield _WEIGHTS + " Each site has its own, and each |j><k| is scaled too."
        yield "w = " + ", ".join(f"({', '.join(map(str, own))})" for own in problem["weights"])
    elif "weights" in problem:
        yield _WEIGHTS
        yield f"w = ({', '.join(map(str, problem['weights']))})"
    for position, entries in enumerate(problem.get("matrices", ())):
        units = ((_number(problem, *value), f"|{j}><{k}|") for j, k, *value in entries)
        yield f"M{position} = {_sum(units)}, which M{position}_s puts on site s"
    field = problem["field"]
    if "near" in field and _generator(field) == "t":
        polynomial = _sum(reversed(_powers(field["polynomial"], "t")), "*")
        yield f"t is the root of {polynomial} near {_sum(_powers(field['near'], 'i'), '*')}"
    for position, each in enumerate(problem["generators"]):
        role = " (the constant term)" * (problem["constant"] and not position)
        yield f"{quoted(each['name'])}{role} = {_operator(problem, each)}"


def caveats(document: dict[str, Any], full: bool = False) -> list[str]:
    """What must be said wherever the claim is quoted."""
    lines, floats = [], document["problem"]["floats"]
    if document["witness"].get("e6"):
        lines.append(_CLASSIFICATION)
    if document["witness"]["method"] == "bosons" and document["kind"] != "reachable":
        lines.append(_ALGEBRAIC)
    if floats["changes"]:
        rule = floats["rule"]
        named = f"the rule {quoted(rule)}" if full or len(rule) <= _LONGEST_PHRASE else "a rule"
        count = len(floats["changes"])
        lines.append(f"{count} floats were made exact by {named}; the claim is about the exact numbers.")
    return lines


def statement(document: dict[str, Any], full: bool, budget: Budget) -> list[str]:
    """The claim and the problem, as lines. Unless `full`, long lines are left out, and one says so."""
    problem = document["problem"]
    # Each point repeats the generators' names, so the text can be far longer than the file.
    points = len(problem.get("points", ())) + sum(
        "eigenstate" in state for state in problem.get("states", ())
    )
    repeated = points * sum(len(quoted(generator["name"])) for generator in problem["generators"])
    budget.spend(4 * repeated)
    budget.borrow(repeated, 10)
    lines = [claim_sentence(document, str, lambda count: count.replace("{", "").replace("}", ""))]
    lines += caveats(document, full)
    room, left_out = _LONGEST_SHORT_FORM, 0
    listed = _special_values(document) if "family" in problem else ""
    long_lists = [f"the stated special values: {listed}"] if len(listed) > _LONGEST_PHRASE else []
    for line in itertools.chain(_definitions(problem), long_lists):
        if full or len(line) <= min(room, _LONGEST_LINE):
            lines.append(line)
            room -= len(line)
        else:
            left_out += 1
    if left_out:
        lines.append(
            f"This is NOT the whole problem. Definitions left out for their length: {left_out}."
            " --full (in Python, full=True) states them."
        )
    return lines


def subjects(problem: dict[str, Any]) -> list[str]:
    """Which of model, state, observables, point and step the problem has."""
    points = [each["eigenstate"]["at"] for each in problem.get("states", ()) if "eigenstate" in each]
    has = {
        "model": True,
        "state": "states" in problem,
        "observables": "observables" in problem,
        "point": bool(problem.get("at", any(problem.get("points", points)))),
        "step": "step" in problem,
    }
    return [subject for subject, present in has.items() if present]


def ties(problem: dict[str, Any], tied: Mapping[str, str]) -> list[str]:
    """What was compared with the caller's own, each with its remark, and what was not."""
    done = [f"{subject} ({remark})" if remark else subject for subject, remark in tied.items()]
    rest = [subject for subject in subjects(problem) if subject not in tied]
    lines = [f"Tied to your {', '.join(done)}."] if done else []
    return lines + [f"Not tied to your {', '.join(rest)}: compare what is stated with your own."] * bool(rest)
