"""Saying that rounding may have decided an answer.

A *doubt* is the reader's note that a term, a state or a value may hold rounding error (see `float_record`).
This file picks the doubts that bear on a question, and words the warning. Questions that can search for a
smaller answer within rounding warn only if the search finds one, or fails. The others always warn.
"""

from typing import Any

from .._base.warning import RoundingWarning, warn
from .._float_rules.float_record import Doubt, FloatRecord
from .._methods.problem import Problem
from .._model.model import Model
from .._model.site_sums import Given
from .._model.states import ExpectationState


def deciding(record: FloatRecord, *, at_point: bool = False) -> list[Doubt]:
    """The doubts that can change an answer. A term's common factor matters only to H at one point."""
    return [doubt for doubt in record.doubts if not doubt.is_scale or (at_point and doubt.is_in_term)]


def warn_of_rounding(record: FloatRecord, doubts: list[Doubt], finding: str) -> None:
    """The finding, with its causes and the cure for each kind of them."""
    causes = FloatRecord(doubts=tuple(doubts))
    cures = dict.fromkeys(doubt.cure(record.rule) for doubt in causes._gravest_doubts())
    warn(f"{finding} The cause: {causes._note()}. {' '.join(cures)}", RoundingWarning)


def warn_if_rounded(record: FloatRecord, answer: str, *, at_point: bool = False) -> None:
    """For a question with no search within rounding: warn of that, if the input may hold rounding error.

    `answer` names the result, as in "the Lie algebra". `at_point` says that it depends on H at one point.
    """
    if doubts := deciding(record, at_point=at_point):
        warn_of_rounding(
            record,
            doubts,
            f"rounding may have decided {answer}: the proof is about the numbers as they were read. The"
            " search for a smaller answer within rounding was not run, as this question has none.",
        )


def final_record(problem: Problem) -> FloatRecord:
    """The problem's record, with the expectation values that were read while it was solved."""
    record = problem.floats
    for state in problem.given:
        if isinstance(state, ExpectationState):
            record += state.floats
    return record


def tested_operator(model: Model, value: Any) -> Given:
    """An operator that is read for a test of membership, which its rounding could decide."""
    reader = model._reader()
    operator = model._operator(value, reader)
    warn_if_rounded(reader.record, "this test")
    return operator


def new_doubts(problem: Problem) -> FloatRecord:
    """The doubts of the problem's states alone, without those of its model."""
    known = problem.model.floats.doubts
    added = tuple(doubt for doubt in problem.floats.doubts if doubt not in known)
    return FloatRecord(problem.floats.rule, doubts=added)
