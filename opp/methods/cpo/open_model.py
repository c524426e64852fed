"""`opp.model`: the Full model on docplex, open to another objective and further constraints."""

from dataclasses import replace
from typing import Any

from docplex.cp.modeler import minimize
from docplex.cp.utils import CpoException

from opp.methods.catalog import METHODS
from opp.methods.common.clock import Clock
from opp.methods.common.cores import default_workers
from opp.methods.common.engines import ENGINES
from opp.methods.common.operations import Operations
from opp.methods.common.options import DEFAULT_TIME_LIMIT, Options, clock_of
from opp.methods.common.outcome import conclude
from opp.methods.common.validity import withheld
from opp.methods.cpo.intervals import full_model
from opp.methods.cpo.runner import SearchCallback, require_parameters, search
from opp.problem.checker import check
from opp.problem.errors import InputError
from opp.problem.instance import Instance, require_features
from opp.problem.result import (
    OPEN_MODEL,
    Interrupted,
    ObjectiveProgress,
    Result,
    Status,
    Step,
)
from opp.problem.schedule import Schedule

_ENGINE = "cpo"
# CP Optimizer gives the end of its integers, near 2**52, where it has no bound yet.
_UNBOUNDED = 10**15
_WITHOUT_SCHEDULE = {
    Status.INFEASIBLE: "no schedule satisfies this model, with any constraints added to it",
    Status.UNKNOWN: "no schedule was found in time; raise the time limit",
}


class OpenModel:
    """The model that `full` solves on CP Optimizer. `opp.model` documents its attributes."""

    def __init__(self, instance: Instance) -> None:
        if not isinstance(instance, Instance):
            raise InputError(f"instance is {instance!r:.60}; give an Instance, such as opp.read's")
        require_features(instance, METHODS["full"].features_on(_ENGINE), "opp.model")
        self._operations = operations = Operations.of(instance)
        self._model = model = full_model(operations)
        self.cpo, self.makespan = model.cpo, model.makespan
        self.line = {(line.order, line.number): model.line[line.index] for line in operations}
        self.choice = {
            (line.order, line.number, *mode): model.copy[line.index, mode]
            for line, mode in operations.choices()
        }

    def minimize(self, expression: Any) -> None:
        """Replace the objective by a docplex expression."""
        try:
            objective = minimize(expression)
        except (CpoException, AssertionError):
            raise InputError(
                f"minimize was given {expression!r:.60}; give one numeric expression, such as "
                "model.cpo.sum(...)"
            ) from None
        if (earlier := self.cpo.get_objective()) is not None:
            self.cpo.remove(earlier)
        self.cpo.add(objective)

    def solve(self, options: Options | None = None) -> Result:
        """Solve the model as it now stands, and check its schedule against the instance."""
        if options is None:
            options = Options(time_limit=DEFAULT_TIME_LIMIT, workers=default_workers())
        if not isinstance(options, Options):
            raise InputError(f"options is {options!r:.60}; give opp.Options(time_limit=SECONDS)")
        ENGINES[_ENGINE].require()
        require_parameters(options.solver_params)
        options, clock = replace(options, engine=_ENGINE), clock_of(options)
        callback = _ObjectiveCallback(clock, options, self)
        ended = search(self.cpo, options, callback)
        schedule, objective, status = None, None, ended.status
        if ended.solution is not None:
            schedule = self._checked_schedule(ended.solution)
            objective = ended.solution.get_objective_value()
            if objective is None or objective != callback.proved:
                status = Status.FEASIBLE
            # Under another objective, a schedule that was given up may have been shorter.
            for seconds, makespan in callback.makespans:
                if makespan >= schedule.makespan:
                    clock.note(makespan, at=seconds)
        message = ended.message or ("" if schedule else _WITHOUT_SCHEDULE[status])
        result = conclude(
            OPEN_MODEL,
            self._operations.instance,
            options,
            clock,
            replace(ended, message=message, interrupted=False),
            schedule,
            bound=None,
            steps=[Step(OPEN_MODEL, status, objective, round(clock.elapsed(), 4))],
        )
        if status is not Status.INFEASIBLE:
            trace = tuple(callback.objective_trace)
            result = replace(result, objective_bound=callback.proved, objective_trace=trace)
        if ended.interrupted:
            raise Interrupted(result)
        return result

    def _checked_schedule(self, solution: Any) -> Schedule:
        placements = self._model.read(solution)
        if len(placements) != len(self.line):
            raise withheld("the changed model", ["coverage: it leaves out a line"])
        schedule = self._operations.schedule(placements)
        if faults := check(self._operations.instance, schedule):
            raise withheld("the changed model", faults)
        return schedule


class _ObjectiveCallback(SearchCallback):
    """Traces an objective that may be fractional, negative or maximised, beside the makespan."""

    def __init__(self, clock: Clock, options: Options, model: OpenModel) -> None:
        super().__init__(clock, options)
        self._lines = list(model.line.values())
        self._sense = -1 if model.cpo.is_maximization() else 1
        self._objective: float | None = None
        self.proved: float | None = None
        self.makespans: list[tuple[float, int]] = []
        self.objective_trace: list[ObjectiveProgress] = []

    def note_solution(self, state: Any) -> None:
        ends = (state.get_var_solution(line).get_end() or 0 for line in self._lines)
        self.makespans.append((self.clock.elapsed(), max(ends)))
        self._objective = state.get_objective_value()
        self._extend_trace()

    def note_bound(self, bound: float) -> None:
        is_tighter = self.proved is None or self._sense * bound > self._sense * self.proved
        if is_tighter and abs(bound) < _UNBOUNDED:
            self.proved = bound
            self._extend_trace()

    def _extend_trace(self) -> None:
        if (self._objective, self.proved) != (None, None):
            seconds = round(self.clock.elapsed(), 4)
            self.objective_trace.append(ObjectiveProgress(seconds, self._objective, self.proved))
