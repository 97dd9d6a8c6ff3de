"""``eosfit eval``."""

import math
from typing import Annotated

import typer

import eosfit
from eosfit.cli.terminal import Csv, ModelArgument, complain, quantity


def evaluate(
    model: ModelArgument,
    T: Annotated[list[str], typer.Option("--T", metavar="Q", help="Temperature, as in '300 K'. Repeatable.")],
    p: Annotated[list[str] | None, typer.Option(metavar="Q", help="Pressure: one, or one for each T.")] = None,
    rho: Annotated[list[str] | None, typer.Option(metavar="Q", help="Density, by mass or molar.")] = None,
    saturation: Annotated[bool, typer.Option("--saturation", help="The saturated liquid and vapor.")] = False,
    x1: Annotated[list[str] | None, typer.Option(metavar="X", help="A binary's mole fraction in the liquid.")] = None,
    branch: Annotated[
        str, typer.Option(metavar="stable|liquid|gas", help="The last two reach into metastable states.")
    ] = "stable",
    uncertainty: Annotated[
        bool | None,
        typer.Option(help="Standard uncertainties of a fitted Helmholtz equation. [default: shown, but not in CSV]"),
    ] = None,
    csv: Csv = False,
) -> None:
    """Print properties at given states.

    With --T alone, those that depend on nothing else. Exits with 1 where a state cannot be solved.
    """
    from eosfit.data.text_safety import write_csv
    from eosfit.output.properties import fixed_columns, properties_text

    equation = eosfit.load_model(model)
    molar_mass = equation.fluid.molar_mass if math.isfinite(equation.fluid.molar_mass) else None
    written = {"T": T, "p": p, "rho": rho, "x1": x1}
    state = {name: [quantity(q, name, f"--{name}", molar_mass) for q in each] for name, each in written.items() if each}
    if min(state["T"]) <= 0:
        raise eosfit.InputError("the temperature is not above 0 K", "--T", "Check the sign and the unit.")
    if uncertainty is None:
        uncertainty = (
            not csv and equation.form == "helmholtz" and getattr(equation, "covariance_factor", None) is not None
        )
    frame = eosfit.evaluate(equation, **state, saturation=saturation, branch=branch, uncertainty=uncertainty)
    is_pure_state = bool(p or rho or saturation) and "x1" not in frame
    print(write_csv(fixed_columns(frame) if is_pure_state else frame) if csv else properties_text(frame), end="")

    # A two-phase mixture, and a temperature that lacks only some of its properties, are solved states.
    unsolved = (frame["reason"] != "") & (frame.get("phase", "") != "two-phase")
    if len(state) == 1 and not saturation:
        unsolved &= frame.drop(columns=["T", "reason"]).isna().all(axis="columns")
    remarks = frame.assign(unsolved=unsolved).query("reason != ''")[["T", "reason", "unsolved"]].drop_duplicates()
    for temperature, reason, failed in remarks.itertuples(index=False):
        complain("error" if failed else "note", f"at {temperature:g} K: {reason}")
    if unsolved.any():
        raise typer.Exit(1)
