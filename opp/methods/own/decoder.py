"""`Decoder`: the compiled objective function for a user's own metaheuristic."""

import struct
import threading
from collections import Counter
from collections.abc import Callable, Sequence
from functools import cache
from numbers import Integral
from typing import TYPE_CHECKING, Any, NoReturn

from opp.methods.stock import scarce_products
from opp.problem.errors import InputError, SolverError
from opp.problem.instance import Instance, require_features
from opp.problem.schedule import Schedule
from opp.problem.wording import counted

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    from opp.methods.search.constrained.decoders import LaunchDecoder, SemiActiveDecoder

    Integers = Sequence[int] | NDArray[np.integer[Any]]

_INFEASIBLE = 2**62
_FEATURES = ("floor", "shifts", "release", "due", "stage", "walk", "pick_times")


class Decoder:
    """Turns a sequence and a choice of modes into a schedule or its score, in compiled code.

    This is the two-vector encoding that is usual for flexible job shops. `sequence` lists each
    order's index in `instance.orders` once for each of its lines. The k-th time that an order
    appears stands for its k-th line, by stage and then by number. `modes` has an index into
    `instance.modes(line)` for each line, in the order of `instance.lines()`. Both may be lists,
    tuples or NumPy arrays of integers, and are never changed.

    Each line in turn starts as early as its container and its picker allow, after that picker's
    lines so far. Travel, releases, shifts, walks and pick times by picker are kept.

    On a `floor`, the orders are launched as they first appear in `sequence`, and each buffer is
    first come, first served. A container takes the buffers of one stage as it comes to them.
    Successive lines in one buffer are one visit, which the picker of the first of them does.

    The vectors are infeasible if the modes overdraw the stock, or if a line fits no working window.
    `score` then gives 2**62 plus a measure of the violation, as both the lateness and the makespan.
    That is worse than any schedule, and falls as a search comes closer to one.

    One decoder may be shared by threads, and pickled.

    Args:
        instance: The instance to schedule.

    Attributes:
        instance: That instance.
        mode_counts: The number of modes of each line, so `0 <= modes[i] < mode_counts[i]`.

    Examples:
        >>> import opp
        >>> instance = opp.generate("L1", orders=10)
        >>> decoder = opp.Decoder(instance)
        >>> sequence = [i for i, order in enumerate(instance.orders) for _ in order.lines]
        >>> modes = [count - 1 for count in decoder.mode_counts]
        >>> lateness, makespan = decoder.score(sequence, modes)
        >>> schedule = decoder.schedule(sequence, modes)
        >>> schedule.makespan == makespan, opp.check(instance, schedule)
        (True, [])
    """

    def __init__(self, instance: Instance) -> None:
        import numpy as np

        from opp.methods.search.constrained.problem import ConstrainedProblem

        if not isinstance(instance, Instance):
            raise InputError(f"instance is {instance!r:.60}; give an Instance, such as opp.read's")
        require_features(instance, _FEATURES, "Decoder")
        self.instance = instance
        self._scarce = list(scarce_products(instance))
        self._problem = ConstrainedProblem(instance, self._scarce, may_pin=True)
        flat = self._problem.flat
        self.mode_counts: tuple[int, ...] = tuple((flat.end_mode - flat.first_mode).tolist())
        self._size, self._ndarray, self._int64 = flat.size, np.ndarray, np.dtype(np.int64)
        self._fits_bytes = max(len(instance.orders), *self.mode_counts) <= 256
        self._pack = struct.Struct(f"{flat.size}q").pack
        self._thread = threading.local()

    def score(self, sequence: "Integers", modes: "Integers") -> tuple[int, int]:
        """Return the total lateness and the makespan of the schedule, without building it.

        The lateness is 0 where there are no due times. Both are above 2**62 if it is infeasible.

        Raises:
            InputError: A vector has the wrong type or length, or an entry out of range.
        """
        try:
            decode = self._thread.decode
        except AttributeError:
            decode = self._prepare_thread()
        score: tuple[int, int] = decode(self._as_bytes(sequence), self._as_bytes(modes))
        if score[0] < 0:
            self._refuse(sequence, modes)
        return score

    def schedule(self, sequence: "Integers", modes: "Integers") -> Schedule:
        """Return the schedule whose lateness and makespan `score` gives.

        Raises:
            InputError: A vector has the wrong type or length, or an entry out of range.
            SolverError: The vectors are infeasible. The message names the product or the line.
        """
        if self.score(sequence, modes)[1] > _INFEASIBLE:
            raise SolverError(self._why_infeasible())
        decoder: LaunchDecoder | SemiActiveDecoder = self._thread.decoder
        return decoder.schedule()

    def __repr__(self) -> str:
        return f"<Decoder of {self.instance.name}: {counted(self._size, 'line')}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.instance,)

    def _prepare_thread(self) -> Callable[[bytearray, bytearray], tuple[int, int]]:
        """Give this thread scratch space of its own, since the compiled code releases the GIL."""
        from opp.methods.search.constrained.decoders import LaunchDecoder, SemiActiveDecoder

        decoder = (LaunchDecoder if self.instance.floor else SemiActiveDecoder)(self._problem)
        decode = decoder.compiled()
        self._thread.decoder, self._thread.decode = decoder, decode
        return decode

    def _as_bytes(self, values: Any) -> bytearray:
        """Return a copy with 1 or 8 bytes for each entry, or no bytes if it is not a vector."""
        try:
            if (kind := type(values)) is self._ndarray and values.dtype is self._int64:
                if values.ndim == 1 and len(values) == self._size:
                    return bytearray(values.tobytes())
            elif kind is list or kind is tuple:
                if len(values) == self._size:
                    return bytearray(values if self._fits_bytes else self._pack(*values))
            elif (array := _as_array(values)).dtype.kind in "iu" and array.shape == (self._size,):
                return bytearray(array.astype(self._int64).tobytes())
        except (TypeError, ValueError, struct.error):
            pass
        return bytearray()

    def _refuse(self, sequence: Any, modes: Any) -> NoReturn:
        orders, size = self.instance.orders, self._size
        listed = _entries("sequence", sequence, [len(orders)] * size)
        _entries("modes", modes, self.mode_counts)
        counts = Counter(listed)
        for index, order in enumerate(orders):
            if counts[index] != len(order.lines):
                raise InputError(
                    f"sequence lists {index} (order {order.id}) {counted(counts[index], 'time')}, "
                    f"but it has {counted(len(order.lines), 'line')}; list it once for each"
                )
        raise InputError("sequence and modes must be lists, tuples or arrays of integers")

    def _why_infeasible(self) -> str:
        decoder, buffers = self._thread.decoder, self.instance.buffers
        buffer_of = self._problem.flat.buffer[decoder.mode]
        for scarce in self._scarce:
            taken: Counter[str] = Counter()
            for line, quantity in zip(scarce.lines, scarce.quantities, strict=True):
                taken[buffers[buffer_of[line]]] += quantity
            for buffer, units in taken.items():
                if units > scarce.held[buffer]:
                    return (
                        f"these modes take {units} of {scarce.product!r} from {buffer}, which "
                        f"holds {scarce.held[buffer]}"
                    )
        order, number, _ = list(self.instance.lines())[decoder.first_unplaced()]
        return f"in this sequence, line {number} of order {order.id} fits no working window"


def _as_array(values: Any) -> Any:
    import numpy as np

    try:
        return np.asarray(values)
    except ValueError:  # Nested sequences of different lengths.
        return np.asarray(values, object)


def _entries(name: str, values: Any, limits: Sequence[int]) -> list[int]:
    """Return the entries of a vector, or raise an `InputError` that names its first fault."""
    if not isinstance(values, list | tuple):
        if not (array := _as_array(values)).ndim:
            raise InputError(f"{name} is {values!r:.60}; give a list or an array of integers")
        if array.ndim > 1 or (len(array) and array.dtype.kind not in "iu"):
            raise InputError(
                f"{name} is an array of {array.dtype} with shape {array.shape}; give "
                f"{len(limits)} integers in one dimension"
            )
        values = array.tolist()
    if len(values) != len(limits):
        raise InputError(f"{name} has length {len(values)}; give one entry per line, {len(limits)}")
    for place, (value, limit) in enumerate(zip(values, limits, strict=True)):
        if not isinstance(value, Integral) or not 0 <= int(value) < limit:
            raise InputError(
                f"{name}[{place}] is {value!r:.60}; it must be an integer from 0 to {limit - 1}"
            )
    return list(map(int, values))


def load_decoder(instance: Instance, on_compile: Callable[[], None] = lambda: None) -> None:
    """Load the compiled code that a `Decoder` of `instance` needs, or compile it at first use."""
    from opp.methods.search.compiled import announcing_compiles

    with announcing_compiles(on_compile):
        _warm_up(instance.floor is not None, bool(instance.shifts or instance.walk))


@cache
def _warm_up(has_floor: bool, has_hours: bool) -> None:
    from opp.methods.search.compiled import one_line_instance

    Decoder(one_line_instance(has_floor, has_hours)).schedule([0], [0])
