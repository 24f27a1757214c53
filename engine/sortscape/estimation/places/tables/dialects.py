"""The habits of single offices, undone so that every table has its places in rows."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from sortscape.estimation.places.tables import vocabulary as known
from sortscape.estimation.places.tables.figures import EMPTY, WORD, Cells, kinds_of, texts_of
from sortscape.estimation.places.tables.headings import as_period, plain, role_in, wording_of
from sortscape.estimation.places.tables.layout import Block

_FLAT_FILE = re.compile(
    r"(\d+)_(variable_attribute|auspraegung|variable|merkmal)_(code|label)", re.IGNORECASE
)
#: The US Census Bureau joins the parts of a heading by this.
_CENSUS_JOINT = "!!"


def in_common_form(block: Block) -> Block:
    """Return the table with a column for each dimension, and its places in rows."""
    block = _with_named_dimensions(_with_split_keys(block))
    block = _with_filled_labels(block)
    if _has_places_across(block):
        block = _transposed(block)
    return _with_county_codes(_with_split_headings(block))


def _replace_columns(block: Block, new: Mapping[int, Sequence[tuple[str, Cells]]]) -> Block:
    """Put any number of columns, each with its heading, in the place of some."""
    headers = []
    cells = []
    kinds = []
    for column in block.columns:
        if column not in new:
            headers.append(block.header[:, [column]])
            cells.append(block.cells[:, [column]])
            kinds.append(block.kinds[:, [column]])
        for heading, values in new.get(column, ()):
            headers.append(np.full((len(block.header), 1), heading, object))
            cells.append(values[:, None])
            kinds.append(kinds_of(values[:, None]))
    return replace(block, header=np.hstack(headers), cells=np.hstack(cells), kinds=np.hstack(kinds))


def _with_split_keys(block: Block) -> Block:
    r"""Split Eurostat's first column, which is headed like "freq,unit,geo\TIME_PERIOD"."""
    for column in block.columns:
        keys, backslash, _ = block.heading(column).partition("\\")
        if backslash:
            names = keys.split(",")
            padding = [""] * len(names)
            padded = [text.split(",") + padding for text in texts_of(block.cells[:, column])]
            split = np.array([values[: len(names)] for values in padded], object)
            return _replace_columns(block, {column: list(zip(names, split.T, strict=True))})
    return block


def _with_named_dimensions(block: Block) -> Block:
    """Head each dimension of a GENESIS flat file by its name, which has a column of its own."""
    found = {}
    for column in block.columns:
        if match := _FLAT_FILE.fullmatch(block.heading(column)):
            is_value = match[2].casefold() in ("variable_attribute", "auspraegung")
            found[match[1], is_value, match[3].casefold()] = column
    if not found:
        return block
    header = block.header.copy()
    for (number, is_value, form), column in found.items():
        title_column = found.get((number, False, "label"))
        if is_value and title_column is not None:
            title = Counter(block.cells[:, title_column]).most_common(1)[0][0]
            header[:, column] = f"{title} code" if form == "code" else title
    for column in block.columns:  # such as BEVSTD__Bevoelkerungsstand__Anzahl
        header[-1, column] = re.sub(r"^[A-Z0-9]+__", "", header[-1, column]).replace("__", " ")
    dropped = {column: () for (_, is_value, _), column in found.items() if not is_value}
    return _replace_columns(replace(block, header=header), dropped)


def _with_filled_labels(block: Block) -> Block:
    """Repeat a label in the rows below, where a table prints it only once for a group of rows."""
    empty = block.kinds == EMPTY
    if not empty[:, 0].any():
        return block
    numeric = block.holds_numbers
    full_labels = [
        column
        for column in block.columns
        if not empty[:, column].any()
        and (not numeric[column] or known.TIME.fullmatch(block.label(column)))
    ]
    cells = block.cells
    kinds = block.kinds
    for column in range(max(full_labels, default=0)):
        is_figure = role_in([block.label(column)]) and numeric[column]
        if empty[:, column].mean() >= 0.5 and not empty[0, column] and not is_figure:
            rows = np.arange(len(cells))
            last_filled = np.maximum.accumulate(np.where(empty[:, column], 0, rows))
            cells = cells.copy()
            kinds = kinds.copy()
            cells[:, column] = cells[last_filled, column]
            kinds[:, column] = kinds[last_filled, column]
    return replace(block, cells=cells, kinds=kinds)


def _label_columns(block: Block) -> list[int]:
    """Return the columns in front of the figures."""
    numeric = block.holds_numbers
    for column in block.columns:
        if numeric[column] and not known.TIME.search(block.label(column)):
            return list(range(column))
    return []


def _has_places_across(block: Block) -> bool:
    labels = _label_columns(block)
    if not labels or not len(block.header):
        return False
    if block.label(0) == "label grouping":
        return True
    across = block.header[:, len(labels) :]
    varied_rows = [
        row
        for row, texts in enumerate(across)
        if len({text for text in texts if text and not as_period(text)}) > 1
    ]
    for row in varied_rows:
        corners = [plain(" ".join(texts)) for texts in block.header[row:, labels]]
        lower = " ".join(corners[1:])
        if re.match("geo", corners[0]) and lower.strip() and not known.PLACE.search(lower):
            return True
    roles_across = {role_in([wording_of(text)]) for text in across.ravel()} - {None}
    # GENESIS puts a date and a code in front of the names.
    has_names_further_right = (block.kinds[:, len(labels) :] == WORD).all(axis=0).any()
    if not varied_rows or len(roles_across) > 1 or has_names_further_right:
        return False
    return all(_holds_no_places(block.cells[:, column]) for column in labels) and any(
        _roles_named(block.cells[:, column]) or not roles_across for column in labels
    )


def _roles_named(column: Cells) -> set[str | None]:
    return {role_in([wording_of(text)]) for text in list(set(texts_of(column)))[:200]} - {None}


def _holds_no_places(column: Cells) -> bool:
    distinct = set(texts_of(column))
    return len(distinct) == 1 or len(_roles_named(column)) > 1 or all(map(as_period, distinct))


def _transposed(block: Block) -> Block:
    labels = _label_columns(block)
    figures = [column for column in block.columns[len(labels) :] if block.holds_numbers[column]]
    split = _with_split_headings(block).header
    corners = [" ".join(dict.fromkeys(texts)).strip() for texts in split[:, labels]]
    if block.label(0) == "label grouping" or len(corners) == 1:
        corners = ["Geography", *[""] * (len(split) - 1)]
    else:  # the lowest corners head the row labels
        corners = [text if plain(text).startswith("geo") else "" for text in corners]

    sections = np.full(len(block.cells), "", object)
    for row, lines in block.interruptions.items():
        sections[row:] = lines[-1]
    row_labels = [sections, *(texts_of(block.cells[:, column]) for column in labels)]
    header = np.full((len(row_labels), len(corners) + len(block.cells)), "", object)
    header[-1, : len(corners)] = corners
    header[:, len(corners) :] = row_labels
    cells = np.hstack([split[:, figures].T, block.cells[:, figures].T])
    # The corner is kept among the titles, since it shows the office.
    titles = (*block.titles, block.heading(0))
    return Block(header, cells, kinds_of(cells), titles, block.footnotes)


def _with_split_headings(block: Block) -> Block:
    """Give each part of a heading such as "Estimate!!Total!!Male" a row of its own."""
    if not any(_CENSUS_JOINT in text for text in block.header.ravel()):
        return block
    parts = [
        _CENSUS_JOINT.join(block.parts(column)).split(_CENSUS_JOINT) for column in block.columns
    ]
    header = np.full((max(map(len, parts)), len(parts)), "", object)
    for column, own in enumerate(parts):
        header[: len(own), column] = [part.strip() for part in own]
    return replace(block, header=header)


def _with_county_codes(block: Block) -> Block:
    """Join the two columns in which the US population estimates have a county's code."""
    labels = [block.label(column) for column in block.columns]
    if not {"sumlev", "state"} <= set(labels):
        return block
    codes = [text.zfill(2) for text in texts_of(block.cells[:, labels.index("state")])]
    if "county" in labels:
        counties = texts_of(block.cells[:, labels.index("county")])
        codes = [state + county.zfill(3) for state, county in zip(codes, counties, strict=True)]
    return _replace_columns(block, {labels.index("sumlev"): [("code", np.array(codes, object))]})
