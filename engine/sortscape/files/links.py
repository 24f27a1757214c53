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
from sortscape.core.model import Model, check_model, header_of, offered, spelt_out, working_copy
from sortscape.core.scenario import Scenario
from sortscape.core.splitting import split_region
from sortscape.errors import InputError, SortscapeError
from sortscape.files.library import MODELS
from sortscape.files.model_file import bundled_models, load_model
from sortscape.files.scenario_file import LARGEST_SCENARIO_FILE, parse_scenario, scenario_text

KEYS = ("model", "hash", "scenario", "check")
#: The name of a model that is neither bundled nor stored.
PRIVATE = "private"
TOO_LARGE = "The scenario is too large for a link. Share it as a file, or save it in the library."

#: Proxies refuse addresses beyond 8 KB.
_LONGEST_TOKEN = 6000
#: It stands in place of a scenario that does not fit.
_TOO_LARGE_TOKEN = "too-large"
_HASH_LENGTH = 16
#: As zlib's window size, this leaves out the header and the checksum.
_RAW_DEFLATE = -15
_SPLIT_NAME = re.compile(r"(?P<source>.+)/(?P<region>[1-9]\d{0,3})/(?P<locations>[1-9]\d{0,6})")
_DAMAGED = (
    "This link is damaged: part of it is missing or was changed. Copy the whole link again, "
    "or ask its sender for a new one."
)


@dataclass(frozen=True)
class Link:
    """What an undamaged link says."""

    model_name: str
    #: The start of the model's fingerprint.
    fingerprint: str
    scenario: Scenario

    def fits(self, model: Model) -> bool:
        return model.fingerprint.startswith(self.fingerprint)

    def why_missing(self, namesake: Model | None) -> str:
        """Say why no model fits. `namesake` is the one that goes by the link's name now, if any."""
        if namesake is not None:
            return (
                f"The model {quoted(self.model_name)} has changed since this link was made: its "
                f"fingerprint began {self.fingerprint[:12]}, and now begins "
                f"{namesake.fingerprint[:12]}. The link's numbers cannot be reproduced without "
                "the earlier model file."
            )
        if self.model_name == PRIVATE:
            fate = "was never published here"
        else:
            fate = f"{quoted(self.model_name)} is not stored here"
        return (
            f"This link's model {fate}. Supply its file, whose fingerprint begins "
            f"{self.fingerprint[:12]}, or ask the link's sender to publish it."
        )


def make_link(model: Model, scenario: Scenario, address: str = "http://127.0.0.1:8501/") -> str:
    """Return a link that opens a scenario in the dashboard.

    The link holds the whole scenario, but only the name and the fingerprint of the model. Others
    can open it if the model is bundled or published, or if they have its file.

    Parameters
    ----------
    model : Model
        The model that the scenario is for.
    scenario : Scenario
        The scenario. The link also states every assumption that it leaves at its default.
    address : str, optional
        Where the dashboard runs. The default is that of `sortscape` on one's own computer.

    Returns
    -------
    str
        The link, which `open_link` takes too.

    Raises
    ------
    InputError
        If the scenario does not suit the model, or is too large for a link.

    Examples
    --------
    >>> model = sortscape.load_model("west-germany")
    >>> link = sortscape.make_link(model, sortscape.Scenario(subsidy={"Poor": 5}))
    >>> link.split("&")[0]
    'http://127.0.0.1:8501/?model=west-germany'
    """
    full_scenario = spelt_out(model, scenario)
    query = link_query(link_name(model, _known_models()), model, full_scenario)
    if not is_whole(query):
        raise InputError(TOO_LARGE)
    page = text(address, "The address", 1000).partition("?")[0]
    return f"{page}?{urlencode(query)}"


def open_link(link: str, model: Model | None = None) -> tuple[Model, Scenario]:
    """Return the model and the scenario of a link.

    Parameters
    ----------
    link : str
        A link from `make_link`, a briefing or the dashboard. Line breaks in it do no harm.
    model : Model, optional
        The link's model, or the one that it was split from. It is needed only if that model is
        neither bundled nor stored.

    Returns
    -------
    model : Model
        The model with the fingerprint that the link states.
    scenario : Scenario
        The link's scenario, with every assumption stated.

    Raises
    ------
    InputError
        If the link is damaged, or its model is missing or has changed.

    Examples
    --------
    >>> plan = sortscape.Scenario("My plan", subsidy={"Poor": 5})
    >>> link = sortscape.make_link(sortscape.load_model("west-germany"), plan)
    >>> model, scenario = sortscape.open_link(link)
    >>> model.name, scenario.name
    ('West Germany', 'My plan')
    """
    if not isinstance(link, str):
        raise InputError(f"{quoted(link)} is not a link. Pass the address as text.")
    opened = read_query(_query_of(link))
    if model is None:
        known = _known_models()
    else:
        check_model(model)
        name_before_split = opened.model_name.rsplit("/", 2)[0]
        known = {name_before_split: model, opened.model_name: model}
    for candidate in (*known.values(), *made_again(opened.model_name, known)):
        if opened.fits(candidate):
            return candidate, opened.scenario
    raise InputError(opened.why_missing(known.get(opened.model_name)))


def link_query(model_name: str, model: Model, scenario: Scenario) -> dict[str, str]:
    """Return the query of a link.

    A scenario that does not fit gives a link that says so, rather than one to other numbers.
    """
    packed = zlib.compress(scenario_text(scenario).encode(), level=9, wbits=_RAW_DEFLATE)
    token = base64.urlsafe_b64encode(packed).decode().rstrip("=")
    if len(token) > _LONGEST_TOKEN:
        token = _TOO_LARGE_TOKEN
    fingerprint = model.fingerprint[:_HASH_LENGTH]
    return {
        "model": model_name,
        "hash": fingerprint,
        "scenario": token,
        "check": _checksum(model_name, fingerprint, token),
    }


def is_whole(query: Mapping[str, str]) -> bool:
    """Return False if the scenario was too large for the query."""
    return query["scenario"] != _TOO_LARGE_TOKEN


def read_query(query: Mapping[str, str]) -> Link:
    """Return what a query says, or raise `InputError` if it is damaged."""
    model_name = query.get("model", "")
    fingerprint = query.get("hash", "")
    token = query.get("scenario", "")
    intact = query.get("check", "") == _checksum(model_name, fingerprint, token)
    if not intact or len(fingerprint) < _HASH_LENGTH:
        raise InputError(_DAMAGED)
    if not is_whole(query):
        raise InputError(TOO_LARGE)
    try:
        packed = base64.urlsafe_b64decode(token + "==")
        content = zlib.decompressobj(_RAW_DEFLATE).decompress(packed, LARGEST_SCENARIO_FILE + 1)
    except (binascii.Error, zlib.error, ValueError):
        raise InputError(_DAMAGED) from None
    return Link(model_name, fingerprint, parse_scenario(content, "The link's scenario"))


def link_name(model: Model, known: Mapping[str, Model]) -> str:
    """Return the name by which a link can find the model among the `known` ones, or `PRIVATE`."""
    names: dict[str, str] = {}
    for name, candidate in known.items():
        names.setdefault(candidate.fingerprint, name)
    if model.fingerprint in names:
        return names[model.fingerprint]
    split = header_of(model).split
    if split and split.fingerprint in names:
        name = f"{names[split.fingerprint]}/{split.region}/{split.locations}"
        # The file may have been edited since, which only making it again can show.
        if any(remade.fingerprint == model.fingerprint for remade in made_again(name, known)):
            return name
    return PRIVATE


def made_again(name: str, known: Mapping[str, Model]) -> list[Model]:
    """Return a list with the split model that goes by this name, or an empty one."""
    parts = _SPLIT_NAME.fullmatch(name)
    if not parts or parts["source"] not in known:
        return []
    split = _split(known[parts["source"]], int(parts["region"]), int(parts["locations"]))
    return [] if split is None else [split]


@lru_cache(maxsize=8)
def _split(source: Model, region: int, locations: int) -> Model | None:
    """Return the model with locations split off a region, which counts from 1, if it can be."""
    # Splitting solves the baseline, which the library's many models must not each keep.
    model = working_copy(source)
    places = offered(model, HasPlaces)
    if places is None or region > len(places.regions.keys):
        return None
    try:
        return split_region(model, str(places.regions.keys[region - 1]), locations)
    except SortscapeError:
        return None


def _checksum(*parts: str) -> str:
    content = " ".join(parts).encode(errors="replace")
    return f"{zlib.crc32(content):08x}"


def _query_of(link: str) -> dict[str, str]:
    unbroken = "".join(link.split())  # mail programs break long lines
    try:
        query = urlsplit(unbroken).query
    except ValueError:
        query = ""
    return dict(parse_qsl(query))


@cache
def _bundled() -> tuple[tuple[str, Model], ...]:
    return tuple((name, load_model(name)) for name in bundled_models())


def _known_models() -> dict[str, Model]:
    return dict(_bundled()) | MODELS.items()
