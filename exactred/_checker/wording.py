"""A certificate's claim and model in words."""

from collections.abc import Callable
from decimal import Decimal
from typing import Any

from .document import integer

Style = Callable[[str], str]


def _short(text: str, width: int = 70) -> str:
    printable = "".join(each if each.isprintable() else "?" for each in text[: width + 1])
    return printable if len(printable) <= width else printable[: width - 3] + "..."


def _count(entry: Any) -> str:
    value = integer(entry, "a count")
    return (
        f"2^{{{value.bit_length() - 1}}}"
        if value >= 2**20 and value.bit_count() == 1
        else str(Decimal(value))
    )


def _number(entry: Any) -> str:
    if not isinstance(entry, list):
        return str(entry)
    powers = ("", "*t", *(f"*t^{k}" for k in range(2, len(entry))))
    return "(" + (" + ".join(f"{value}{power}" for value, power in zip(entry, powers) if value) or "0") + ")"


def _point(problem: dict[str, Any], values: list[Any]) -> str:
    names = [each["name"] for each in problem["generators"]][problem["constant"] :]
    return (
        _short(", ".join(f"{name} = {_number(value)}" for name, value in zip(names, values)))
        or "no parameters"
    )


def _state(problem: dict[str, Any], entry: dict[str, Any]) -> str:
    ((kind, body),) = entry.items()
    if kind == "eigenstate":
        point = _point(problem, body["at"])
        return f"level {body['level']} (multiplicity {body['multiplicity']}) of H at {point}"
    return {
        "label": f"the state {_short(str(body))}",
        "product": "the stated product state",
        "amplitudes": "the stated vector",
        "stabilizers": "the stated stabiliser state",
        "expectations": "any state that has the stated expectation values (which are assumed, not proved)",
    }[kind]


def claim_sentence(document: dict[str, Any], text: Style, formula: Style) -> str:
    """`text` is applied to whatever comes from the file, and `formula` to each count."""
    kind, problem = document["kind"], document["problem"]
    claim = {key: formula(_count(value)) for key, value in document["claim"].items() if key != "blocks"}
    space = f"{problem['sites']} qubits" if "sites" in problem else f"a space of dimension {problem['size']}"
    model = text(
        f"the generators {_short(', '.join(each['name'] for each in problem['generators']))} on {space}"
    )
    states = text(_short(" and ".join(_state(problem, each) for each in problem.get("states", ())[:20]), 300))
    has = f"has dimension {claim.get('dim')}"
    if kind == "orbit":
        return f"The smallest subspace that holds {states} and is invariant under {model} {has}."
    if kind == "lie":
        return f"The real Lie algebra of i times {model}, less multiples of the identity, {has}."
    if kind == "level":
        return f"For {model}, the witness gives a basis of {states}."
    if kind in ("cyclic", "step"):
        point = text(_point(problem, problem["at"]))
        sentence = f"For {model} at {point}, the cyclic subspace of {states} {has}"
        if kind == "step":
            step = problem["step"]
            size = text(_short(f"{_number(step['plain'])} + {_number(step['pi'])} pi"))
            sentence += f", and {step['snapshots']} snapshots at the step {size} have rank {claim['rank']}"
        return sentence + "."
    sentence = f"The complex algebra with identity of {model} {has}"
    if kind == "blocks":
        rows = [[formula(_count(value)) for value in row] for row in document["claim"]["blocks"]]
        listed = "; ".join(
            f"{count} of size {size} and multiplicity {copies}" for size, copies, count in rows
        )
        sentence += f", its commutant has dimension {claim['commutant']}, and its blocks are: {listed}"
    return sentence + "."


def statement(document: dict[str, Any]) -> str:
    problem = document["problem"]
    lines = [claim_sentence(document, str, lambda count: count.replace("{", "").replace("}", ""))]
    for each in problem["generators"][:8]:
        terms = " + ".join(f"{_number(value)} {string}" for string, value in each.get("pauli", ())[:20])
        body = _short(terms or "0") if "pauli" in each else "the stated matrix"
        body += f" ({len(each['pauli'])} terms)" if body.endswith("...") else ""
        lines.append(f"  {_short(each['name'], 20)} = {body}")
    if len(problem["generators"]) > 8:
        lines.append(f"  ... {len(problem['generators'])} generators in all")
    if "near" in problem["field"]:
        real, imaginary = problem["field"]["near"]
        lines.append(
            f"  t is the root of {_short(_number(problem['field']['polynomial']))}"
            f" near {_short(f'{real} + {imaginary} i')}"
        )
    if problem["floats"]["changes"]:
        rule = _short(problem["floats"]["rule"], 20)
        lines.append(
            f"  {len(problem['floats']['changes'])} floats were made exact by the rule {rule};"
            " the claim is about the exact numbers"
        )
    return "\n".join(lines)
