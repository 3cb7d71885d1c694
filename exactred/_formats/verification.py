"""Running the checker from Python, on a certificate or a file."""

import json
import os
from typing import Any, Unpack

from .._base.errors import InputError, require_choice
from .._base.jobs import without_cycle_collection
from .._base.text import whole_number
from .._certificates.certificate import Certificate
from .._certificates.numpy_kernels import NumpyKernels
from .._certificates.tying import TieRequest, tie
from .._checker.main import KINDS, Verdict, check
from .._systems.given_models import Reading, as_model_or_system
from .file_content import read_bytes


def _content(certificate: Any) -> bytes:
    if isinstance(certificate, Certificate):
        return certificate.to_bytes()
    if isinstance(certificate, bytes):
        return certificate
    if isinstance(certificate, str) and certificate.lstrip().startswith("{"):
        return certificate.encode(errors="replace")
    if isinstance(certificate, str | os.PathLike):
        return read_bytes(certificate, truncate=True)
    try:
        if isinstance(certificate, dict):
            return json.dumps(certificate).encode()
    except (TypeError, ValueError, RecursionError):
        pass
    raise InputError("verify needs a certificate, or its path, bytes, text or JSON object")


def verify(
    certificate: Any,
    model: Any = None,
    state: Any = None,
    *,
    kind: str | None = None,
    observables: Any = None,
    at: Any = None,
    step: Any = None,
    full: bool = False,
    floats: str | None = None,
    max_steps: int | None = None,
    **reading: Unpack[Reading],
) -> Verdict:
    """Check a certificate, and that it is about your problem.

    It is invalid unless it is about each of the model, state, observables, point and step that you give. If
    one of them could not be compared, the verdict says so and is "over limits". A large certificate's
    products and ranks run on NumPy, and the verdict then says so. The exported checker gives the same verdict
    without it.

    Args:
        certificate: A `Certificate`, or its path, bytes, text or JSON object.
        model: It must have the same operators. A shared name must name the same one, and other names match in
            their order. For a space of operators, a linear model or steady states it may be a `Lindbladian`.
        state: It must have the same span; a tuple is several states. For a space of operators or a linear
            model they must be the same density matrices. The default is the model's own state, if it has one.
        kind: It must make this kind of claim: "orbit", "algebra", "blocks", "ranks", "lie", "level",
            "cyclic", "step", "sum", "energy", "reachable", "observables", "minimal" or "steady". A list of
            special values is "special cyclic", "special orbit", "special algebra" or "special lie".
        observables: They must be the same operators, for an observable space or a minimal model.
        at: It must be the same point, which for an orbit or a level is that of the eigenstate. For a sum of
            cyclic subspaces it is the list of points. Any other certificate must be about the model with
            these values put in.
        step: It must be the same time step, such as "pi/2".
        full: Whether the verdict states a long problem whole.
        floats: The rule for floats in your arguments.
        max_steps: A higher limit on the work of checking and of comparing, for a verdict of "over limits".
        **reading: How to read a model that is given as text or operators, such as `sites=`.

    Returns:
        The verdict, which states the claim, the problem, and what was and was not tied to yours. A bad
        certificate gives a verdict that is false, and no error.

    Raises:
        InputError: An argument cannot be read, or `at` is a list that has two meanings.

    Examples:
        >>> ring = er.models.ising(4)
        >>> certificate = er.orbit(ring, "+").certificate()
        >>> er.verify(certificate, ring, "+").tied, er.verify(certificate, ring, "0").valid
        (('model', 'state'), False)
    """
    if model is not None or reading:
        model = as_model_or_system(model, reading, floats)
    if kind is not None:
        require_choice("kind", kind, KINDS)
    limit = None if max_steps is None else whole_number(max_steps, "max_steps")

    content = _content(certificate)
    request = TieRequest(model, state, observables, at, step, floats, limit)

    def compare(document: dict[str, Any]) -> dict[str, str]:
        is_alone = all(part is None for part in (model, state, observables, at, step))
        return {} if is_alone else tie(document, len(content), request)

    with without_cycle_collection():
        return check(content, limit, kind=kind, full=full, tie=compare, accelerator=NumpyKernels())
