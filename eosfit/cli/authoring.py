"""``eosfit init`` and ``eosfit schema``."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

import eosfit


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to put the config and its data.")],
    example: Annotated[str, typer.Option(metavar="NAME", help="The shipped config to copy.")] = "isobutane_helmholtz",
) -> None:
    """Write a commented config with its data, ready to edit."""
    config = eosfit.init(folder, example)
    print(f"Wrote {config} and its data. Edit them, then run:\n  eosfit fit {shlex.quote(config.as_posix())}")


def schema() -> None:
    """Print the JSON Schema of configs, for editors."""
    from eosfit.api.authoring import schema_text

    print(schema_text(), end="")
