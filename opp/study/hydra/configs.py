"""Where the configs are, and Hydra's errors in a user's words."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from hydra import compose, initialize_config_dir
from hydra._internal.sources_registry import SourcesRegistry
from hydra.core.global_hydra import GlobalHydra
from hydra.core.plugins import Plugins
from hydra.errors import HydraException, MissingConfigException, OverrideParseException
from omegaconf.errors import OmegaConfBaseException

from opp.problem.errors import InputError
from opp.study.hydra.composer import resolved
from opp.study.hydra.config_files import FileConfigSource
from opp.study.job import Job

_PACKAGE = Path(__file__).parents[2]
# A wheel carries the configs inside the package; a checkout keeps them beside it.
CONFIG_DIR = _PACKAGE / "conf" if (_PACKAGE / "conf").is_dir() else _PACKAGE.parent / "conf"


def compose_job(overrides: Sequence[str], config_dir: Path | None = None) -> Job:
    """The job that `opp-run` would run for these overrides."""
    if config_dir is not None:
        place = quoted(f"file://{require_config_dir(config_dir)}")
        overrides = [*overrides, f"hydra.searchpath=[{place}]"]
    with plain_errors(), own_hydra(), initialize_config_dir(str(CONFIG_DIR), version_base="1.3"):
        return Job.of(resolved(compose("config", list(overrides), return_hydra_config=True)))


def require_config_dir(folder: Path) -> Path:
    if not folder.is_dir():
        raise InputError(f"{folder}: no such config folder")
    return folder.resolve()


def quoted(text: object, interpolate: bool = False) -> str:
    """`text` as the value of an override, whatever characters it has."""
    value = str(text) if interpolate else _literal(str(text))
    escaped = re.sub(r"(\\*)('|\Z)", lambda m: m[1] * 2 + ("\\'" if m[2] else ""), value)
    return f"'{escaped}'"


def _literal(text: str) -> str:
    return re.sub(r"(\\*)\$\{", lambda m: m[1] * 2 + "\\${", text)


@contextmanager
def own_hydra() -> Iterator[None]:
    """Hydra is a singleton, and the caller may be a Hydra app itself."""
    shared = GlobalHydra.instance()
    theirs = shared.hydra
    shared.clear()
    Plugins.instance()  # Registers Hydra's own readers.
    readers = SourcesRegistry.instance().types
    their_reader, readers["file"] = readers["file"], FileConfigSource
    try:
        yield
    finally:
        # A launcher may have replaced the singletons with copies.
        GlobalHydra.instance().hydra = theirs
        SourcesRegistry.instance().types["file"] = their_reader


@contextmanager
def plain_errors() -> Iterator[None]:
    try:
        yield
    except MissingConfigException as error:
        raise InputError(_missing(error)) from None
    except OverrideParseException as error:
        advice = "write key=value, or \"key='value'\" for a value with special characters"
        raise InputError(f"cannot read the override {error.override!r}; {advice}") from None
    except (HydraException, OmegaConfBaseException) as error:
        first = str(error).strip().splitlines()[0].rstrip(".")
        if error.__cause__ is not None and "\n" not in str(error):
            first += f": {str(error.__cause__).splitlines()[0]}"
        raise InputError(f"config: {first}; `opp-run --help` lists the keys") from None


def _missing(error: MissingConfigException) -> str:
    group, _, name = str(error.missing_cfg_file).rpartition("/")
    if group == "hydra/launcher" and name.startswith("submitit"):
        return "the Slurm launcher is an extra; install opp with `pip install '.[slurm]'`"
    if not error.options:
        return f"config: {str(error).splitlines()[0]}"
    kind = group.rpartition("/")[2]
    return (
        f"unknown {kind} {name!r}; choose from {', '.join(error.options)}, or write "
        f"DIR/{group}/{name}.yaml and pass --config-dir DIR"
    )
