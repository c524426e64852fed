"""`opp generate` writes one random instance."""

import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

import opp
from opp.cli.console import SUCCESS, say


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--layout", default="L1", help="L1 (default), L2, L3 or your own")
    parser.add_argument("--orders", type=int, default=5, metavar="N", help="default: 5")
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="default: 0")
    parser.add_argument("--out", type=Path, metavar="FILE", help="default: standard output")
    parser.add_argument("--config-dir", type=Path, metavar="DIR", help="your own config files")
    parser.add_argument("overrides", nargs="*", metavar="KEY=VALUE", help="as for opp-run")


def run(options: Namespace) -> int:
    from opp.formats.instance_json import encode_instance

    instance = opp.generate(
        options.layout,
        options.orders,
        options.seed,
        overrides=options.overrides,
        config_dir=options.config_dir,
    )
    if options.out is None:
        sys.stdout.buffer.write(encode_instance(instance))
    else:
        opp.write(instance, options.out)
        say(f"{options.out}: {instance.name}, {options.orders} orders, {instance.line_count} lines")
    return SUCCESS
