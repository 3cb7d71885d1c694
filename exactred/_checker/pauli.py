"""Pure Pauli models: ranks over GF(2), which the checker computes itself, and the Gramian method."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache, reduce
from typing import Any

from .closure import read_words
from .document import Budget, Malformed, items, record, require, text
from .field import Scalar
from .problem import Problem, String, read_matrix
from .ranks import read_prime, require_independent, vector_of

Phased = tuple[int, int, int]  # (k, x, z) is i^k X^x Z^z


def pure_strings(problem: Problem) -> list[String]:
    """Each generator's one string besides the identity. A multiple of the identity gives the identity."""
    strings = []
    for terms in problem.pauli_sums():
        own = [string for string in terms if string != (0, 0)]
        require(
            len(own) <= 1 and all(problem.field.sign(terms[s]) for s in own),
            "the model is not a pure Pauli model",
        )
        strings += own or [(0, 0)]
    return strings


def _binary_rank(vectors: Iterable[int], budget: Budget) -> int:
    rows: dict[int, int] = {}
    for vector in vectors:
        while vector and vector.bit_length() in rows:
            budget.spend(3 + vector.bit_length() // 2000)
            vector ^= rows[vector.bit_length()]
        if vector:
            rows[vector.bit_length()] = vector
    return len(rows)


def _bits(mask: int, budget: Budget) -> Iterator[int]:
    budget.spend(mask.bit_count() * (4 + mask.bit_length() // 1000))
    while mask:
        yield mask.bit_length() - 1
        mask ^= 1 << mask.bit_length() - 1


def _crossings(problem: Problem, strings: Sequence[String], checks: Sequence[String]) -> list[int]:
    """For each string, the mask of the checks that it anticommutes with."""
    holders: dict[int, int] = {}
    for number, (x, z) in enumerate(checks):
        for bit in _bits(z << problem.sites | x, problem.budget):
            holders[bit] = holders.get(bit, 0) | 1 << number
    rows = (
        [holders.get(bit, 0) for bit in _bits(x << problem.sites | z, problem.budget)] for x, z in strings
    )
    return [reduce(int.__xor__, row, 0) for row in rows]


def _rank(problem: Problem, strings: Sequence[String]) -> int:
    return _binary_rank((x << problem.sites | z for x, z in strings), problem.budget)


def pauli_blocks(problem: Problem, witness: Any) -> dict[tuple[int, int], int]:
    record(witness, "the witness", "method")
    strings = pure_strings(problem)
    pairs = _binary_rank(_crossings(problem, strings, strings), problem.budget) // 2
    central = _rank(problem, strings) - 2 * pairs
    return {(1 << pairs, 1 << problem.sites - pairs - central): 1 << central}


def _only_state(problem: Problem) -> tuple[str, Any]:
    require(len(problem.states()) == 1, "this witness takes one state")
    return problem.states()[0]


def stabilizer_dim(problem: Problem, witness: Any) -> int:
    """The orbit has one basis vector for each pattern of commutation with the stabilisers."""
    record(witness, "the witness", "method")
    (kind, body), strings = _only_state(problem), pure_strings(problem)
    if kind == "label":
        letters = problem.label(body).translate(str.maketrans("01+-rl", "ZZXXYY"))
        checks = [problem.string(f"{letter}{site}") for site, letter in enumerate(letters)]
    else:
        require(kind == "stabilizers", "the state is not given by its stabilisers")
        if any(text(each, "a stabiliser")[:1] not in ("+", "-") for each in items(body, "the stabilisers")):
            raise Malformed("a stabiliser must start with its sign")
        checks = [problem.string(each[1:]) for each in body]
    require(
        len(checks) == _rank(problem, checks) == problem.sites,
        "the stabilisers are not independent and complete",
    )
    require(not any(_crossings(problem, checks, checks)), "the stabilisers do not commute")
    return 1 << _binary_rank(_crossings(problem, strings, checks), problem.budget)


def _times(a: Phased, b: Phased) -> Phased:
    return (a[0] + b[0] + 2 * (a[2] & b[1]).bit_count()) % 4, a[1] ^ b[1], a[2] ^ b[2]


def _expectations(problem: Problem) -> Callable[[String], Scalar]:
    (kind, body), field = _only_state(problem), problem.field
    if kind == "expectations":
        pairs = [items(pair, "an expectation value", 2) for pair in items(body, "the expectation values")]
        table = {problem.string(string): field.scalar(value) for string, value in pairs}
        require(len(table) == len(pairs), "an expectation value is listed twice")

        def listed(string: String) -> Scalar:
            require(string in table, "an expectation value is missing")
            return table[string]

        return listed
    state = problem.state(kind, body)
    # An explicit vector is a product with one factor.
    factors = (
        [(1, dict(enumerate(pair))) for pair in reversed(state)]
        if isinstance(state, list)
        else [(problem.sites, state)]
    )

    @cache
    def local(number: int, x: int, z: int) -> Scalar:
        amplitudes, total = factors[number][1], field.zero
        for key, value in amplitudes.items():
            term = field.multiply(field.conjugate(amplitudes.get(key ^ x, field.zero)), value)
            total = field.add(
                total, field.multiply(term, field.power_of_i((x & z).bit_count() + 2 * (key & z).bit_count()))
            )
        return total

    def product(string: String) -> Scalar:
        parts = (
            local(k, *(mask >> k & (1 << width) - 1 for mask in string))
            for k, (width, _) in enumerate(factors)
        )
        return reduce(field.multiply, parts)

    return product


def gramian_dim(problem: Problem, witness: Any) -> int:
    """The Gram matrix is invertible, and each string takes each word to a stated combination of words."""
    record(witness, "the witness", "method words images prime")
    field, expectation, prime = problem.field, cache(_expectations(problem)), read_prime(witness["prime"])
    strings = [((x & z).bit_count(), x, z) for x, z in pure_strings(problem)]
    words: list[Phased] = []
    for generator, parent in read_words(witness["words"], len(strings), 1):
        words.append((0, 0, 0) if generator < 0 else _times(strings[generator], words[parent]))
    require(words[0] == (0, 0, 0), "the first word is not the state")
    problem.budget.hold(20 * len(words) ** 2 * len(strings))

    @cache
    def value(k: int, x: int, z: int) -> Scalar:
        return field.multiply(expectation((x, z)), field.power_of_i(k - (x & z).bit_count()))

    def overlaps(ket: Phased) -> list[Scalar]:
        return [value(*_times((2 * (x & z).bit_count() - k, x, z), ket)) for k, x, z in words]

    gram = [overlaps(word) for word in words]
    columns = (vector_of(field, dict(enumerate(column)), len(words)) for column in gram)
    require_independent(field, columns, prime, "the words' Gram matrix is singular modulo the prime")
    for string, entry in zip(strings, items(witness["images"], "the images", len(strings))):
        combinations: list[dict[int, Scalar]] = [{} for _ in words]
        for (row, column), weight in read_matrix(field, entry, len(words), "an image").items():
            combinations[row][column] = weight
        for word, weights in zip(words, combinations):
            # ‖image − Σ weight·word‖² is zero if the overlaps and the norms agree.
            wanted, found, norm = overlaps(_times(string, word)), [field.zero] * len(words), field.zero
            for k, weight in weights.items():
                found = [
                    field.add(total, field.multiply(weight, each)) for total, each in zip(found, gram[k])
                ]
                norm = field.add(norm, field.multiply(field.conjugate(weight), wanted[k]))
            require(found == wanted and norm == gram[0][0], "the words do not span an invariant space")
    return len(words)
