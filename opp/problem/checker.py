"""The independent checker. It reads the raw instance and shares no logic with any solver."""

from opp.problem.instance import Instance
from opp.problem.rules import picking
from opp.problem.rules.violation import Violation
from opp.problem.schedule import Schedule

__all__ = ["Violation", "check"]


def check(instance: Instance, schedule: Schedule) -> list[Violation]:
    """Every violation of `schedule`; none means that it is valid."""
    placed = {(pick.order, pick.line): pick for pick in schedule.picks}
    return [
        *picking.each_line_picked_once(instance, schedule, placed),
        *picking.picks_match_their_lines(instance, placed),
        *picking.pickers_serve_their_buffers(instance, schedule),
        *picking.buffers_hold_the_quantity(instance, schedule),
        *picking.one_line_at_a_time(schedule),
        *picking.containers_have_arrived(instance, schedule),
        *picking.lines_follow_in_sequence(instance, placed),
        *picking.stock_is_shared(instance, schedule),
    ]
