"""What every model file says about itself, whatever its family."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from sortscape.core.draws import Draws
from sortscape.core.fields import LONGEST_TEXT, Bounds, Fields, text
from sortscape.core.places import Split, read_split
from sortscape.errors import InputError

FORMAT = 1
MOST_NOTES = 50
HEADER_FIELDS = (
    "format",
    "family",
    "name",
    "provenance",
    "units",
    "targets",
    "draws",
    "split_from",
)
KINDS = {
    "estimated": "estimated from microdata",
    "calibrated": "calibrated to published figures, not estimated from microdata",
    "illustrative": "illustrative, so its numbers are not evidence about any place",
}
PARAMETER_ORIGINS = ("published", "estimated", "fitted", "assumed")
TARGET_ORIGINS = ("published", "data", "assumed")
PER_YEAR = {"day": 365.0, "week": 365 / 7, "month": 12.0, "quarter": 4.0, "year": 1.0}
_SYMBOLS = {"EUR": "€", "GBP": "£", "USD": "$"}


@dataclass(frozen=True)
class Units:
    time: str
    currency: str
    #: More decimals for amounts, where the unit is so large that cents would hide effects.
    extra_decimals: int = field(default=0, compare=False)

    def for_wage(self, wage: float, fewer: bool = False) -> "Units":
        """Return the units with decimals that suit a wage. With `fewer`, cents may be dropped."""
        fewest = -2 if fewer else 0
        return replace(self, extra_decimals=max(fewest, round(math.log10(100 / wage))))

    @property
    def symbol(self) -> str:
        return _SYMBOLS.get(self.currency, self.currency)

    @property
    def flow(self) -> str:
        """The unit of a wage or a rent, such as "€ a day"."""
        return f"{self.symbol} a {self.time}"

    @property
    def per_year(self) -> float:
        return PER_YEAR[self.time]


@dataclass(frozen=True)
class Origin:
    """Where one parameter's value comes from."""

    parameter: str
    origin: str
    note: str


@dataclass(frozen=True)
class Provenance:
    kind: str
    source: str
    period: tuple[int, int] | None = None
    notes: tuple[str, ...] = ()
    parameters: tuple[Origin, ...] = ()
    #: Doubts about the model itself, which go with every result.
    warnings: tuple[str, ...] = ()
    #: Why targets are missed. They go with the fit table.
    fit_notes: tuple[str, ...] = ()

    @property
    def meaning(self) -> str:
        return KINDS[self.kind]


@dataclass(frozen=True)
class Target:
    """A moment should lie between `low` and `high`; `value` is the figure aimed at, if any."""

    moment: str
    origin: str
    value: float | None
    low: float | None
    high: float | None
    #: It was no aim of the fit, and so tests the model.
    held_out: bool


@dataclass(frozen=True)
class Header:
    name: str
    provenance: Provenance
    units: Units
    targets: tuple[Target, ...]
    split: Split | None
    draws: Draws | None = None


def data_target(moment: str, value: float, room: float | None = None) -> dict[str, Any]:
    """Return a target for an estimate's file, which may be missed by `room` or else a tenth."""
    if room is None:
        room = value / 10
    ends = {"value": value, "low": value - room, "high": value + room}
    return {"moment": moment, "origin": "data"} | {name: float(end) for name, end in ends.items()}


def stated_origins(origins: Mapping[str, tuple[str, str]]) -> dict[str, dict[str, str]]:
    """Return `provenance.parameters`, from each parameter's origin and note."""
    return {name: {"origin": origin, "note": note} for name, (origin, note) in origins.items()}


def check_format(fields: Fields) -> None:
    if "format" not in fields:
        raise InputError(f"format is missing. Add it, with the value {FORMAT}.")
    version = fields.number("format")
    if version > FORMAT:
        raise InputError(
            f"format is {version:g}, but this Sortscape reads up to format {FORMAT}. "
            "Upgrade Sortscape to open the file."
        )
    if version != FORMAT:
        raise InputError(f"format is {version:g}. Set it to {FORMAT}.")


def read_header(fields: Fields, parameters: Collection[str], moments: Collection[str]) -> Header:
    """Read the header. `parameters` and `moments` are the names that the family knows."""
    units = fields.table("units").allow(["time", "currency"])
    targets = fields.entries("targets", 500) if "targets" in fields else []
    return Header(
        name=fields.text("name"),
        provenance=_read_provenance(fields.table("provenance"), parameters),
        units=Units(units.choice("time", PER_YEAR), units.text("currency", 12)),
        targets=tuple(_read_target(Fields(entry, where), moments) for entry, where in targets),
        split=read_split(fields),
    )


def _read_provenance(fields: Fields, parameters: Collection[str]) -> Provenance:
    fields.allow(["kind", "source", "period", "notes", "parameters", "warnings", "fit_notes"])
    period = None
    if "period" in fields:
        first, last = fields.array("period", [(2, "first and last year")], Bounds(0, 9999))
        period = int(first), int(last)

    def texts(key: str) -> tuple[str, ...]:
        entries = fields.entries(key, MOST_NOTES) if key in fields else []
        return tuple(text(entry, where, LONGEST_TEXT) for entry, where in entries)

    origins = []
    if "parameters" in fields:
        listed = fields.table("parameters").allow(parameters)
        for name in parameters:
            if name not in listed:
                continue
            entry = listed.table(name).allow(["origin", "note"])
            note = entry.text("note", LONGEST_TEXT) if "note" in entry else ""
            origins.append(Origin(name, entry.choice("origin", PARAMETER_ORIGINS), note))
    return Provenance(
        kind=fields.choice("kind", KINDS),
        source=fields.text("source", LONGEST_TEXT),
        period=period,
        notes=texts("notes"),
        parameters=tuple(origins),
        warnings=texts("warnings"),
        fit_notes=texts("fit_notes"),
    )


def _read_target(fields: Fields, moments: Collection[str]) -> Target:
    fields.allow(["moment", "origin", "value", "low", "high", "use"])

    def optional(key: str) -> float | None:
        return fields.number(key) if key in fields else None

    value = optional("value")
    low = optional("low")
    high = optional("high")
    if low is None and high is None:
        raise InputError(f"{fields.where('low')} and high are both missing. Add at least one.")
    if low is not None and high is not None and low > high:
        raise InputError(f"{fields.where('low')} is above high. Swap them.")
    return Target(
        moment=fields.choice("moment", moments),
        origin=fields.choice("origin", TARGET_ORIGINS),
        value=value,
        low=low,
        high=high,
        held_out="use" in fields and fields.choice("use", ("fit", "test")) == "test",
    )
