"""Loading the compiled code that an own method may call, so that it is not charged for that."""

from collections.abc import Callable, Collection

from opp.methods import auto, file_order
from opp.methods.own.decoder import load_decoder
from opp.problem.instance import SIDE_CONSTRAINTS, Instance


def preload(
    names: Collection[str], instance: Instance, on_compile: Callable[[], None] = lambda: None
) -> None:
    """Load what those of `schedule_in_order`, `Decoder` and `solve` in `names` need.

    `on_compile` is called if something has to be compiled first. A second call is nearly free.
    """
    if "schedule_in_order" in names and instance.floor is not None:
        file_order.load(instance, on_compile)
    if "Decoder" in names:
        load_decoder(instance, on_compile)
    if "solve" in names:
        from opp.methods.search.compiled import announcing_compiles
        from opp.methods.search.constrained.warm_up import warm_up_free_lines
        from opp.methods.search.warm_up import warm_up, warm_up_fixed_sequences

        auto.load(instance, on_compile)
        with announcing_compiles(on_compile):
            # The method may solve a relaxation without the floor's fields, or pass `free`.
            warm_up()
            warm_up_fixed_sequences()
            if instance.floor is None and instance.features & SIDE_CONSTRAINTS:
                warm_up_free_lines(bool(instance.shifts or instance.walk))
