"""The data entries of a config as one table of points."""

import hashlib
import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from eosfit.data import limits
from eosfit.data.catalog import CatalogEntry, catalog, find_shipped
from eosfit.data.config_file import ConfigFile, Keys
from eosfit.data.measured_table import Table
from eosfit.data.points import PROPERTIES, Data, Source, join_points, make_points
from eosfit.data.schema import DataEntry
from eosfit.data.selection import select_rows
from eosfit.data.suggestions import name_rows, nearest, quote
from eosfit.data.tables import convert, parse_tables
from eosfit.data.text_files import missing_file_mend, read_bytes
from eosfit.data.uncertainties import DEFAULTS, Array, combine, stated_for_value
from eosfit.errors import InputError

_AT_ANY_STATE = ("cv", "cp", "w", "eta")
_STATE = {"rho": ("p",), "p": ("rho",), "p_bubble": ("x1",), **dict.fromkeys(("Z", *_AT_ANY_STATE), ("p", "rho"))}
_PHASES = {
    **dict.fromkeys(("gas", "g", "vapor", "vapour", "vap", "v"), "gas"),
    **dict.fromkeys(("liquid", "liq", "l"), "liquid"),
    **dict.fromkeys(("supercritical", "sc"), "supercritical"),
    **dict.fromkeys(("", "-", "fluid", "nan"), ""),
}


@dataclass
class _Reading:
    """One data entry on its way to points."""

    entry: DataEntry
    config: ConfigFile
    keys: Keys
    molar_mass: float | None
    notes: list[str]
    shipped: CatalogEntry | None = None

    def error(self, key: Keys, problem: str, mend: str = "") -> InputError:
        return self.config.error((*self.keys, *key), problem, mend)


def _phases(table: Table, entry: DataEntry) -> Any:
    if entry.phase or "phase" not in table.extras:
        return np.full(len(table.numbers), entry.phase or "", dtype=object)
    written = table.extras["phase"].astype(str).fillna("")
    phases = written.str.casefold().str.rstrip(".").map(_PHASES)
    if phases.isna().any():
        row = int(phases.isna().argmax())
        mend = "Write gas, liquid or supercritical, or rename the column."
        raise InputError(f"unknown phase {quote(written[row])}", table.place(row), mend)
    return phases.to_numpy(dtype=object)


def _derive_densities(table: Table, phases: Any) -> None:
    """Turn volumes into densities, and a density with a phase but no pressure into a saturated one."""
    numbers = table.numbers
    if "v" in numbers and "rho" not in numbers:
        if (numbers["v"] <= 0).any():
            raise InputError(
                "the volume is not above zero", table.place(int((numbers["v"] <= 0).argmax())), "Correct it."
            )
        numbers["rho"] = 1 / numbers["v"]
        if "u(v)" in numbers:
            numbers["u(rho)"] = numbers["u(v)"] / numbers["v"] ** 2
    if "rho" in numbers and not any(key in numbers for key in ("p", "Z", *_AT_ANY_STATE)):
        for phase, key in (("liquid", "rho_liq"), ("gas", "rho_vap")):
            if key not in numbers and (phases == phase).any():
                numbers[key] = numbers["rho"].where(phases == phase)
                numbers[f"u({key})"] = numbers.get("u(rho)", np.nan)


def _properties(table: Table) -> tuple[list[str], list[str]]:
    """The properties that a table gives unasked, and all that it can give."""
    has = set(table.numbers)
    possible = [
        name
        for name in PROPERTIES
        if name in has and (name not in ("rho", "Z", "p_bubble") or has.intersection(_STATE[name]))
    ]
    if table.properties:
        return [name for name in possible if name in table.properties], possible
    # Beside a density, Z is the same measurement again; a pressure is the state of whatever else was measured.
    usual = [name for name in possible if name != "p" and not (name == "Z" and "rho" in possible)]
    return usual or possible, possible


def _uncertainty(reading: _Reading, table: Table, quantity: str, property: str) -> Array:
    """Of the value if ``quantity`` is the property, else of a state variable."""
    values = table.numbers[quantity].to_numpy()
    is_value = quantity == property
    stated, cataloged = (
        stated_for_value(given, property) if is_value else given.get(quantity)
        for given in (reading.entry.uncertainty or {}, reading.shipped.uncertainty if reading.shipped else {})
    )
    if stated:
        try:
            return np.nan_to_num(combine(stated, quantity, values, reading.molar_mass))
        except InputError as error:
            mend = f"{error.mend} This is for {quantity}; a percentage also serves."
            raise reading.error(("uncertainty",), error.problem, mend.strip()) from None
    column = np.array(table.numbers.get(f"u({quantity})", np.full(len(values), np.nan)), float)
    lacking = ~(column > 0 if is_value else column >= 0)
    fallback = cataloged or (DEFAULTS[property] if is_value else ())
    needed = lacking & np.isfinite(values)
    if is_value and not cataloged and needed.any():
        rows = "" if needed.sum() == np.isfinite(values).sum() else f" in {name_rows(np.flatnonzero(needed) + 1)}"
        assumed = " and ".join(fallback)
        reading.notes.append(f"{table.label}: no uncertainty of {property} is given{rows}, so {assumed} is assumed")
    return np.where(lacking, np.nan_to_num(combine(fallback, quantity, values, reading.molar_mass)), column)


def _check_values(table: Table, points: pd.DataFrame, property: str) -> None:
    used = points[points["reason"] == ""]
    no_state = used["p"].isna() & used["rho"].isna() & ~used["phase"].isin(("gas", "liquid"))
    faults = [
        (used["value"] <= 0 if property not in ("B", "C") else None, f"{property} is not above zero", ""),
        ((used["x1"] < 0) | (used["x1"] > 1), "x1 lies outside 0 to 1", "For mole percent, head it 'x1 / %'."),
        (used["rho"] < 0, "the density is negative", ""),
        (
            no_state if property in _AT_ANY_STATE else None,
            f"{property} has neither a pressure nor a density",
            "Add one; for saturated states, set 'phase' to liquid or gas.",
        ),
    ]
    for wrong, problem, mend in faults:
        if wrong is not None and wrong.any():
            place = table.place(int(used["row"][wrong].iloc[0]) - 1)
            raise InputError(problem, place, mend or "Correct it, or list the row under 'exclude'.")


def _points(reading: _Reading, table: Table, name: str, property: str, phases: Any, reasons: Any) -> pd.DataFrame:
    numbers, entry = table.numbers, reading.entry
    state = [key for key in _STATE.get(property, ()) if key in numbers]
    columns = {key: numbers[key] for key in ("T", *state)}
    columns |= {f"u_{key}": _uncertainty(reading, table, key, property) for key in columns if key != "x1"}
    if property == "p":
        columns["p"] = numbers["p"]
    if state and property != "p":
        lacking = numbers[state].isna().all(axis=1).to_numpy()
        if property in _AT_ANY_STATE:
            lacking = lacking & ~np.isin(phases, ("gas", "liquid"))
        reasons = np.where((reasons == "") & lacking, f"no value of {' or '.join(state)}", reasons)
    points = make_points(
        name,
        property,
        origin=entry.origin or table.origin or (reading.shipped.origin if reading.shipped else "measured"),
        role=entry.role,
        value=numbers[property],
        u=_uncertainty(reading, table, property, property),
        phase={"rho_liq": "liquid", "rho_vap": "gas"}.get(property, "") if property not in _STATE else phases,
        reason=np.where((reasons == "") & numbers[property].isna(), f"no value of {property}", reasons),
        **columns,
    )
    _check_values(table, points, property)
    extras = table.extras.drop(columns="phase", errors="ignore")
    return points.join(extras.rename(columns={key: f"file_{key}" for key in points.columns}))


def _table_points(reading: _Reading, table: Table, name: str) -> list[pd.DataFrame]:
    entry, numbers = reading.entry, table.numbers
    if table.molar:
        problem = f"{min(table.molar)} is molar, and the molar mass is not known"
        raise InputError(problem, table.label, "Give the fluid's molar_mass.")
    phases = _phases(table, entry)
    _derive_densities(table, phases)
    usual, possible = _properties(table)
    if "x1" in numbers and possible != ["p_bubble"]:
        mend = "For bubble points head the pressure 'p_bubble'; for a pure fluid set the column to 'ignore'."
        raise InputError("x1 belongs only in a table of bubble pressures", table.label, mend)
    if not possible:
        mend = "Densities need a pressure, or the header rho_liq or rho_vap; Z needs p or rho; p_bubble needs x1."
        raise InputError(f"the columns {', '.join(numbers)} give no property", table.label, mend)
    wanted = usual if entry.properties is None else [key for key in possible if key in entry.properties]
    if table.properties:
        wanted = [key for key in wanted if key in usual]
    if wanted == ["p"] and entry.properties is None and "run" not in table.extras:
        reading.notes.append(f"{table.label}: pressures with no density; if they are vapor pressures, head them 'ps'")
    elif entry.properties is None:
        used = {"T", "v", *wanted, *(key for property in wanted for key in _STATE.get(property, ()))}
        used |= {"rho"} if {"rho_liq", "rho_vap"} & used else set()
        if unused := [key for key in numbers if key not in used and not key.startswith("u(")]:
            reading.notes.append(f"{table.label}: {' and '.join(unused)} is not used")

    try:
        reasons = select_rows(table, entry.select, reading.molar_mass)
    except InputError as error:
        raise reading.error(("select", error.place), error.problem, error.mend) from None
    if beyond := [row for row in entry.exclude if row > len(numbers)]:
        problem = f"{table.label} has {len(numbers)} data rows, so no row {beyond[0]}"
        raise reading.error(("exclude",), problem, "Count data rows from 1, without the header.")
    reasons[[row - 1 for row in entry.exclude]] = "excluded in the config"

    frames = [_points(reading, table, name, property, phases, reasons) for property in wanted]
    # A dash in one of several columns is no point. A row without any value stays, once, with its reason.
    empty = numbers[wanted].isna().all(axis=1)
    if frames and empty.any():
        reading.notes.append(f"{table.label}: no value in {name_rows(np.flatnonzero(empty) + 1)}")
    return [frame[frame["value"].notna() | (empty & (index == 0))] for index, frame in enumerate(frames)]


def _unique(name: str, path: Path, taken: set[str]) -> str:
    candidates = (name, f"{path.parent.name}/{name}", *(f"{name}_{n}" for n in range(2, len(taken) + 2)))
    return next(candidate for candidate in candidates if candidate not in taken)


def _read_entry(reading: _Reading, path: Path, fluid_name: str, sources: list[Source]) -> list[pd.DataFrame]:
    entry = reading.entry
    content = read_bytes(path, limits.FILE_BYTES, entry.file)
    reading.shipped = shipped = find_shipped(content)
    if not shipped and any(Path(file).name == path.name for file in catalog()):
        reading.notes.append(
            f"{entry.file}: differs from the shipped table of that name, so the catalog is not applied"
        )
    tables, notes = parse_tables(content, entry.file, entry, fluid_name)
    reading.notes.extend(notes)
    if entry.properties and len(tables) > 1:
        tables = [table for table in tables if set(table.properties) & set(entry.properties)] or tables
    frames, offered = [], set()
    for table in tables:
        convert(table, entry.temperature_scale or (shipped.temperature_scale if shipped else None), reading.molar_mass)
        name = (entry.name or path.stem) + (f"_{table.part}" if len(tables) > 1 else "")
        name = _unique(name, path, {source.name for source in sources})
        if len(tables) > 1 and entry.exclude:
            mend = f"Pick one with 'sets': {', '.join(other.part for other in tables)}."
            raise reading.error(("exclude",), f"{entry.file} holds several sets, each with its own rows", mend)
        frames += _table_points(reading, table, name)
        offered.update(table.properties or _properties(table)[1])
        citation = entry.citation or table.citation or (shipped.reference if shipped else "")
        sources.append(Source(name, entry.file, hashlib.sha256(content).hexdigest(), citation, str(table.scale)))
    for property in entry.properties or ():
        if property not in offered:
            raise reading.error(
                ("properties",), f"{entry.file} gives no {quote(property)}", nearest(property, sorted(offered))
            )
    if entry.select and not any((frame["reason"] == "").any() for frame in frames):
        raise reading.error(("select",), f"no row of {entry.file} is left", "Check the ranges and values.")
    return frames


def _keys_of(entry: DataEntry, position: int, content: dict[str, Any]) -> Keys:
    """Where in the config an entry was written: at its position under ``data``, or else wherever its file is named."""
    found: list[Keys] = []
    pending: list[tuple[Keys, Any]] = [((), content)]
    for keys, value in pending:
        if isinstance(value, dict) and value.get("file") == entry.file:
            found.append(keys)
        elif isinstance(value, dict | list):
            items = value.items() if isinstance(value, dict) else enumerate(value)
            pending.extend(((*keys, key), item) for key, item in items if isinstance(item, dict | list))
    return ("data", position) if ("data", position) in found or not found else found[0]


def load_data(entries: Sequence[DataEntry], config: ConfigFile, molar_mass: float | None, fluid_name: str = "") -> Data:
    """The points of ``entries``. ``fluid_name`` picks the compound of a ThermoML record that holds several."""
    data, frames = Data(join_points([])), []
    for position, entry in enumerate(entries):
        reading = _Reading(entry, config, _keys_of(entry, position, config.content), molar_mass, data.notes)
        path = config.resolve(entry.file)
        if not os.path.exists(path):  # noqa: PTH110 (Path's raises on a name that is too long)
            raise reading.error(("file",), f"no such file, {entry.file!r}", missing_file_mend(path))
        if entry.name and any(source.name == entry.name for source in data.sources):
            raise reading.error(("name",), f"another set is already named {quote(entry.name)}", "Choose another name.")
        frames += _read_entry(reading, path, fluid_name, data.sources)
    return Data(join_points(frames), data.sources, list(dict.fromkeys(data.notes)))


def load_files(paths: Sequence[Path], molar_mass: float | None, fluid_name: str = "") -> Data:
    """The points of files for which there is no config."""
    sources: list[Source] = []
    notes: list[str] = []
    frames = []
    for path in map(Path, paths):
        reading = _Reading(DataEntry(file=str(path)), ConfigFile("", Path(), {}, str(path)), (), molar_mass, notes)
        frames += _read_entry(reading, path, fluid_name, sources)
    return Data(join_points(frames), sources, list(dict.fromkeys(notes)))
