"""A researcher's working folder, for tests of sweeps."""

from pathlib import Path

from opp.study.results.folder import ResultsFolder

# Two job shops, whose optima are 7 and 9.
SHOPS = {"a": "2 2\n0 3 1 2\n1 2 0 4\n", "b": "2 2\n0 5 1 2\n1 2 0 4\n"}
HEURISTIC = """
import opp

def in_order(instance, options, reverse=False):
    return opp.schedule_in_order(instance, instance.orders[:: -1 if reverse else 1])
"""


def write(name, content):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())


def write_method(name, target, rest=""):
    write(f"conf/method/{name}.yaml", f"name: {name}\n_target_: {target}\n{rest}")


def write_shops(folder="shops"):
    for name, text in SHOPS.items():
        write(f"{folder}/{name}.txt", text)


def runs(folder):
    return ResultsFolder(Path(folder)).contents().runs


def failures(folder):
    return ResultsFolder(Path(folder)).contents().failures
