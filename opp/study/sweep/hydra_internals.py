"""Every use of Hydra's private API, for what its public one cannot do.

`hydra.main` reads only `sys.argv`, exits on errors and drops what a sweep returns, and Hydra's
reader of config files cannot be replaced. The dependency is therefore held below Hydra 1.4.
"""

import os
from argparse import ArgumentParser
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from hydra import version
from hydra._internal.callbacks import Callbacks
from hydra._internal.core_plugins import file_config_source
from hydra._internal.hydra import Hydra
from hydra._internal.sources_registry import SourcesRegistry
from hydra._internal.utils import create_config_search_path, get_args_parser
from hydra.core.config_search_path import SearchPathQuery
from hydra.core.global_hydra import GlobalHydra
from hydra.core.hydra_config import HydraConfig
from hydra.core.override_parser.types import Override
from hydra.core.plugins import Plugins
from hydra.plugins.config_source import ConfigResult
from hydra.plugins.launcher import Launcher
from hydra.plugins.sweeper import Sweeper
from hydra.types import HydraContext
from omegaconf import DictConfig, OmegaConf

from opp.formats.text import naming
from opp.problem.errors import InputError
from opp.study.sweep.config_files import read_config_file

__all__ = [
    "Hydra",
    "argument_parser",
    "multirun_context",
    "own_hydra",
    "replace_launcher",
    "written",
]


class FileConfigSource(file_config_source.FileConfigSource):
    """Reads config files strictly, in place of Hydra's own class of the same name."""

    def is_config(self, config_path: str) -> bool:
        return os.path.isfile(self._file(config_path))  # noqa: PTH113 (Path's raises for a long name)

    def load_config(self, config_path: str) -> ConfigResult:
        path = self._file(config_path)
        with naming(path):
            text, values = read_config_file(path)
            try:
                header = self._get_header_dict(text)
            except ValueError as error:
                raise InputError(str(error)) from None
        place = f"{self.scheme()}://{self.path}"
        return ConfigResult(self.provider, place, OmegaConf.create(values), header)

    def _file(self, config_path: str) -> Path:
        """Return the file NAME.yaml, or else NAME.yml, which Hydra's own class would not find."""
        usual = Path(self.path, self._normalize_file_name(config_path))
        other = Path(self.path, f"{config_path.removesuffix('.yml')}.yml")
        return next(filter(os.path.isfile, (usual, other)), usual)


def argument_parser() -> ArgumentParser:
    """Return a parser for the flags that every Hydra app takes."""
    return get_args_parser()


@contextmanager
def own_hydra(main_dir: str, extra_dir: Path | None) -> Iterator[Hydra]:
    """Start a Hydra on these config folders. A caller that is a Hydra app gets its own back."""
    version.setbase("1.3")
    theirs, their_config = GlobalHydra.instance().hydra, HydraConfig.instance().cfg
    GlobalHydra.instance().clear()
    Plugins.instance()  # This registers Hydra's own readers.
    readers = SourcesRegistry.instance().types
    their_reader, readers["file"] = readers["file"], FileConfigSource
    try:
        search_path = create_config_search_path(main_dir)
        if extra_dir is not None:
            search_path.prepend("command-line", f"file://{extra_dir}", SearchPathQuery("schema"))
        yield Hydra.create_main_hydra2("opp", search_path)
    finally:
        # A launcher may have replaced the singletons with copies.
        GlobalHydra.instance().hydra, HydraConfig.instance().cfg = theirs, their_config
        SourcesRegistry.instance().types["file"] = their_reader


@contextmanager
def multirun_context(
    hydra: Hydra, config: DictConfig, with_callbacks: bool
) -> Iterator[HydraContext]:
    """Yield what a launcher needs, and maybe call the callbacks of `config`, as Hydra does."""
    callbacks, name = Callbacks(config if with_callbacks else None), config.hydra.job.config_name
    callbacks.on_multirun_start(config=config, config_name=name)
    yield HydraContext(hydra.config_loader, callbacks)
    callbacks.on_multirun_end(config=config, config_name=name)


def replace_launcher(sweeper: Sweeper, launcher: Launcher) -> None:
    """Make a sweeper that is set up use `launcher`. Hydra loads only those in `hydra_plugins`."""
    # The plugins for Optuna, Ax and Nevergrad each wrap the sweeper that does the work.
    inner: Any = getattr(sweeper, "sweeper", sweeper)
    if not hasattr(inner, "launcher"):
        raise InputError(f"hydra/sweeper: {type(sweeper).__name__} is not supported")
    inner.launcher = launcher


def written(value: Any) -> str:
    """Return a value in the grammar of overrides. Hydra's public way writes null as None."""
    plain: Any = OmegaConf.to_container(value) if OmegaConf.is_config(value) else value
    return Override._get_value_element_as_str(plain)
