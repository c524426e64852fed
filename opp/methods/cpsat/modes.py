"""The choice of picker and buffer, as one Boolean variable per mode."""

from collections.abc import Iterable, Mapping
from typing import Any

from ortools.sat.python import cp_model

from opp.methods.common.operations import Choice, Operation, Operations, variable_name
from opp.problem.instance import Mode


class ModeLiterals:
    """Literals that give each line exactly one mode, within the stock."""

    def __init__(self, model: cp_model.CpModel, operations: Operations) -> None:
        self._model, self._operations = model, operations
        self.literal: dict[tuple[int, Mode], Any] = {}
        self.choose_one_mode()
        self.limit_stock()

    def choose_one_mode(self) -> None:
        """Add equations (2) to (4) and (6)."""
        for operation in self._operations:
            if len(operation.modes) > 1:
                literals = {
                    (operation.index, mode): self._model.new_bool_var(
                        variable_name("choice", operation, mode)
                    )
                    for mode in operation.modes
                }
                self._model.add_exactly_one(literals.values())
                self.literal |= literals

    def limit_stock(self) -> None:
        """Add equation (5), over one order or over all of them as the stock rule says."""
        for choices, held in self._operations.stock_limits():
            taken = [
                operation.line.quantity * self.chosen(operation, mode)
                for operation, mode in choices
            ]
            self._model.add(sum(taken) <= held)

    def wait_for_arrival(self, starts: Mapping[tuple[int, Mode], Any]) -> None:
        """Add equation (13) as repaired, in a model with a start for each copy of a line."""
        for operation, mode in self._operations.choices():
            arrival = self._operations.arrival(mode) * self.chosen(operation, mode)
            self._model.add(starts[operation.index, mode] >= arrival)

    def chosen(self, operation: Operation, mode: Mode) -> Any:
        return self.literal.get((operation.index, mode), 1)

    def conditions(self, *choices: tuple[Operation, Mode]) -> list[Any]:
        """Return the literals that are all true when all of `choices` are made."""
        return [
            self.literal[operation.index, mode]
            for operation, mode in choices
            if len(operation.modes) > 1
        ]

    def load(self, choices: Iterable[Choice]) -> Any:
        terms = [
            operation.duration_in(mode) * self.chosen(operation, mode)
            for operation, mode in choices
        ]
        return cp_model.LinearExpr.sum(terms)

    def read(self, solver: cp_model.CpSolver, operation: Operation) -> Mode:
        return next(mode for mode in operation.modes if solver.value(self.chosen(operation, mode)))
