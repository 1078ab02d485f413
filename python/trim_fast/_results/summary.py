"""Says in plain words what a run found. The terminal and the report share these sentences."""

from collections.abc import Mapping

import pandas as pd

from trim_fast._base.errors import listing
from trim_fast._base.text import aligned, printable, shortened
from trim_fast._methods.columns import BYSTANDER, CURVE, FACTORS, Q, S
from trim_fast._results.doubts import GROUPS_AGREE, doubts_of
from trim_fast._results.factors import factor_lines, rival_factors
from trim_fast._results.files import Record, method_of
from trim_fast._results.pools import as_shown, edge_names
from trim_fast._results.regulators import has_second_table, regulator_table

# The notes tell of these.
_DESIGN = (
    "adjust",
    "hidden_factors",
    "groups",
    "coordinates",
    "conditions",
    "counts",
    "pool",
    "subset",
)
_BEST_SHOWN = 10
_DOUBTED_SHOWN = 5
_CARRIED_SHOWN = 3
_LONGEST_NAME, _LONGEST_LINE = 32, 160


def stages(record: Record) -> list[tuple[str, int]]:
    """What each stage asks, and how many triples remain after it."""
    method, fdr = method_of(record), record["settings"]["fdr"]
    idle = method.former_steps if "doubts" in record else ()
    steps = {"tested": "tested"} | {
        key: asks for key, asks in method.steps.items() if key not in idle
    }
    if fdr is not None and "low_q" not in steps:
        steps["hits"] = f"q <= {fdr:g}"
    return [(label, record["counts"][key]) for key, label in steps.items()]


def _headline(record: Record) -> list[str]:
    """Leads with the hits that survive correction, as chance may explain the others."""
    counts, advice = record["counts"], method_of(record).wording.advice
    hits, sure = counts["hits"], counts["hits_with_low_q"]
    unit = "tests of a triple at a lag" if record["settings"].get("lags") else "tested triples"
    if (settings := method_of(record).settings).pool:
        unit = f"tests of a Z on a {settings.subject}" + " at a lag" * bool(settings.lags)
    among, level = f"among {counts['tested']:,} {unit}", f"q <= {record['low_q']:g}"
    if not hits:
        rows = stages(record)
        last = next(number for number, (_, count) in enumerate(rows) if count == 0)
        removed = f"the stage '{rows[last][0]}' removed the last {rows[last - 1][1]:,}"
        return [f"No hits {among}: {removed}.", *filter(None, [_near_miss(record), advice.strip()])]
    if not sure:
        least = record["smallest_q"]  # may be that of a triple which a later stage removed
        smallest = f" (the smallest q is {least:.2g})" * (least > record["low_q"])
        return [
            f"No hit {among} keeps {level} after correction for the number of tests.",
            f"The {_counted(hits, 'hit')} without that correction may be chance{smallest}: "
            f"read them as leads, not findings.{advice}",
        ]
    corrected = f"{level} after correction for the number of tests"
    if not (doubted := sum(record.get("doubts", {}).values())):
        sentences = [f"{_counted(sure, 'hit')} {among} {_verb('keep', sure)} {corrected}."]
    elif own := sure - doubted:
        sentences = [
            f"{_counted(own, 'hit')} {among} {'has' if own == 1 else 'have'} no doubt, and "
            f"{_verb('keep', own)} {corrected}.",
            *_doubt_sentences(record, "more"),
        ]
    else:
        sentences = [
            f"No hit {among} is free of doubt: something else could explain each of those with "
            f"{corrected}.",
            *_doubt_sentences(record, "of them"),
        ]
    others = f"With a larger q, and so only leads: {_counted(hits - sure, 'further hit')}."
    return sentences + [others] * (hits > sure)


def _near_miss(record: Record) -> str:
    """For a run without a hit. Empty if some q is small enough, and a later stage is to blame."""
    least, low, counts = record["smallest_q"], record["low_q"], record["counts"]
    if least <= low:
        return ""
    digits = next(n for n in range(2, 18) if float(f"{least:.{n}g}") > low)
    return f"The smallest q is {least:.{digits}g}." + (
        " Fewer candidates (--focus, --edges) give a true one a smaller q, if chosen beforehand."
        * bool(counts["significant"] and counts["tested"] > 1)
    )


def _doubt_sentences(record: Record, which: str) -> list[str]:
    reasons = {
        FACTORS: f"may only follow {rival_factors(record)}: adjusting for the factors takes the "
        "significance away.",
        BYSTANDER: "may be explained by a stronger hit on the same "
        f"{method_of(record).settings.subject}, as bystanders are.",
        CURVE: "may be no more than a curve between X and Y, along which Z moves the samples.",
    }
    return [f"{n:,} {which} {reasons[kind]}" for kind, n in record["doubts"].items() if n]


def _verb(verb: str, count: int) -> str:
    return verb + "s" * (count == 1)


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def _against_chance(record: Record) -> str:
    settings, counts = record["settings"], record["counts"]
    expected = record.get("by_chance", counts["tested"] * settings["p_max"])
    chance = f"{expected:,.0f}" if expected >= 10 else f"{round(expected, 6):.2g}"
    reached, about = f"{counts['significant']:,} reached p <= {settings['p_max']:.3g}", "about"
    if settings.get("floor_passes"):
        reached += " or, if gaps put that out of reach, their smallest possible p"
        about = about if "by_chance" in record else "at least"  # format 1 lacks the exact count
    return f"{reached}, where chance alone would give {about} {chance}."


def verdict(record: Record) -> list[str]:
    """A few sentences: the hits, what chance would give, and how far to trust them."""
    counts, tested = record["counts"], record["counts"]["tested"]
    if not tested:
        return ["No hits: no triple could be tested; the warnings say why."]
    sentences = [*_headline(record), _against_chance(record)]
    if "across_groups" in record:
        held, asked = record["across_groups"]
        sentences.append(
            f"{held:,} of the {_counted(asked, 'hit')} found within groups also "
            f"{_verb('hold', held)} across them (p_groups <= {GROUPS_AGREE:g})."
            + " The others may be true of these groups only."
            * (held < asked)
        )
    if counts["stored"] < tested:
        sentences.append(
            f"Only the {counts['stored']:,} significant triples are stored; the counts and "
            "q-values refer to all that were tested."
        )
    if counts["bystanders"] and not any(record.get("doubts", {}).values()):
        sentences.append(
            f"{counts['bystanders']:,} of the hits may be bystanders: a stronger hit on the same "
            "edge explains them."
        )
    return sentences


def table_lines(table: pd.DataFrame, formats: Mapping[str, str]) -> list[str]:
    """The columns that ``formats`` names, aligned under their titles."""
    cells = [
        [
            "" if pd.isna(value) else shortened(format(value, form), _LONGEST_NAME)
            for form, value in zip(formats.values(), row, strict=True)
        ]
        for row in table[list(formats)].itertuples(index=False)
    ]
    return aligned([list(formats), *cells])


def sections_text(sections: Mapping[str, list[str]], closing: list[str]) -> str:
    """Each section that has lines, indented under its title."""
    parts = [[title, *(f"  {line}" for line in own)] for title, own in sections.items() if own]
    return "\n\n".join("\n".join(map(printable, lines)) for lines in [*parts, closing])


def _leading_regulators(table: pd.DataFrame) -> dict[str, list[str]]:
    formats = {"z": "", "no_doubt": ",d", "hits": ",d", "bystanders": ",d", "best_q": ".2g"}
    shown = {name: form for name, form in formats.items() if name in table}
    heading = f"Leading regulators ({min(_DOUBTED_SHOWN, len(table))} of {len(table):,})"
    return {heading: table_lines(table.head(_DOUBTED_SHOWN), shown)}


def _level_lines(rows: pd.DataFrame) -> list[str]:
    """Spells out the first row that has a level: its sign is easily read the wrong way round."""
    if "r_levels" not in rows or (rows := rows.dropna(subset=["level", "r_levels"])).empty:
        return []
    row, name = rows.iloc[0], shortened(edge_names(rows).iloc[0], 2 * _LONGEST_NAME)
    rises = row["trend"] > 0
    if "partners" in rows:
        has = f"{'stronger' if rises else 'weaker'} edges"
    else:
        has = f"a {'higher' if rises else 'lower'} correlation"
    return [
        f"The level is set against the rest: {name} has {has} in "
        f"{shortened(row['level'], _LONGEST_NAME)!r} "
        f"({shortened(row['r_levels'], 2 * _LONGEST_NAME)})."
    ]


def _rotation_lines(rows: pd.DataFrame) -> list[str]:
    """Names the first three variables that are hits with more than one of them as Z."""
    if "partners" in rows:
        return []
    if "lag" in rows:  # a Z that leads is told apart by time
        rows = rows[rows["lag"] == 0]
    first_z: dict[frozenset[str], str] = {}
    for x, y, z in rows[["x", "y", "z"]].to_numpy():
        if first_z.setdefault(frozenset((x, y, z)), z) != z:
            names = listing(shortened(name, _LONGEST_NAME) for name in sorted((x, y, z)))
            return [
                f"{names} are hits in rotated roles: the data cannot tell which of the three acts. "
                "--regulators names the candidates for Z."
            ]
    return []


def summary(record: Record, hits: pd.DataFrame, *, notes: bool) -> str:
    notes = (
        notes or has_second_table(record) or any(record["settings"].get(name) for name in _DESIGN)
    )
    method, counts = method_of(record), [(f"{n:,}", label) for label, n in stages(record)]
    sections = {
        "Input": record["notes"] * notes,
        "Triples": [f"{count:>{len(counts[0][0])}}  {label}" for count, label in counts],
    }
    shown = [
        *method.shown("naming"),
        *method.shown("evidence"),
        Q,
        *method.shown("check"),
        S,
        *method.shown("size"),
    ]
    doubts, read = doubts_of(hits), as_shown(hits)
    formats = {column.name: column.format for column in shown if column.name in read}
    listed: list[int] = []
    level_lines: list[str] = []
    for title, part, most, last in (
        ("Best hits", read[doubts.isna()], _BEST_SHOWN, "effect"),
        ("Hits that may follow the factors", read[doubts == FACTORS], _DOUBTED_SHOWN, "effect"),
        ("Possible bystanders", read[doubts == BYSTANDER], _DOUBTED_SHOWN, "explained_by"),
        ("Possible curves", read[doubts == CURVE], _DOUBTED_SHOWN, "effect"),
    ):
        if len(part):
            heading = f"{title} ({min(most, len(part))} of {len(part):,})"
            sections[heading] = table_lines(part.head(most), formats | {last: ""})
            listed += list(part.index[:most])
            if not level_lines:
                level_lines = _level_lines(hits.loc[part.index[:most]])
                sections[heading] += level_lines
    if "partners" in hits:
        sections["Edges that carry the best hits"] = [
            shortened(f"{z} on {x}: {edges}", _LONGEST_LINE)
            for x, z, edges in hits[["x", "z", "leading_edges"]].head(_CARRIED_SHOWN).to_numpy()
        ]
    if has_second_table(record) and len(hits):
        sections |= _leading_regulators(regulator_table(hits, record))
    sections["Hidden factors"] = factor_lines(record)
    # A name in a second table is not the variable of that name in the data.
    rotations = [] if has_second_table(record) else _rotation_lines(hits.loc[listed])
    return sections_text(sections | {"Warnings": record["warnings"]}, verdict(record) + rotations)
