"""The choice of picker and buffer is one integer variable per line."""

from collections.abc import Callable
from typing import Any

from docplex.cp.model import CpoModel

from opp.methods.common.tasks import Task, Tasks
from opp.problem.instance import Mode


class ModeVariables:
    """These variables give each line exactly one of its modes: equations (2) to (4) and (6)."""

    def __init__(self, model: CpoModel, tasks: Tasks) -> None:
        self._model = model
        self.position = {
            task.index: model.integer_var(0, len(task.modes) - 1)
            for task in tasks
            if len(task.modes) > 1
        }
        # docplex leaves a variable out of the solution unless the model mentions it.
        model.add(list(self.position.values()))
        limit_stock(model, tasks, self.chosen)

    def chosen(self, task: Task, mode: Mode) -> Any:
        if len(task.modes) == 1:
            return 1
        return self.position[task.index] == task.modes.index(mode)

    def lookup(self, task: Task, values: list[int]) -> Any:
        """Return the entry of `values` that belongs to the chosen mode."""
        if len(set(values)) == 1:
            return values[0]
        return self._model.element(values, self.position[task.index])

    def read(self, solution: Any, task: Task) -> Mode:
        return task.modes[solution[self.position[task.index]] if len(task.modes) > 1 else 0]


def limit_stock(model: CpoModel, tasks: Tasks, chosen: Callable[[Task, Mode], Any]) -> None:
    """Add equation (5), over one order or over all of them as the stock rule says."""
    for choices, held in tasks.stock_limits():
        taken = [task.line.quantity * chosen(task, mode) for task, mode in choices]
        model.add(model.sum(taken) <= held)
