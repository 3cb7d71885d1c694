"""An orbit whose closure is put off until it is asked for, because it looks large.

Where little or nothing reduces, the closure may cost far more than a simulation without it. Until then,
floating answers use the span of the classes, which is exactly invariant and holds the orbit. The
orbit of one state under one generator may have its dimension proved, and still leave its basis until later.
"""

from functools import cached_property, partial

from ..._base.deadlines import ORBIT_DIM
from ..._base.deferred import Deferred
from ..._closure.closure import Closure, close_classes, span_of_classes
from ..._closure.first_look import looks_large
from ..._closure.single_maps import CountedClosure, counted_closure
from ..._frames.basis_frames import Frame
from ..problem import Problem
from .orbit_spaces import ClosureSpace, Space, start_columns

_WIDE_FRAME = 2**13  # up to this many coordinates, a closure takes seconds


def _finished(classes: Closure, counting: Deferred[CountedClosure | None]) -> Closure:
    """The closure with its basis: from the equations that proved its dimension, if there are such."""
    counted = counting.result()
    return close_classes(classes, what=ORBIT_DIM) if counted is None else counted.closure()


class WaitingSpace(ClosureSpace):
    """It serves as any `ClosureSpace` does: whatever needs the closure or `dim` works that out.

    Attributes:
        classes: The span of the classes. It is invariant, but may be larger than the orbit.
        counting: The proof of the dimension alone, or None if that needs the closure.
        deferred: The closure.
    """

    def __init__(
        self, classes: ClosureSpace, *, shows_progress: bool, counted: CountedClosure | None = None
    ) -> None:
        # The base classes' constructors would ask for the dimension.
        self.problem = classes.problem
        self.method = classes.method
        self.frame = classes.frame
        self.classes = classes
        count = partial(counted_closure, classes.closure, what=ORBIT_DIM)
        if counted is not None:
            self.dim = counted.dim
        self.counting = Deferred(count, shows_progress=shows_progress)
        finish = partial(_finished, classes.closure, self.counting) if counted is None else counted.closure
        self.deferred = Deferred(finish, shows_progress=shows_progress)

    @property
    def closure(self) -> Closure:
        return self.deferred.result()

    @cached_property
    def dim(self) -> int:  # type: ignore[override]
        counted = self.counting.result()
        return self.closure.dim if counted is None else counted.dim

    @property
    def known_dim(self) -> int | None:
        """`dim`, if it has been proved already."""
        is_counted = not self.counting.is_waiting and self.counting.result() is not None
        if is_counted or "dim" in vars(self) or not self.deferred.is_waiting:
            return self.dim
        return None


def _span_of_classes(problem: Problem, frame: Frame) -> Closure:
    """The first step of the closure. Only the maps' quotients outlive it."""
    maps = [frame.action(operator) for operator in problem.model._scaled.operators.values()]
    return span_of_classes(maps, start_columns(frame, problem))


def closed_or_waiting(problem: Problem, frame: Frame, *, shows_progress: bool) -> ClosureSpace:
    """The orbit in this frame, with its closure worked out at once unless it looks large."""
    classes = _span_of_classes(problem, frame)
    if not looks_large(classes):
        return ClosureSpace(problem, frame, closure=close_classes(classes, what=ORBIT_DIM))
    return WaitingSpace(ClosureSpace(problem, frame, closure=classes), shows_progress=shows_progress)


def waiting_if_wide(problem: Problem, frame: Frame) -> ClosureSpace:
    """The orbit in this frame. In a wide one it waits, so that a hopeless job can be refused first."""
    if frame.size <= _WIDE_FRAME:
        return closed_or_counted(problem, frame)
    classes = ClosureSpace(problem, frame, closure=_span_of_classes(problem, frame))
    return WaitingSpace(classes, shows_progress=False)


def at_hand(space: Space) -> Space:
    """An invariant space that holds the orbit, and that takes no further work."""
    return space.classes if isinstance(space, WaitingSpace) else space


def closed_or_counted(problem: Problem, frame: Frame) -> ClosureSpace:
    """The orbit in this frame, with its dimension proved at once. Its basis waits if the proof needs none."""
    classes = _span_of_classes(problem, frame)
    counted = counted_closure(classes, what=ORBIT_DIM)
    if counted is None:
        return ClosureSpace(problem, frame, closure=close_classes(classes, what=ORBIT_DIM))
    return WaitingSpace(ClosureSpace(problem, frame, closure=classes), shows_progress=False, counted=counted)
