"""Config folders, the quoting of overrides, and Hydra's errors in a user's words."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from hydra.errors import HydraException, MissingConfigException, OverrideParseException
from hydra.types import RunMode
from omegaconf.errors import OmegaConfBaseException

from opp.problem.errors import InputError
from opp.study.job.instances import home_expanded
from opp.study.job.job import Job, jobs_of
from opp.study.sweep.composer import interpolated_keys, resolved
from opp.study.sweep.config_files import CONFIG_DIR
from opp.study.sweep.config_warnings import ConfigWarnings
from opp.study.sweep.hydra_internals import own_hydra

_OPEN_SECTION = re.compile(r"\+{0,2}((?:generator\.params|layout\.speed)[.=].*)", re.DOTALL)
_EXTRAS = {"hydra/launcher/submitit": "slurm", "hydra/sweeper/optuna": "tune"}


def compose_job(overrides: Sequence[str], config_dir: Path | None = None) -> Job:
    """Return the one job that `opp-run` would run for these overrides."""
    extra_dir = None if config_dir is None else require_config_dir(config_dir)
    with plain_errors(extra_dir), own_hydra(str(CONFIG_DIR), extra_dir) as hydra:
        loader, lines = hydra.config_loader, list(map(with_plus_if_needed, overrides))
        config = loader.load_configuration("config", lines, RunMode.RUN, from_shell=False)
        values = resolved(config)
        job, *others = jobs_of(values)
        if others:
            raise InputError(f"instance names {len(others) + 1} instances; name one")
        warnings = ConfigWarnings(loader, "config")
        warnings.look_at(lines, values, job)
    warnings.say({*interpolated_keys(repr(config))})
    return job


def with_plus_if_needed(override: str) -> str:
    """Let an override add a key to a section whose keys the user names, with or without a plus."""
    return f"++{found[1]}" if (found := _OPEN_SECTION.fullmatch(override)) else override


def require_config_dir(folder: Path) -> Path:
    """Return the absolute path of a user's config folder, which must exist."""
    if not (expanded := Path(home_expanded(folder))).is_dir():
        raise InputError(f"{folder}: no such config folder")
    return expanded.resolve()


def quoted(text: object, interpolate: bool = False) -> str:
    """Return `text` as the value of an override, whatever characters it has."""
    value = str(text) if interpolate else literal(text)
    escaped = re.sub(r"(\\*)('|\Z)", lambda m: m[1] * 2 + ("\\'" if m[2] else ""), value)
    return f"'{escaped}'"


def literal(text: object) -> str:
    """Return `text` as a value of a config, in which `${` then starts no interpolation."""
    return re.sub(r"(\\*)\$\{", lambda m: m[1] * 2 + "\\${", str(text))


@contextmanager
def plain_errors(config_dir: Path | None) -> Iterator[None]:
    """Turn the errors of Hydra and OmegaConf inside the block into an `InputError` of one line.

    `config_dir` is the user's folder of config files, if there is one.
    """
    try:
        yield
    except MissingConfigException as error:
        raise InputError(_missing(error, config_dir)) from None
    except OverrideParseException as error:
        advice = "write key=value, or \"key='value'\" for a value with special characters"
        raise InputError(f"cannot read the override {error.override!r}; {advice}") from None
    except (HydraException, OmegaConfBaseException) as error:
        first = (str(error).strip() or str(error.__cause__)).splitlines()[0].rstrip(".")
        if error.__cause__ is not None and str(error) and "\n" not in str(error):
            first += f": {str(error.__cause__).splitlines()[0]}"
        raise InputError(f"config: {first}; `opp-run --help` lists the keys") from None


def _missing(error: MissingConfigException, config_dir: Path | None) -> str:
    for prefix, extra in _EXTRAS.items():
        if str(error.missing_cfg_file).startswith(prefix):
            return f"{prefix} is an extra; install it with `pip install -e '.[{extra}]'`"
    if not error.options:
        return f"config: {str(error).splitlines()[0]}"
    group, _, name = str(error.missing_cfg_file).rpartition("/")
    kind = group.rpartition("/")[2]
    advice = f"write DIR/{group}/{name}.yaml and pass --config-dir DIR"
    if config_dir is not None:
        files = filter(Path.is_file, sorted([*config_dir.glob("*"), *config_dir.glob("*/*")]))
        misplaced = [x for x in files if x.name.partition(".")[0].lower() == name.lower()]
        action = f"rename {misplaced[0]} to" if misplaced else "write"
        advice = f"{action} {config_dir / group / name}.yaml"
    return f"unknown {kind} {name!r}; choose from {', '.join(error.options)}, or {advice}"
