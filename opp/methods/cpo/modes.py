"""The choice of picker and buffer, as one integer variable per line."""

from collections.abc import Callable
from typing import Any

from docplex.cp.model import CpoModel

from opp.methods.common.operations import Operation, Operations, variable_name
from opp.problem.instance import Mode


class ModeVariables:
    """Variables that give each line exactly one of its modes: equations (2) to (4) and (6)."""

    def __init__(self, model: CpoModel, operations: Operations) -> None:
        self._model = model
        self.position = {
            operation.index: model.integer_var(
                0, len(operation.modes) - 1, variable_name("mode", operation)
            )
            for operation in operations
            if len(operation.modes) > 1
        }
        # docplex leaves a variable out of the solution unless the model mentions it.
        model.add(list(self.position.values()))
        limit_stock(model, operations, self.chosen)

    def chosen(self, operation: Operation, mode: Mode) -> Any:
        if len(operation.modes) == 1:
            return 1
        return self.position[operation.index] == operation.modes.index(mode)

    def lookup(self, operation: Operation, values: list[int]) -> Any:
        """Return the entry of `values` that belongs to the chosen mode."""
        if len(set(values)) == 1:
            return values[0]
        return self._model.element(values, self.position[operation.index])

    def lookup_pair(self, first: Operation, second: Operation, values: list[int]) -> Any:
        """Return the entry for both chosen modes. `values` runs through the second's fastest."""
        if len(set(values)) == 1:
            return values[0]
        row, column = (self.position.get(operation.index, 0) for operation in (first, second))
        return self._model.element(values, row * len(second.modes) + column)

    def read(self, solution: Any, operation: Operation) -> Mode:
        return operation.modes[
            solution[self.position[operation.index]] if len(operation.modes) > 1 else 0
        ]


def limit_stock(
    model: CpoModel, operations: Operations, chosen: Callable[[Operation, Mode], Any]
) -> None:
    """Add equation (5), over one order or over all of them as the stock rule says."""
    for choices, held in operations.stock_limits():
        taken = [operation.line.quantity * chosen(operation, mode) for operation, mode in choices]
        model.add(model.sum(taken) <= held)
