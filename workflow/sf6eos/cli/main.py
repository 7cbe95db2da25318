"""The entry point: a user's mistake gives one message and exit status 2."""

import os
import re
import sys
from importlib import import_module

from sf6eos.cli.parser import build_parser
from sf6eos.errors import Sf6eosError
from sf6eos.words import print_any_text


def _attach_negative_values(arguments: list[str]) -> list[str]:
    """argparse would take the -30degC in `--T -30degC` for an option."""
    joined: list[str] = []
    for argument in arguments:
        if joined and re.fullmatch(r"--[\w-]+", joined[-1]) and re.match(r"-\.?\d", argument):
            joined[-1] += f"={argument}"
        else:
            joined.append(argument)
    return joined


def main(arguments: list[str] | None = None) -> int:
    print_any_text()
    options = build_parser().parse_args(
        _attach_negative_values(sys.argv[1:] if arguments is None else arguments)
    )
    # Each command's module is loaded on demand, so that --help is instant.
    command = getattr(import_module(f"sf6eos.cli.{options.module}"), options.command)
    try:
        status: int = command(options)
        sys.stdout.flush()
    except BrokenPipeError:  # as in `sf6eos read ... | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except (Sf6eosError, OSError) as error:
        print(f"sf6eos: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    return status
