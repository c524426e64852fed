"""Where to find the function of a user's own method."""

import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from opp.study.job.user_modules import module_of


@dataclass(frozen=True)
class MethodTarget:
    """An own method: the function `target`, in a module on `search_path`."""

    target: str
    search_path: tuple[str, ...]

    @classmethod
    def named(cls, target: str) -> Self:
        """Return the method as it is found from here: in the working folder or the environment."""
        return cls(target, (str(Path.cwd()), *sys.path))

    def module(self) -> str:
        """Return the name of the module that holds the function, without importing it."""
        return module_of(self.target, self.search_path, "method._target_")
