"""Matching the names that a user asks for to the names in the data."""

import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from trim_fast._base.errors import InputError, listing


@dataclass
class NameMatch:
    """Which variable each wanted name stands for, and which names stand for none."""

    found: dict[str, str]
    missing: list[str]
    notes: list[str]
    warnings: list[str]


def fold(name: str) -> str:
    """The name without its case and spaces."""
    return unicodedata.normalize("NFC", "".join(name.split())).casefold()


def match_names(wanted: Iterable[str], variables: Sequence[str], *, what: str) -> NameMatch:
    """Match exactly, then apart from case and spaces where that leaves no doubt."""
    names = list(dict.fromkeys(wanted))
    exact = set(variables)
    offered = Counter(map(fold, variables))
    only = {fold(name): name for name in variables}
    found, missing, loose, doubtful = {}, [], [], []
    for name in names:
        key = fold(name)
        if name in exact:
            found[name] = name
        elif offered[key] == 1:
            found[name] = only[key]
            loose.append(f"{name} = {only[key]}")
        else:
            missing.append(name)
            if offered[key]:
                doubtful.append(name)

    match = NameMatch(found, missing, [], [])
    if loose:
        match.notes.append(
            f"Matched {len(loose):,} of the names in {what} apart from case or spaces: "
            f"{listing(loose, 4)}."
        )
    if shared := [name for name, count in Counter(found.values()).items() if count > 1]:
        match.warnings.append(
            f"Several spellings in {what} were taken as one variable: {listing(shared)}. "
            "If they stand for different things, rename them."
        )
    if missing or not found:
        used = set(found.values())
        others = [name for name in variables if name not in used] or variables
        message = (
            f"{len(found):,} of the {len(names):,} names in {what} are in the data. "
            f"Not found: {listing(missing, 5)}. The data has {listing(others, 5)}."
        )
        if doubtful:
            message += f" Ignoring case and spaces is ambiguous for {listing(doubtful, 5)}."
        if not found:
            raise InputError(f"{message} Use the same kind of identifier in both.")
        match.warnings.append(message)
    return match
