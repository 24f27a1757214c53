"""Ids that are written in one way up to some date, and in another way after it."""

from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from sortscape.estimation.data.spells import SpellRows
from sortscape.files.tables.cells import Ids
from sortscape.numerics.arrays import Array, Integers, Mask

_PREFIX = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz'#_-:./ "
_SEPARATORS = r"[.,]0+$|[-./ _]"
_SAMPLED_LABELS = 5000
#: So many ids with two spellings are no accident.
_FEWEST_TWINS = 3
#: A form belongs to a time if this share of the rows have their month's usual one.
_BY_TIME = 0.95


class _Numbered(NamedTuple):
    """Ids without their prefix, zeros in front and separators. The arrays are by label."""

    #: Labels with the same code here are twins.
    number: Integers
    #: Whether the label has a twin.
    is_twin: Mask

    def of_rows(self, ids: Ids) -> Integers:
        numbers: Integers = np.append(self.number, -1)[ids.codes]
        return numbers


def unify_ids(rows: SpellRows) -> None:
    """Give one code to ids that only change their form, and warn of those that may."""
    ids = {"worker": rows.worker, "firm": rows.firm}
    if rows.location is not None:
        ids["location"] = rows.location
    numbered = {role: _numbered(role_ids.labels) for role, role_ids in ids.items()}
    for role, own in numbered.items():
        if own is None:
            continue
        partner_role = "worker" if role == "firm" else "firm"
        partner = ids[partner_role].codes
        if partner_numbers := numbered[partner_role]:
            partner = partner_numbers.of_rows(ids[partner_role])
        setattr(rows, role, _unified(role, ids[role], own, partner, rows))


def _numbered(labels: pa.Array) -> _Numbered | None:
    """Return the labels' numbers, or None if hardly any two have the same."""
    if not pa.types.is_string(labels.type) or len(labels) < 2 * _FEWEST_TWINS:
        return None
    bare = pc.ascii_ltrim(labels, _PREFIX + "0")
    some = bare.take(np.arange(0, len(bare), 1 + len(bare) // _SAMPLED_LABELS))
    if pc.any(pc.match_substring_regex(some, _SEPARATORS)).as_py():
        bare = pc.replace_substring_regex(bare, _SEPARATORS, "")
    # A name has no number, and stays as it is.
    is_name = pc.invert(pc.ascii_is_decimal(pc.utf8_slice_codeunits(bare, 0, 1)))
    bare = pc.if_else(is_name, labels, bare)
    number = pc.dictionary_encode(bare).indices.to_numpy()
    label_counts = np.bincount(number)
    if (label_counts > 1).sum() < _FEWEST_TWINS:
        return None
    return _Numbered(number, label_counts[number] > 1)


def _unified(role: str, ids: Ids, numbered: _Numbered, partner: Integers, rows: SpellRows) -> Ids:
    """Return the ids, with twins merged if that is safe. `partner` is the firm or the worker."""
    twin_rows = np.flatnonzero(np.append(numbered.is_twin, False)[ids.codes])
    code = ids.codes[twin_rows]
    twin_count = np.unique(numbered.number[numbered.is_twin]).size
    prefix, form = _forms(ids.labels)
    labels = pd.DataFrame({"number": numbered.number, "prefix": prefix, "form": form})
    labels = labels[numbered.is_twin]
    if labels.duplicated(keep=False).mean() > 0.5:
        return ids  # 1-23 and 12-3 have the same form, and are different ids.
    keeps_prefix = len(labels.drop_duplicates(["number", "prefix"])) == twin_count

    follows_time = rows.start is not None and _follows_time(form[code], rows.start[twin_rows])
    if follows_time and not keeps_prefix:
        # A1 and B1 are the same only if their workers, or their firms, are the same too.
        pairs = pd.DataFrame({"code": code, "partner": partner[twin_rows]}).drop_duplicates()
        pairs["code"] = numbered.number[pairs["code"]]
        follows_time = pairs["code"][pairs.duplicated()].nunique() > 0.5 * twin_count
    if not follows_time:
        if keeps_prefix:
            rows.warnings.append(
                f"{twin_count:,} {role} ids are written in two ways, such as with and without "
                f"zeros in front, and each way counts as another {role}. If they are the same, "
                "write them alike."
            )
        return ids

    rows.warnings.append(
        f"The {role} ids change their form over time, in their zeros, prefix or punctuation. "
        f"For {twin_count:,} of them, the different forms were taken to be the same {role}."
    )
    # The longest form stands for the others.
    longest_first = np.argsort(-pc.utf8_length(ids.labels).to_numpy(), kind="stable")
    _, first = np.unique(numbered.number[longest_first], return_index=True)
    kept_labels, new_code = np.unique(longest_first[first][numbered.number], return_inverse=True)
    codes = np.append(new_code, -1).astype(np.int32)[ids.codes]
    if role == "firm" and rows.location is not None:
        _share_locations(rows.location.codes, codes, twin_rows)
    return Ids(codes, ids.labels.take(kept_labels))


def _forms(labels: pa.Array) -> tuple[Integers, Integers]:
    """Return a code for each label's prefix, and one for all that it has besides its number."""
    prefix = pc.replace_substring_regex(labels, r"\d.*", "")
    form = pc.replace_substring_regex(labels, r"^(\D*0?)0*", r"\1|")
    form = pc.replace_substring_regex(form, r"(\|.*?)\d+", r"\1")
    form = pc.replace_substring_regex(form, r"([^|\d])\d+", r"\1")
    # Zeros in front fill an id to a width, which is a part of its form.
    width = pc.if_else(pc.match_substring(form, "0|"), pc.utf8_length(labels), 0)
    form = pc.binary_join_element_wise(form, width.cast(pa.string()), " ")
    return (
        pc.dictionary_encode(prefix).indices.to_numpy(),
        pc.dictionary_encode(form).indices.to_numpy(),
    )


def _follows_time(form: Integers, start: Array) -> bool:
    """Return whether the rows of each month have one form."""
    dated = np.isfinite(start)
    month = start[dated].astype("int64").astype("M8[D]").astype("M8[M]").astype("int64")
    counts = pd.DataFrame({"month": month, "form": form[dated]}).value_counts()
    by_month = counts.groupby(level="month")
    # The first row of a month proves nothing.
    telling = counts.sum() - by_month.ngroups
    agreeing = by_month.max().sum() - by_month.ngroups
    return bool(telling >= _FEWEST_TWINS and agreeing >= _BY_TIME * telling)


def _share_locations(location: Integers, firm: Integers, twin_rows: Integers) -> None:
    """Fill in the locations that a table of firms gave for only one form of their ids."""
    located = twin_rows[location[twin_rows] >= 0]
    unlocated = twin_rows[location[twin_rows] < 0]
    by_firm = np.full(firm.max() + 1, -1)
    by_firm[firm[located]] = location[located]
    location[unlocated] = by_firm[firm[unlocated]]
