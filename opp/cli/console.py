"""Exit statuses and one-line error messages, shared by all commands."""

import os
import sys
from collections.abc import Callable

from opp.problem.errors import OppError, SolverError

SUCCESS, FAILURE, BAD_INPUT, INTERRUPTED = 0, 1, 2, 130


def say(message: str) -> None:
    """Print a message for the user to standard error."""
    print(message, file=sys.stderr)


def printable(line: str) -> str:
    """Return the line without control characters, which a stranger's records may hold."""
    return "".join(character if character.isprintable() else " " for character in line)


def guarded(command: Callable[[], int]) -> int:
    """Run a command, turning the errors that a user can act on into one line."""
    # No command shows a figure on a screen. A notebook's kernel names its own backend here, and
    # where that is not installed, matplotlib cannot even be imported.
    os.environ.pop("MPLBACKEND", None)
    try:
        return command()
    except OppError as error:
        say(f"error: {error}")
        return FAILURE if isinstance(error, SolverError) else BAD_INPUT
    except KeyboardInterrupt:
        say("interrupted")
        return INTERRUPTED
    except BrokenPipeError:
        # The reader has left, as `head` does; Python would complain again on flushing at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return FAILURE
