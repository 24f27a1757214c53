"""Links that hold a model's identity and a whole scenario.

The query has `model` (its name), `hash` (the start of its fingerprint), `scenario` (the scenario
file, deflated, in URL-safe Base64) and `check` (a CRC-32 of the three). A split model goes by
"NAME/REGION/LOCATIONS", from which it is made again.
"""

import base64
import binascii
import re
import zlib
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, lru_cache
from urllib.parse import parse_qsl, urlencode, urlsplit

from sortscape.core.abilities import HasPlaces
from sortscape.core.fields import quoted, text
from sortscape.core.model import (
    Model,
    check_model,
    header_of,
    offered,
    required,
    spelt_out,
    working_copy,
)
from sortscape.core.scenario import Scenario
from sortscape.core.splitting import split_region
from sortscape.errors import InputError, SortscapeError
from sortscape.files.library import MODELS
from sortscape.files.model_file import bundled_models, load_model
from sortscape.files.scenario_file import LARGEST_SCENARIO_FILE, parse_scenario, scenario_text

KEYS = ("model", "hash", "scenario", "check")
#: The name of a model that is neither bundled nor stored.
PRIVATE = "private"
#: Proxies refuse addresses beyond 8 KB.
LONGEST_SCENARIO = 6000
_TOO_LARGE = "too-large"
TOO_LARGE = "The scenario is too large for a link. Share it as a file, or save it in the library."


@dataclass(frozen=True)
class Link:
    model_name: str
    fingerprint: str
    scenario: Scenario

    def fits(self, model: Model) -> bool:
        return model.fingerprint.startswith(self.fingerprint)

    def why_missing(self, namesake: Model | None) -> str:
        """`namesake` is the model that goes by the link's name now, if any."""
        if namesake is not None:
            return (
                f"The model {quoted(self.model_name)} has changed since this link was made: its "
                f"fingerprint began {self.fingerprint[:12]}, and now begins "
                f"{namesake.fingerprint[:12]}. The link's numbers cannot be reproduced without "
                "the earlier model file."
            )
        fate = "was never published here" if self.model_name == PRIVATE else "is not stored here"
        name = "" if self.model_name == PRIVATE else f" {quoted(self.model_name)}"
        return (
            f"This link's model{name} {fate}. Supply its file, whose fingerprint begins "
            f"{self.fingerprint[:12]}, or ask the link's sender to publish it."
        )


def _check(*parts: str) -> str:
    return f"{zlib.crc32(' '.join(parts).encode(errors='replace')):08x}"


def link_query(model_name: str, model: Model, scenario: Scenario) -> dict[str, str]:
    """A scenario that does not fit gives a link that says so, rather than one to other numbers."""
    packed = zlib.compress(scenario_text(scenario).encode(), 9, wbits=-15)
    token = base64.urlsafe_b64encode(packed).decode().rstrip("=")
    parts = (
        model_name,
        model.fingerprint[:16],
        _TOO_LARGE if len(token) > LONGEST_SCENARIO else token,
    )
    return dict(zip(KEYS, (*parts, _check(*parts)), strict=True))


def is_whole(query: Mapping[str, str]) -> bool:
    return query["scenario"] != _TOO_LARGE


def read_query(query: Mapping[str, str]) -> Link:
    damaged = InputError(
        "This link is damaged: part of it is missing or was changed. Copy the whole link again, "
        "or ask its sender for a new one."
    )
    name, fingerprint, token, check = (query.get(key, "") for key in KEYS)
    if check != _check(name, fingerprint, token) or len(fingerprint) < 16:
        raise damaged
    if not is_whole(query):
        raise InputError(TOO_LARGE)
    try:
        packed = base64.urlsafe_b64decode(token + "==")
        content = zlib.decompressobj(-15).decompress(packed, LARGEST_SCENARIO_FILE + 1)
    except (binascii.Error, zlib.error, ValueError):
        raise damaged from None
    return Link(name, fingerprint, parse_scenario(content, "The link's scenario"))


def link_name(model: Model, known: Mapping[str, Model]) -> str:
    names = {each.fingerprint: name for name, each in reversed(list(known.items()))}
    split = header_of(model).split
    if model.fingerprint not in names and split and split.fingerprint in names:
        name = f"{names[split.fingerprint]}/{split.region}/{split.locations}"
        # The file may have been edited since, which only making it again can show.
        if any(each.fingerprint == model.fingerprint for each in made_again(name, known)):
            return name
    return names.get(model.fingerprint, PRIVATE)


def made_again(name: str, known: Mapping[str, Model]) -> list[Model]:
    """The split model that goes by this name, if there is one."""
    parts = re.fullmatch(r"(.+)/([1-9]\d{0,3})/([1-9]\d{0,6})", name)
    if not parts or parts[1] not in known:
        return []
    return _split(working_copy(known[parts[1]]), int(parts[2]), int(parts[3]))


@lru_cache(maxsize=8)
def _split(model: Model, region: int, locations: int) -> list[Model]:
    keys = required(model, HasPlaces).regions.keys if offered(model, HasPlaces) else ()
    try:
        return [split_region(model, str(key), locations) for key in keys[region - 1 : region]]
    except SortscapeError:
        return []


@cache
def _bundled() -> tuple[tuple[str, Model], ...]:
    return tuple((name, load_model(name)) for name in bundled_models())


def _known_models() -> dict[str, Model]:
    return dict(_bundled()) | MODELS.items()


def make_link(model: Model, scenario: Scenario, address: str = "http://127.0.0.1:8501/") -> str:
    """A link that opens the scenario in the dashboard at `address`."""
    whole = spelt_out(model, scenario)
    query = link_query(link_name(model, _known_models()), model, whole)
    if not is_whole(query):
        raise InputError(TOO_LARGE)
    return f"{text(address, 'The address', 1000).partition('?')[0]}?{urlencode(query)}"


def open_link(link: str, model: Model | None = None) -> tuple[Model, Scenario]:
    """The link's model and scenario. Pass the `model` if it is neither bundled nor stored."""
    if not isinstance(link, str):
        raise InputError(f"{quoted(link)} is not a link. Pass the address as text.")
    try:
        query = urlsplit("".join(link.split())).query  # mail programs break long lines
    except ValueError:
        query = ""
    found = read_query(dict(parse_qsl(query)))
    if model is not None:
        check_model(model)
    source = found.model_name.rsplit("/", 2)[0]  # of a split model
    known = _known_models() if model is None else {source: model, found.model_name: model}
    for each in (*known.values(), *made_again(found.model_name, known)):
        if found.fits(each):
            return each, found.scenario
    raise InputError(found.why_missing(known.get(found.model_name)))
