"""What the draft, the launch rule and the forecast attend to."""

from typing import NamedTuple


class Weights(NamedTuple):
    """The defaults were fitted on generated waves. All are above 0."""

    # The draft
    lead: float = 2.5  # An order should go this many times its length before it must be done.
    haste: float = 4.0  # The odds by which due times count for more than an even mix.
    # The rule
    draft: float = 0.4  # Keeping to the draft's order.
    urgency: float = 0.5  # Launching what is nearly due.
    focus: float = 1.4  # Giving busy teams more than their share of the work in hand,
    boost: float = 1.0  # and more again to the one that will finish last.
    later_visits: float = 0.25  # What a visit counts for, against the one before it.
    later_work: float = 0.15  # What work in hand counts for if it is not a container's next.
    relief: float = 2.0  # Choosing routes that relieve the teams that will finish last.
    detour: float = 0.1  # Avoiding longer routes.
    noise: float = 1.5
    # The forecast
    spread: float = 0.6  # How far behind the last team another one still matters.
    fading: float = 0.8  # In visits, how long the threat of idle time counts.
    thrift: float = 0.12  # Credit for getting the long rides done.
