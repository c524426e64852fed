"""Benchmarks of plans under a floor's limits, against two baselines and at scale."""

import csv
import json
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from statistics import fmean
from typing import Any

import opp
from experiments.commands import measure, solve_figures
from opp.methods.common.clock import Clock
from opp.methods.search.constrained.baselines import run_baseline
from opp.problem.errors import SolverError

WAREHOUSE = Path(__file__).with_name("aisles.yaml")
EXPORT, AISLE = "orders/df_lines.csv", "Alley_Number"
_SECONDS = 20
# Layout, orders, places for each picker of a buffer, containers, and the seeds.
_GENERATED = (
    ("L1", 1000, 3, 20, [0]),
    ("L2", 1000, 4, 20, [0]),
    ("L3", 1000, 3, 30, [0]),
    ("L1", 200, 2, 16, [0, 1, 2]),
)


def measure_floors(workers: int, public: Path | None) -> Iterator[dict[str, Any]]:
    """Yield each plan's percentage above the optimum without limits, or above its bound."""
    for name, waves in _waves(public):
        found = [_distances(wave, workers) for wave in waves]
        means = {key: fmean(own[key] for own in found) for key in found[0]}
        yield {"wave": name, **means, "auto_to_rule": means["auto"] / means["simple_rule"]}


def measure_planning(workers: int, public: Path | None) -> Iterator[dict[str, Any]]:
    with tempfile.TemporaryDirectory() as name:
        folder, limits = Path(name), ("floor.places=4", "floor.max_containers=30")
        solve = "solve", "wave.json", "--out", "schedule.json", "--workers", workers
        for orders, seconds in ((5, 1), (100_000, _SECONDS)):  # The first compiles the search.
            measure(folder, "generate", "--orders", orders, *limits, "--out", "wave.json")
            cost = measure(folder, *solve, "--time-limit", seconds)
        gap = solve_figures(folder / "schedule.json")["gap_pct"]
        yield {"task": "solve 100,000 orders", **cost._asdict(), "result": f"gap {gap:.2f}%"}
        if public is None or not (public / EXPORT).is_file():
            return
        wave = (
            (public / EXPORT).resolve(),
            "--warehouse",
            WAREHOUSE,
            "--column",
            f"buffer={AISLE}",
        )
        # The first plan compiles the runs under chance.
        measure(folder, "plan", *wave, "--iterations", 1, "--out", "plan")
        cost = measure(folder, "plan", *wave, "--cv", 0, "--workers", workers, "--out", "plan")
        finish = opp.read_schedule(folder / "plan/schedule.json").makespan
        yield {"task": "plan the export, --cv 0", **cost._asdict(), "result": f"{finish} s"}
        cost = measure(folder, "plan", *wave, "--workers", workers, "--out", "plan")
        likely = json.loads((folder / "plan/plan.json").read_bytes())["likely"]["mean"]
        yield {"task": "plan the export", **cost._asdict(), "result": f"likely {likely:.0f} s"}
        cost = measure(folder, "simulate", "plan", "--workers", workers)
        mean = json.loads((folder / "plan/simulation.json").read_bytes())["finish"]["mean"]
        yield {"task": "simulate it", **cost._asdict(), "result": f"mean {mean:.0f} s"}
        cost = measure(folder, "advise", *wave, "--workers", workers, "--out", "advice")
        with (folder / "advice/advice.csv").open(encoding="utf-8-sig") as file:
            gains = {row["warehouse"]: float(row["likely_gain"]) for row in csv.DictReader(file)}
        sooner = f"{gains.get('zones.yaml', 0):.1%} sooner with new zones"
        yield {"task": "advise on it", **cost._asdict(), "result": sooner}


def _waves(public: Path | None) -> Iterator[tuple[str, list[opp.Instance]]]:
    if public is not None and (public / EXPORT).is_file():
        wave = opp.plan(public / EXPORT, WAREHOUSE, columns={"buffer": AISLE}, cv=0, iterations=0)
        assert wave.instance.floor is not None
        for containers in (60, 45):
            floor = replace(wave.instance.floor, max_containers=containers)
            yield f"the export, {containers} containers", [replace(wave.instance, floor=floor)]
    for layout, orders, places, containers, seeds in _GENERATED:
        name = f"{orders:,} orders on {layout}, {places} places, {containers} containers"
        yield name, [_generated(layout, orders, seed, places, containers) for seed in seeds]


def _generated(layout: str, orders: int, seed: int, places: int, containers: int) -> opp.Instance:
    wave = opp.generate(layout, orders, seed, overrides=[f"floor.max_containers={containers}"])
    assert wave.floor is not None
    staff = {b: sum(b in zone for zone in wave.pickers.values()) for b in wave.buffers}
    return replace(
        wave, floor=replace(wave.floor, places={b: places * n for b, n in staff.items()})
    )


def _distances(wave: opp.Instance, workers: int) -> dict[str, float]:
    free = opp.solve(replace(wave, floor=None), workers=workers, time_limit=_SECONDS).lower_bound
    schedules = {
        "file_order": opp.solve(wave, "file_order").schedule,
        "simple_rule": run_baseline(wave, "simple rule", Clock(_SECONDS)).solution,
        "auto": opp.solve(wave, workers=workers, time_limit=_SECONDS).schedule,
    }
    distances = {}
    for name, schedule in schedules.items():
        if not free or schedule is None or opp.check(wave, schedule):
            raise SolverError(f"{name} has no valid plan for {wave.name}")
        distances[name] = 100 * (schedule.makespan / free - 1)
    return distances
