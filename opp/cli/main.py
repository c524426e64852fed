"""The command `opp`, which hands each subcommand to the module of that name."""

import argparse
import atexit
import gc
import io
import sys
from collections.abc import Sequence

from opp.cli import advise, check, generate, plan, report, reproduce, show, simulate, solve
from opp.cli.console import guarded

_COMMANDS = {
    "reproduce": reproduce,
    "report": report,
    "show": show,
    "generate": generate,
    "solve": solve,
    "check": check,
    "plan": plan,
    "simulate": simulate,
    "advise": advise,
}
# A large wave is millions of objects without cycles, which the default would scan again and again.
_ALLOCATIONS_PER_COLLECTION = 1_000_000


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> None:
        from importlib import metadata

        print(f"opp {metadata.version('opp')}")
        parser.exit()


def build_parser() -> tuple[argparse.ArgumentParser, list[argparse.ArgumentParser]]:
    """Return the parser of `opp`, and those of its subcommands."""
    parser = argparse.ArgumentParser(
        prog="opp", description="Order picking on a one-way conveyor with buffers."
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, module in _COMMANDS.items():
        summary = str(module.__doc__).removeprefix(f"`opp {name}` ").rstrip(".")
        # An abbreviation that works today could clash with a later flag.
        module.add_arguments(
            commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        )
    return parser, list(commands.choices.values())


def main(arguments: Sequence[str] | None = None) -> int:
    parser, _ = build_parser()
    options, rest = parser.parse_known_args(arguments)
    # argparse takes overrides only where they stand together, and users mix them with flags.
    if rest and ("overrides" not in options or any(word.startswith("-") for word in rest)):
        parser.error(f"unrecognized arguments: {' '.join(rest)}")
    if rest:
        options.overrides += rest
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    gc.set_threshold(_ALLOCATIONS_PER_COLLECTION)
    atexit.register(gc.freeze)  # Python's last collections would only delay the exit.
    return guarded(lambda: int(_COMMANDS[options.command].run(options)))
