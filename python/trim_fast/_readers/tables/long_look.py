"""Noticing a long table that was given without `long`."""

from itertools import combinations

from trim_fast._base.errors import InputError, option
from trim_fast._readers.matching import count_matches
from trim_fast._readers.tables.grid import Grid, TableSource
from trim_fast._readers.text import words


def refuse_long(grid: Grid, source: TableSource) -> None:
    """Stop if two columns of names cross, as samples and variables do in a long table."""
    height, width = grid.values.shape
    if grid.samples_in or not grid.columns or count_matches(source.names, grid.columns):
        return
    texts = ({grid.corner: grid.rows} if grid.corner and grid.rows else {}) | grid.annotations
    levels = {title: set(cells) for title, cells in texts.items()}
    repeating = [title for title in texts if 2 <= len(levels[title]) <= height / 2]
    for pair in combinations(repeating[:10], 2):
        crossed = len(set(zip(texts[pair[0]], texts[pair[1]], strict=True)))
        if crossed < 0.5 * max(height, len(levels[pair[0]]) * len(levels[pair[1]])):
            continue
        wanted = {title: count_matches(source.names, levels[title]) for title in pair}
        sample, variable = sorted(
            pair, key=lambda t: (wanted[t], bool(words.is_variable_name(words.key(t))))
        )
        useless = width == 1 and (wanted[variable] or source.options.samples_in is None)
        if useless or (wanted[variable] and source.options.duplicates == "error"):
            value = grid.columns[0] if width == 1 else "VALUE"
            other = "duplicates" if not useless else None if wanted[variable] else "samples_in"
            raise InputError(
                f"{grid.name} looks like a long table, with a row for each {sample!r} and "
                f"{variable!r}. Give {option('long')}: {sample},{variable},{value}."
                + (f" If it is not one, give {option(other)}." if other else "")
            )
