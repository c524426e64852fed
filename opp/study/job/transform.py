"""The function that `generator._target_` names, which changes each generated instance."""

import inspect
import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout
from copy import deepcopy
from dataclasses import dataclass, field, replace
from pathlib import Path
from types import ModuleType
from typing import Any

from opp.problem.errors import InputError, unknown
from opp.problem.instance import Instance
from opp.study.job.arguments import Arguments
from opp.study.job.error_text import describe_error
from opp.study.job.user_modules import import_user_module, module_of, watch_imports

_KEY = "generator._target_"


@dataclass(frozen=True)
class Transform:
    """A call `target(instance, seed, **params)`. Nothing is imported until it is applied."""

    target: str
    arguments: Arguments
    search_path: tuple[str, ...]

    def module(self) -> str:
        return module_of(self.target, self.search_path, _KEY)

    def apply(self, instance: Instance, seed: int) -> Instance:
        """Return the changed instance, under its old name. Any fault raises `InputError`."""
        code = _code_of(self)
        # Standard output may be the instance's file, as in `opp generate`.
        with code.importable(self.search_path), redirect_stdout(sys.stderr):
            function = self._function(code)
            changed = self._call(function, code, instance, seed)
            if (params := repr(self.arguments)) not in code.repeatable:
                if self._call(function, code, instance, seed) != changed:
                    raise InputError(
                        f"{self.target} gave two different instances for one seed; take all "
                        "randomness from random.Random(seed)"
                    )
                code.repeatable.add(params)
        return changed if changed.name == instance.name else replace(changed, name=instance.name)

    def taken_beside(self) -> list[str]:
        """Return the keys beside `_target_` that the function takes."""
        code = _code_of(self)
        with code.importable(self.search_path), redirect_stdout(sys.stderr):
            return self.arguments.taken_beside(self._function(code))

    def loaded_files(self) -> list[Path]:
        """Return the user's modules that the function has needed in this process."""
        return list(map(Path, _code_of(self).files))

    def _function(self, code: "_LoadedCode") -> Callable[..., Any]:
        if code.function is None:
            name = self.module()
            with self._reporting_errors(code):
                module = import_user_module(name)
            function: Any = module
            for part in (path := self.target.removeprefix(f"{name}.")).split("."):
                function = getattr(function, part, None)
            if not callable(function):
                choices = [key for key, value in vars(module).items() if inspect.isfunction(value)]
                raise InputError(
                    f"{_KEY}: {name}: {unknown('function', path, choices or ['none'])}"
                )
            code.function = function
        self._require_signature(code.function)
        return code.function

    def _require_signature(self, function: Callable[..., Any]) -> None:
        params = self.arguments.plain(function)
        try:
            signature = inspect.signature(function)
            signature.bind(None, None, **params)
        except ValueError:  # A compiled function may not tell its arguments.
            return
        except TypeError as error:
            known = list(signature.parameters)[2:]
            if known and (stray := [name for name in params if name not in known]):
                cause = unknown("parameter", stray[0], known)
                raise InputError(f"generator.params: {self.target}: {cause}") from None
            call = ", ".join(["instance", "seed", *(f"{name}=..." for name in params)])
            raise InputError(f"{_KEY}: cannot call {self.target}({call}): {error}") from None

    def _call(
        self, function: Callable[..., Any], code: "_LoadedCode", instance: Instance, seed: int
    ) -> Instance:
        with self._reporting_errors(code):
            changed = function(instance, seed, **deepcopy(self.arguments).built(function))
        if not isinstance(changed, Instance):
            kind = "None" if changed is None else f"a {type(changed).__name__}"
            raise InputError(f"{self.target} returned {kind}, not an opp.Instance")
        return changed

    @contextmanager
    def _reporting_errors(self, code: "_LoadedCode") -> Iterator[None]:
        """Turn an exception into an `InputError` with its last line in the user's code."""
        try:
            yield
        except (Exception, SystemExit) as error:
            frames = traceback.extract_tb(error.__traceback__)
            own = [frame for frame in frames if frame.filename in code.files]
            place = f" ({Path(own[-1].filename).name}, line {own[-1].lineno})" if own else ""
            raise InputError(f"{self.target} failed: {describe_error(error)}{place}") from None


@dataclass
class _LoadedCode:
    """The user's modules behind a function, kept out of `sys.modules` between its calls.

    So they can be loaded again after an edit, and hide no module of the calling program.
    `repeatable` has the parameters for which two calls were seen to agree.
    """

    function: Callable[..., Any] | None = None
    files: dict[str, bytes] = field(default_factory=dict)
    modules: dict[str, ModuleType] = field(default_factory=dict)
    repeatable: set[str] = field(default_factory=set)

    def is_edited(self) -> bool:
        try:
            return any(Path(path).read_bytes() != data for path, data in self.files.items())
        except OSError:
            return True

    @contextmanager
    def importable(self, search_path: tuple[str, ...]) -> Iterator[None]:
        path_before, before = sys.path[:], dict(sys.modules)
        sys.path[:] = search_path
        sys.modules.update(self.modules)
        stop_watching = watch_imports(self.files)
        try:
            yield
        finally:
            stop_watching()
            sys.path[:] = path_before
            new = {name: m for name, m in [*sys.modules.items()] if before.get(name) is not m}
            own = [name for name in new if getattr(new[name], "__file__", None) in self.files]
            packages = {name.partition(".")[0] for name in own}
            self.modules = {name: new[name] for name in new if name.partition(".")[0] in packages}
            for name in self.modules:
                del sys.modules[name]
            sys.modules.update(before)


_loaded: dict[tuple[str, tuple[str, ...]], _LoadedCode] = {}


def _code_of(transform: Transform) -> _LoadedCode:
    key = transform.target, transform.search_path
    if key not in _loaded or _loaded[key].is_edited():
        _loaded[key] = _LoadedCode()
    return _loaded[key]
