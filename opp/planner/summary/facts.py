"""A plan's summary as text, for the terminal, the page and Python."""

from opp.planner.summary.estimates import estimate_phrase, likely_facts
from opp.planner.summary.plan_summary import Summary
from opp.problem.result import Status
from opp.problem.wording import counted, plural

# Pickers this close to the largest load share the bottleneck.
_NEAR_LARGEST = 0.99


EXACT_TIMES = "If every pick takes exactly its planned time"


def sentences(summary: Summary) -> str:
    """Return the facts, one to a line: first what is likely, and then what exact times give."""
    parts = leading_facts(summary), exact_facts(summary)
    leading, exact = ("\n".join(f"{title}: {text}" for title, text in p.items()) for p in parts)
    return f"{leading}\n\n{EXACT_TIMES}:\n{exact}" if summary.likely else f"{leading}\n{exact}"


def leading_facts(summary: Summary) -> dict[str, str]:
    """Return the summary's first facts by title: the wave's size and its likely outcome."""
    instance = summary.wave.instance
    lines, orders = counted(instance.line_count, "line"), counted(len(instance.orders), "order")
    found = {
        "Planned": f"{lines} of {orders}",
        **likely_facts(summary),
        "Moved picks": _moved(summary),
        "Split lines": _split(summary),
    }
    return {title: text for title, text in found.items() if text}


def exact_facts(summary: Summary) -> dict[str, str]:
    """Return by title the facts that hold for exact pick times, as far as they apply."""
    instance = summary.wave.instance
    found = {
        "Finish": _finish(summary),
        "Late orders": _late(summary),
        "Proven gap": _gap(summary),
        "Bottleneck": _bottleneck(summary),
        "Extra laps": _laps(summary),
        "Uses" if instance.floor else "Needs": _needs(summary),
        "Cost of the limits": _cost(summary),
    }
    return {title: text for title, text in found.items() if text}


def _finish(summary: Summary) -> str:
    scale, makespan = summary.wave.timescale, summary.schedule.makespan
    after = f"after {scale.duration(makespan)}"
    return after if scale.start is None else f"at {scale.clock(makespan)}, {after}"


def _late(summary: Summary) -> str | None:
    if "due" not in summary.wave.instance.features:
        return None
    if not summary.late:
        return "none"
    duration = summary.wave.timescale.duration
    order, delay = next(iter(summary.late.items()))
    if len(summary.late) == 1:
        return f"1; order {order}, by {duration(delay)}"
    total = duration(sum(summary.late.values()))
    return f"{len(summary.late):,}, by {total} in all; order {order} most, by {duration(delay)}"


def _gap(summary: Summary) -> str | None:
    makespan, bound = summary.schedule.makespan, summary.result.lower_bound
    if bound is None:
        return None
    plan = "plan as punctual" if "due" in summary.wave.instance.features else "plan"
    if makespan > bound:
        sooner = summary.wave.timescale.duration(makespan - bound)
        return f"{_percent(1 - bound / makespan)}; no {plan} is more than {sooner} sooner"
    if summary.late and summary.result.status is Status.OPTIMAL:
        return f"0%; no plan is less late, and no {plan} finishes sooner"
    return f"0%; no {plan} finishes sooner"


def _bottleneck(summary: Summary) -> str:
    instance, duration = summary.wave.instance, summary.wave.timescale.duration
    shares = {picker: summary.busy_share(picker) for picker in summary.loads}
    busiest = [name for name in shares if shares[name] >= _NEAR_LARGEST * max(shares.values())]
    pickers = f"{plural(len(busiest), 'picker')} {', '.join(busiest)}"
    busy = f"busy {min(shares[name] for name in busiest):.0%} of the time"
    work, order = max(
        ((sum([line.pick_time for line in order.lines]), order) for order in instance.orders),
        key=lambda pair: (pair[1].release + pair[0], pair[1].id),
    )
    released = ""
    if order.release:
        released = f", released at {summary.wave.timescale.moment(order.release)}"
    causes = [
        (max(summary.loads.values()), f"{pickers}, {busy}"),
        (
            order.release + work,
            f"order {order.id}{released}, whose lines take {duration(work)} in turn",
        ),
    ]
    if instance.floor:
        launching = instance.floor.launch_interval * (len(instance.orders) - 1)
        causes.append((launching, f"launch_interval; launching takes {duration(launching)}"))
    return max(causes, key=lambda cause: cause[0])[1]


def _laps(summary: Summary) -> str:
    going_back, turned_away = summary.laps
    laps = [back + away for back, away in zip(going_back, turned_away, strict=True)]
    text = f"{sum(laps):,}, by {sum(map(bool, laps)):,} of the containers"
    return f"{text}; {sum(turned_away):,} to wait for a place" if any(turned_away) else text


def _needs(summary: Summary) -> str:
    fullest = max(summary.queues, key=lambda buffer: summary.queues[buffer].peak)
    text = (
        f"up to {counted(summary.under_way.peak, 'container')} at once, and "
        f"{counted(summary.queues[fullest].peak, 'place')} at {fullest}"
    )
    if summary.wave.instance.floor:
        return text
    return f"{text}; if your line has fewer, set max_containers and places in the warehouse file"


def _cost(summary: Summary) -> str | None:
    if summary.unlimited is None:
        return None
    scale, cost = summary.wave.timescale, summary.soonest - summary.unlimited
    if cost <= 0:
        return "none; no sooner plan was found without them"
    ends = f"after {scale.duration(summary.unlimited)}"
    if scale.start is not None:
        ends = f"at {scale.clock(summary.unlimited)}"
    share = _percent(cost / max(summary.unlimited, 1))
    text = f"{scale.duration(cost)}, or {share}; a plan without them ends {ends}"
    if summary.soonest < summary.schedule.makespan:
        text += f", and one for exact times with them {estimate_phrase(scale, summary.soonest)}"
    return text


def _moved(summary: Summary) -> str | None:
    if not summary.moved:
        return None
    return (
        f"{summary.moved:,}, from their row's buffer to another that holds the product; "
        "--keep-buffers stops that"
    )


def _split(summary: Summary) -> str | None:
    parts = [line.row for line in summary.wave.intake.lines if line.part]
    return f"{len(set(parts)):,}, into {len(parts):,} parts" if parts else None


def _percent(share: float) -> str:
    if 0 < share < 1e-5:
        return "under 0.001%"
    return f"{100 * share:.2g}%" if share < 0.1 else f"{share:,.0%}"
