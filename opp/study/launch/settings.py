"""The settings of the Hydra launcher that a sweep's config has chosen."""

from collections.abc import Collection
from dataclasses import dataclass

from hydra.core.plugins import Plugins
from hydra.plugins.launcher import Launcher
from hydra.types import HydraContext, TaskFunction
from omegaconf import DictConfig


@dataclass(frozen=True)
class LaunchSettings:
    """What Hydra needs to start tasks.

    Attributes:
        config: The sweep's config, with `jobs` and `hydra.launcher`.
        task_overrides: The overrides that compose it again in a task.
        users_keys: The keys of `hydra.launcher` that an override or a user's file has set.
    """

    context: HydraContext
    config: DictConfig
    task_overrides: list[str]
    users_keys: Collection[str]

    def launcher(self, task: TaskFunction) -> Launcher:
        """Return the configured launcher, set up to run `task`."""
        return Plugins.instance().instantiate_launcher(self.context, task, self.config)

    def suggest(self, **launcher_keys: object) -> None:
        """Set those keys of the launcher that the user has not set."""
        for key, value in launcher_keys.items():
            if key not in self.users_keys:
                self.config.hydra.launcher[key] = value
