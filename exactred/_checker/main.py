"""Checking a certificate: derive the facts from the problem and the witnesses, then compare the claim."""

import argparse
import hashlib
import sys
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from importlib import import_module
from typing import Any

from .budget import Accelerator, Budget, OverLimits
from .document import (
    MAX_BYTES,
    Invalid,
    Malformed,
    Shape,
    integer,
    list_of,
    numbers,
    parse,
    record,
    require,
    since_version,
    text,
    tuple_of,
)
from .problem import Method, Problem, has_working_cutoff, is_on_sites, problem_shape
from .reading import reading_list
from .wording import statement, ties

_DIM = record(dim=integer)
_SPECIAL = record(least=integer, most=integer, values=list_of(tuple_of(numbers, integer)))
# For each kind: the keys that its problem has besides the model's, and the shape of its claim.
KINDS: dict[str, tuple[str, Shape]] = {
    "orbit": ("states", _DIM),
    "algebra": ("", _DIM),
    "blocks": (
        "",
        record(dim=integer, commutant=integer, blocks=list_of(tuple_of(integer, integer, integer))),
    ),
    "lie": ("", _DIM),
    "level": ("states", record()),
    "cyclic": ("states at", _DIM),
    "step": ("states at step", record(dim=integer, rank=integer)),
    "reachable": ("states", _DIM),
    "observables": ("observables", _DIM),
    "minimal": ("states observables", _DIM),
    "ranks": ("states", record(dim=integer, ranks=list_of(tuple_of(integer, integer, integer, integer)))),
    "sum": ("states points", _DIM),
    "steady": ("at", _DIM),
    "special cyclic": ("family states", _SPECIAL),
    "special orbit": ("family states", _SPECIAL),
    "special algebra": ("family", _SPECIAL),
    "special lie": ("family", _SPECIAL),
    "energy": (
        "states at",
        record(
            dim=integer,
            level=integer,
            multiplicity=integer,
            interval=tuple_of(integer, integer, integer),
            polynomial=list_of(integer),
        ),
    ),
}
# The file in methods/ and the Method in it. Only the one in use is loaded, so a referee can skip the rest.
METHODS = {
    ("orbit", "closure"): ("orbit", "CLOSURE"),
    ("orbit", "stabilizer"): ("stabilizer", "STABILIZER"),
    ("orbit", "gramian"): ("gramian", "GRAMIAN"),
    ("algebra", "closure"): ("algebra", "CLOSURE"),
    ("algebra", "pauli"): ("pauli", "PAULI"),
    ("algebra", "diagonal"): ("diagonal", "DIAGONAL"),
    ("algebra", "commuting"): ("commuting", "COMMUTING"),
    ("algebra", "modules"): ("modules", "MODULES"),
    ("blocks", "pauli"): ("pauli", "PAULI"),
    ("blocks", "diagonal"): ("diagonal", "DIAGONAL"),
    ("blocks", "commuting"): ("commuting", "COMMUTING"),
    ("blocks", "modules"): ("modules", "MODULES"),
    ("lie", "closure"): ("lie", "CLOSURE"),
    ("lie", "scalars"): ("lie_scalars", "SCALARS"),
    ("level", "inertia"): ("level", "INERTIA"),
    ("cyclic", "krylov"): ("krylov", "CYCLIC"),
    ("step", "krylov"): ("krylov", "STEP"),
}
METHODS_SINCE_2 = {
    ("algebra", "sectors"): ("sectors", "SECTORS"),
    ("algebra", "commuting sectors"): ("commuting_sectors", "COMMUTING"),
    ("blocks", "sectors"): ("sectors", "SECTORS"),
    ("blocks", "commuting sectors"): ("commuting_sectors", "COMMUTING"),
    ("ranks", "sectors"): ("ranks", "RANKS"),
    ("ranks", "stabilizer"): ("stabilizer", "RANKS"),
    ("sum", "krylov"): ("cyclic_sum", "SUM"),
    ("orbit", "graded"): ("graded_orbit", "GRADED"),
    ("algebra", "graded"): ("graded_operators", "ALGEBRA"),
    ("lie", "graded"): ("graded_operators", "LIE"),
    ("lie", "pauli"): ("lie_strings", "STRINGS"),
    ("lie", "sums"): ("lie_sums", "SUMS"),
    ("lie", "blocks"): ("lie_blocks", "BLOCKS"),
    ("reachable", "operators"): ("operators", "REACHABLE"),
    ("observables", "operators"): ("operators", "OBSERVABLES"),
    ("minimal", "operators"): ("operators", "MINIMAL"),
}
METHODS_SINCE_3 = {
    ("steady", "drain"): ("steady_drain", "DRAIN"),
    ("steady", "rank"): ("steady_rank", "RANK"),
    ("level", "total spin"): ("spin_level", "TOTAL_SPIN"),
    ("energy", "chains"): ("energy", "CHAINS"),
    ("special cyclic", "hankel"): ("special", "CYCLIC"),
    ("special orbit", "minors"): ("special", "ORBIT"),
    ("special algebra", "minors"): ("special", "ALGEBRA"),
    ("special lie", "minors"): ("special", "LIE"),
    ("observables", "sector pairs"): ("sector_pairs", "OBSERVABLES"),
    ("reachable", "bosons"): ("bosons", "REACHABLE"),
    ("observables", "bosons"): ("bosons", "OBSERVABLES"),
    ("minimal", "bosons"): ("bosons", "MINIMAL"),
    ("lie", "bosons"): ("bosons", "LIE"),
}
METHODS |= METHODS_SINCE_2 | METHODS_SINCE_3


@dataclass(frozen=True)
class Verdict:
    """What the checker found. It is true if the certificate is valid, and prints as its message.

    Attributes:
        status: "valid", "invalid", "malformed" or "over limits".
        message: What was shown, or why it was not.
        sha256: The SHA-256 of the file that was checked.
        tied: Which parts, such as "model", "state", "point" and "step", were found to be the caller's own.
        files: The checker's source files on which a valid verdict relied, in an order for reading.
        kind: What the file makes a claim about, such as "orbit", "algebra" or "lie". None if it is malformed.
        claim: The file's figures as integers, such as {"dim": 4}. They are proved only if the verdict is
            valid. None if the file is malformed.
    """

    status: str
    message: str
    sha256: str
    tied: tuple[str, ...] = ()
    files: tuple[str, ...] = ()
    kind: str | None = None
    # A dict has no hash, and Python refuses to print an integer of thousands of digits.
    claim: dict[str, Any] | None = field(default=None, hash=False, repr=False)

    @property
    def valid(self) -> bool:
        """Whether the certificate proves its claim, about all that the caller gave."""
        return self.status == "valid"

    @property
    def exit_status(self) -> int:
        """What the command exits with: 0 if valid, 1 if invalid, and otherwise 2."""
        return {"valid": 0, "invalid": 1}.get(self.status, 2)

    def __bool__(self) -> bool:
        return self.valid

    def __str__(self) -> str:
        if not self.valid:
            return f"{self.status}: {self.message}"
        return f"valid: {self.message}\n  Kind: {self.kind}\n  SHA-256 {self.sha256}"


def _kind_and_method(document: dict[str, Any]) -> tuple[str, str]:
    witness = document.get("witness")
    kind = text(document.get("kind"), "kind")
    method = text(witness.get("method") if isinstance(witness, dict) else None, "witness.method")
    if (kind, method) not in METHODS:
        raise Malformed(f"no method {method[:30]!a} proves a claim of the kind {kind[:30]!a}")
    if (kind, method) in METHODS_SINCE_2:
        since_version(2, document["version"], "this method")
    if (kind, method) in METHODS_SINCE_3:
        since_version(3, document["version"], "this method")
    return kind, method


def _method(document: dict[str, Any]) -> Method:
    file, name = METHODS[_kind_and_method(document)]
    method: Method = getattr(import_module(f".methods.{file}", __package__), name)
    return method


def _later_features(kind: str, witness: dict[str, Any]) -> Iterator[tuple[int, str]]:
    """What a witness uses that its method lacked at first, each with the version that it needs."""
    frame = witness.get("frame", ())
    if "permutations" in frame:
        yield 2, "a frame with permutations"
    if "coordinates" in frame:
        yield 3, "a frame of entries"
    if "pairs" in witness:
        yield 3, "a frame of pairs"
    if "rational" in witness:
        yield 3, "a witness over the rationals"
    if kind == "sum" and "polynomials" not in witness:
        yield 3, "a sum without polynomials"
    if witness["method"] == "blocks" and "separator" not in witness:
        yield 3, "a witness without a separator"


def well_formed(document: dict[str, Any]) -> dict[str, Any]:
    """The document with its integers converted. Raises Malformed if it breaks any rule of the grammar."""
    method = _method(document)
    extra_keys, claim = KINDS[document["kind"]]
    grammar = record(
        format=text,
        version=integer,
        kind=text,
        claim=claim,
        problem=(method.problem_shape or problem_shape)(extra_keys),
        witness=method.witness,
    )
    read: dict[str, Any] = grammar(document, "")
    if is_on_sites(read["problem"]):
        since_version(2, read["version"], "a problem with kinds of site or weights")
    if has_working_cutoff(read["problem"]):
        since_version(3, read["version"], "a boson with no cut-off")
    for first, feature in _later_features(read["kind"], read["witness"]):
        since_version(first, read["version"], feature)
    return read


def _facts(read: dict[str, Any], method: Method, budget: Budget) -> dict[str, Any]:
    """What the witness proves about the problem, under the names that a claim has."""
    if not is_on_sites(read["problem"]):
        return method.prove((method.reader or Problem)(read["problem"], budget), read["witness"])
    from .sites.problem import SiteProblem

    budget.loaded.add("sites.problem")
    if not has_working_cutoff(read["problem"]):
        return method.prove(SiteProblem(read["problem"], budget), read["witness"])
    from .sites.uncut import prove_uncut

    budget.loaded.add("sites.uncut")
    return prove_uncut(read, method, SiteProblem, budget)


def require_proved(read: dict[str, Any], budget: Budget, kind: str | None = None) -> None:
    """Raises Invalid or OverLimits, unless a well-formed document proves its claim, and is of this kind."""
    require(kind in (None, read["kind"]), f'the certificate is of the kind "{read["kind"]}", not "{kind}"')
    facts = _facts(read, _method(read), budget)
    for key, claimed in read["claim"].items():
        require(claimed == facts[key], f"the claim's {key} is not what the witnesses prove")


def check(
    content: bytes,
    max_steps: int | None = None,
    *,
    kind: str | None = None,
    full: bool = False,
    tie: Callable[[dict[str, Any]], Mapping[str, str]] | None = None,
    accelerator: Accelerator | None = None,
) -> Verdict:
    """The verdict on a file.

    `tie` compares a valid file with the caller's problem. It returns a remark for each part that is the same,
    and raises Invalid if one differs, or OverLimits if it cannot tell.
    """
    verdict = Verdict("invalid", "", hashlib.sha256(content).hexdigest())
    try:
        document = parse(content)
        read = well_formed(document)
        verdict = replace(verdict, kind=read["kind"], claim=read["claim"])
        budget = Budget(
            len(content), max_steps, read["version"], accelerator if read["version"] > 1 else None
        )
        require_proved(read, budget, kind)
        tied = tie(document) if tie else {}
        lines = statement(document, full, budget) + ties(document["problem"], tied)
        files = reading_list(METHODS[_kind_and_method(document)][0], frozenset(budget.loaded))
        if accelerator and accelerator.is_used:
            lines.append(
                f"The products and ranks ran on {accelerator.name}. The exported checker needs none."
            )
            files += (accelerator.file,)
        return replace(verdict, status="valid", message="\n  ".join(lines), tied=tuple(tied), files=files)
    except Invalid as error:
        return replace(verdict, status="invalid", message=str(error))
    except Malformed as error:
        return replace(verdict, status="malformed", message=str(error))
    except (OverLimits, MemoryError) as error:
        return replace(verdict, status="over limits", message=str(error) or "the check ran out of memory")


def main() -> int:
    parser = argparse.ArgumentParser(
        description="Check an exactred certificate, with the standard library alone."
    )
    parser.add_argument("certificate")
    parser.add_argument("--kind", choices=KINDS, help="the certificate must make a claim of this kind")
    parser.add_argument("--max-steps", type=int, help="raise the limit on the length of the check")
    parser.add_argument("--full", action="store_true", help="state the whole problem, however long")
    parser.add_argument("--files", action="store_true", help="list the files that the verdict relied on")
    arguments = parser.parse_args()
    try:
        with open(arguments.certificate, "rb") as file:
            content = file.read(MAX_BYTES + 1)
    except OSError as error:
        print(f"cannot read {arguments.certificate}: {error.strerror}", file=sys.stderr)
        return 2
    verdict = check(content, arguments.max_steps, kind=arguments.kind, full=arguments.full)
    encoding = sys.stdout.encoding or "ascii"
    print(str(verdict).encode(encoding, "backslashreplace").decode(encoding))
    for name in verdict.files if arguments.files else ():
        print(f"  relied on checker/{name}")
    return verdict.exit_status
