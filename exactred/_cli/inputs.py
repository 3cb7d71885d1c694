"""Models, states and arrays as the command line names them."""

import argparse
import os
import re
from typing import Any

from .._arithmetic.sparse import SparseMatrix
from .._base.errors import InputError, located
from .._base.limits import require_sites
from .._base.text import count_text, shorten
from .._formats.file_content import Context
from .._formats.loading import load
from .._formats.open_files import require_no_number
from .._formats.recognition import load_array, operator_file
from .._model.model import Model
from .._model.reading import OperatorReader
from .._model.site_sums import Given
from .._model.state_input import assignments, split_arguments
from .._operators.sites import Sites, read_kind
from .._questions.linear_models import LinearModel
from .._systems.densities import deviation
from .._systems.jumps import Several
from .._systems.lindbladian import Lindbladian
from .._systems.observable_sums import observable_sum
from .answers import tell
from .gallery import gallery_model, gallery_name

_LISTED_WIDTH = 400  # characters: a few lines of parameters
_FILE_NAME = re.compile(r"\.[A-Za-z][A-Za-z0-9]*$|^[.~]*[/\\](?![0-9(])|^[A-Za-z]:")
_OPERATOR = re.compile(
    r"(?<![^\W\d])(?:(?:[XYZ]|S[xyzpm]|adag|cdag)_?[{(\[]?[0-9]|[IXYZ]+(?![\w/]))|\|[0-9]+><|[*+^\[⊗]"
)
_ON_PAPER = re.compile(r"\bsum\(|\\(?:sum|sigma|dag|hat|frac)|[∑†σ·]|_\{")
_EDGE = re.compile(r"(\w+) *- *(\w+)|\( *(\w+) *, *(\w+) *\)")  # 0-1 or (0, 1)
_NEXT_ASSIGNMENT = re.compile(r"(?<=[\w)])[ ;]+(?=[^\W\d]\w* *=)")  # the gap in "B=1 J=2"
_DEVIATION = re.compile(r"deviation\((.*)\)", re.DOTALL)
_ON_KINDS = re.compile(r"(?<![^\W\d])[acn]_?[{(\[]?[0-9]")


def is_inline(word: str, *, has_sites: bool = False) -> bool:
    """Whether a word is a Hamiltonian itself. The name of a file that is missing is not."""
    if os.path.exists(word):
        return False
    if _ON_PAPER.search(word) and not re.search(r"\.(?:txt|tex|toml|json|csv)$", word):
        return True
    if _FILE_NAME.search(word):
        return False
    return bool(_OPERATOR.search(word) or (has_sites and _ON_KINDS.search(word)))


def _node(text: str) -> int | str:
    return int(text) if re.fullmatch(r" *-?[0-9]{1,18} *", text) else text.strip()


def _lattice(options: argparse.Namespace) -> dict[str, Any]:
    """Those of --periodic, --edges and --wires that are given, as Python's arguments."""
    given: dict[str, Any] = {"periodic": True} if options.periodic else {}
    if options.edges is not None:
        given["edges"] = options.edges
        pairs = _EDGE.findall(options.edges)
        is_listed = pairs and re.fullmatch(r"\[?[ ,;]*\]?", _EDGE.sub("", options.edges))
        if is_listed and not os.path.exists(options.edges):
            given["edges"] = [tuple(map(_node, filter(None, pair))) for pair in pairs]
    if options.wires is not None:
        given["wires"] = [_node(piece) for piece in options.wires.split(",")]
        if ends := re.fullmatch(r"([0-9]{1,9})\.\.([0-9]{1,9})", options.wires.strip()):
            wires = range(int(ends[1]), int(ends[2]) + 1)
            require_sites(len(wires))
            given["wires"] = list(wires)
        if not given["wires"] or (len(given["wires"]) == 1 and not ends):
            raise InputError("--wires lists every site, as in 1..8 or a,b,c")
    return given


def _named(given: str) -> tuple[str, str]:
    """NAME=OPERATOR as its two sides. The = in a sum's range is part of the operator."""
    depth = 0
    last = -1
    for place, character in enumerate(given):
        depth += (character in "({") - (character in ")}")
        if character == "=" and depth <= 0:
            last = place
    if depth:
        last = given.rfind("=")
    return given[: max(last, 0)].strip(), given[last + 1 :].strip()


def _listed_operators(values: list[str]) -> list[str]:
    """The values of a repeated option, with lists such as X0,Z0 or g=Sm0,k=Z0 taken apart."""
    operators = []
    for value in values:
        pieces = split_arguments(value)
        is_list = len({bool(_named(piece)[0]) for piece in pieces}) == 1  # all have a name, or none has
        for piece in pieces:
            # Other commas are in a ket, an index or a decimal.
            is_whole = all(piece.count(left) == piece.count(right) for left, right in ("{}", "[]", "<>"))
            is_decimal = piece[0].isdigit() and "=" not in piece
            if is_decimal or not is_whole or not is_inline(_named(piece)[1], has_sites=True):
                is_list = False
        operators += pieces if is_list and not os.path.exists(_named(value)[1]) else [value]
    return operators


def _inline_model(texts: list[str], options: argparse.Namespace) -> Model:
    """One text may have parameters. Several are one term each."""
    if options.order == "right":
        raise InputError(
            "--order is for files. In a Hamiltonian's text, site 0 is a label's leftmost letter."
        )
    if {"+", "-"} & set(texts):
        raise InputError(f'put the whole Hamiltonian in quotes, as in "{shorten(" ".join(texts))}"')
    reading = {"sites": options.sites, "floats": options.floats, "adjoints": bool(options.adjoints)}
    reading |= _lattice(options)
    return Model.parse(texts[0], **reading) if len(texts) == 1 else Model(texts, **reading)


def _is_file(text: str) -> bool:
    """Whether an operator is meant as the name of a file, even one that is missing."""
    return not is_inline(text, has_sites=True) and bool(os.path.isfile(text) or _FILE_NAME.search(text))


def _operator_or_file(text: str, reader: OperatorReader, options: argparse.Namespace) -> Any:
    return operator_file(text, Context(reader, options.order)) if _is_file(text) else text


def _with_jumps(options: argparse.Namespace) -> Lindbladian:
    """From OPERATOR or RATE=OPERATOR. A Hamiltonian in text is read with them, for their sites."""
    (first, *others), sites = options.model, options.sites
    model: Any = None if first.strip().lower() in ("0", "none") else first.strip()
    is_text = is_inline(first, has_sites=sites is not None) and not gallery_model(first)
    if others or (model and (options.adjoints or options.order or not is_text)):
        model, sites = _read_model(options), None
        if not isinstance(model, Model):
            raise InputError("--jump needs a closed model. Add these jumps to the file's table [jumps].")
    reader = model._reader(options.floats) if isinstance(model, Model) else OperatorReader(options.floats)
    reader.declare(sites)
    jumps: dict[str, Several] = {}
    for given in _listed_operators(options.jump):
        rate, text = _named(given)
        require_no_number(rate or "1", text)
        jumps.setdefault(rate or "1", Several()).append(_operator_or_file(text, reader, options))
    lattice = {} if isinstance(model, Model) else _lattice(options)
    return Lindbladian(model, jumps, sites, floats=options.floats, **lattice)


def _tell_note(sentence: str, options: argparse.Namespace) -> None:
    """On standard error, unless it has been said there, as a guess is by its warning."""
    if sentence not in options.told:
        options.told.add(sentence)
        tell("note", sentence)


def _is_typed(options: argparse.Namespace) -> bool:
    """Whether the command line itself holds the Hamiltonian or a jump."""
    if getattr(options, "jump", None):
        return True
    first = options.model[0]
    return is_inline(first, has_sites=options.sites is not None) and not gallery_name(first)


def _what_was_read(system: Model | Lindbladian) -> str:
    """The sites and the parameters, in which a mistyped operator or site shows."""
    model = system.model if isinstance(system, Lindbladian) else system
    if model.kinds is None:
        space = f"a space of dimension {count_text(model.dim)}"
    else:
        sites = (
            model._sites if model._sites and model._sites.electrons else Sites(map(read_kind, model.kinds))
        )
        numbers = sorted({number for number, _ in sites.places})
        span = f"site {numbers[0]}" if len(numbers) == 1 else f"sites {numbers[0]} to {numbers[-1]}"
        space = f"{span} ({shorten(str(sites))})"
    if not system.parameters:
        return f"read {space}, and no parameters."
    noun = "parameter" if len(system.parameters) == 1 else "parameters"
    return f"read {space}, and the {noun} {shorten(', '.join(system.parameters), _LISTED_WIDTH)}."


def read_model(options: argparse.Namespace) -> Any:
    """A Model, a Lindbladian or, for `evolve` alone, a saved LinearModel."""
    model = _with_jumps(options) if getattr(options, "jump", None) else _read_model(options)
    if isinstance(model, LinearModel) and options.command != "evolve":
        raise InputError("this file holds a reduced linear model, which only `exactred evolve` takes")
    if _is_typed(options):
        _tell_note(_what_was_read(model), options)
    return model


def _read_model(options: argparse.Namespace) -> Any:
    words = options.model
    if not os.path.exists(words[0]) and (model := gallery_model(words[0])):
        if len(words) > 1:
            stray = shorten(words[1].strip())
            raise InputError(f"a gallery model stands alone, so {stray!r} needs an option, such as --state")
        if options.sites is not None or _lattice(options).keys() - {"periodic"}:
            raise InputError(
                "a gallery model has its own sites. Choose them as in heisenberg:8,spin=1,periodic."
            )
        return gallery_model(f"{words[0]},periodic") if options.periodic else model
    inline = [is_inline(word, has_sites=options.sites is not None) for word in words]
    if all(inline):
        return _inline_model([word.strip() for word in words], options)
    if any(inline) and any(map(os.path.exists, words)):
        raise InputError(
            f"{shorten(words[inline.index(True)])!r} is no file. Give every term as a file, or as text."
        )
    model = load(
        words,
        floats=options.floats,
        order=options.order,
        sites=options.sites,
        adjoints=options.adjoints,
        **_lattice(options),
    )
    for sentence in getattr(model, "notes", ()):
        _tell_note(sentence, options)
    return model


def read_states(options: argparse.Namespace) -> list[Any]:
    def is_file(text: str) -> bool:
        return bool(text.strip("01+-rlm")) and (
            os.path.isfile(text) or bool(re.search(r"\.[a-z]{3,4}$", text))
        )

    def read(text: str) -> Any:
        if match := _DEVIATION.fullmatch(text):
            return deviation(match[1])
        return load_array(text) if is_file(text) else text

    return [read(text) for text in options.state]


def names_deviation(options: argparse.Namespace) -> bool:
    """Whether some --state is deviation(OPERATOR)."""
    return any(map(_DEVIATION.fullmatch, getattr(options, "state", ())))


def read_operator(model: Model, text: str, where: str, options: argparse.Namespace) -> Given:
    """From text or a file. `where` is what an error calls it."""
    with located(where):
        found = _operator_or_file(text, model._reader(options.floats), options)
        return model.operator(found, floats=options.floats)


def read_observables(system: Model | Lindbladian, options: argparse.Namespace) -> dict[str, Any]:
    """From OPERATOR or NAME=OPERATOR. An operator is a file, or text that may hold the parameters."""
    model = system if isinstance(system, Model) else system.model
    observables = {}
    for given in _listed_operators(options.observable):
        name, text = _named(given)
        if (name := name or text) in observables:
            raise InputError(f"two observables are named {shorten(name)!r}. Give each once.")
        where = f"observable {shorten(name)!r}"
        with located(where):
            summed = None if _is_file(text) else observable_sum(text, system)
        observables[name] = summed or read_operator(model, text, where, options)
    return observables


def read_point(options: argparse.Namespace) -> dict[str, str]:
    return assignments(split_arguments(_NEXT_ASSIGNMENT.sub(",", ",".join(options.at))))


def read_floating(path: str | None) -> Any:
    found = None if path is None else load_array(path, as_typed=True)
    if isinstance(found, list):
        return [[complex(entry) for entry in row] if isinstance(row, list) else complex(row) for row in found]
    return found.to_numpy() if isinstance(found, SparseMatrix) else found
