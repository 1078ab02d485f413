"""Says in plain words what a run found. The terminal and the report share these sentences."""

import pandas as pd

from trim_fast._base.text import aligned, printable, shortened
from trim_fast._methods.interface import Column
from trim_fast._results.files import Record, method_of

_BEST_SHOWN = 10
_BYSTANDERS_SHOWN = 5
_LONGEST_NAME = 32


def stages(record: Record) -> list[tuple[str, int]]:
    """What each stage asks, and how many triples remain after it."""
    steps, fdr = {"tested": "tested", **method_of(record).steps}, record["settings"]["fdr"]
    if fdr is not None and "low_q" not in steps:
        steps["hits"] = f"q <= {fdr:g}"
    return [(label, record["counts"][key]) for key, label in steps.items()]


def verdict(record: Record) -> list[str]:
    """A few sentences: the hits, what chance would give, and how far to trust them."""
    counts, settings = record["counts"], record["settings"]
    hits, tested = counts["hits"], counts["tested"]
    if hits:
        sentences = [f"{hits:,} hit{'s' * (hits > 1)} among {tested:,} tested triples."]
    else:
        rows = stages(record)
        last = next(number for number, (_, count) in enumerate(rows) if count == 0)
        if last == 0:
            return ["No hits: no triple had enough complete samples to be tested."]
        sentences = [
            f"No hits among {tested:,} tested triples: the stage '{rows[last][0]}' removed the "
            f"last {rows[last - 1][1]:,}."
        ]
    expected = tested * settings["p_max"]
    chance = f"{expected:,.0f}" if expected >= 10 else f"{expected:.2g}"
    sentences.append(
        f"{counts['significant']:,} reached p <= {settings['p_max']:.3g}, where chance alone "
        f"would give about {chance}."
    )
    if hits and counts["hits_with_low_q"]:
        sentences.append(
            f"{counts['hits_with_low_q']:,} of the hits keep q <= {record['low_q']:g} after "
            "correction for the number of tests."
        )
    elif hits:
        advice = method_of(record).wording.advice
        sentences.append(
            f"No hit keeps q <= {record['low_q']:g} after correction for the number of tests (the "
            f"smallest q is {record['smallest_q']:.2g}): read them as leads, not findings.{advice}"
        )
    if counts["stored"] < tested:
        sentences.append(
            f"Only the {counts['stored']:,} significant triples are stored; the counts and "
            "q-values refer to all that were tested."
        )
    if counts["bystanders"]:
        sentences.append(
            f"{counts['bystanders']:,} of the hits may be bystanders: a stronger hit on the same "
            "edge explains them."
        )
    return sentences


def _hit_lines(hits: pd.DataFrame, evidence: list[Column], last: str) -> list[str]:
    formats = {**{column.name: column.format for column in evidence}, "q": ".2g", "s": ".2f"}
    columns = ["x", "y", "z", *formats, last]
    cells = [
        [
            shortened(format(value, formats.get(name, "")), _LONGEST_NAME)
            for name, value in zip(columns, row, strict=True)
        ]
        for row in hits[columns].itertuples(index=False)
    ]
    return [f"  {line}" for line in aligned([columns, *cells])]


def summary(record: Record, hits: pd.DataFrame, *, notes: bool) -> str:
    sections = [["Input", *(f"  {note}" for note in record["notes"])]] if notes else []
    counts = [(f"{count:,}", label) for label, count in stages(record)]
    sections.append(
        ["Triples", *(f"  {count:>{len(counts[0][0])}}  {label}" for count, label in counts)]
    )
    explained = hits["explained_by"].notna()
    for title, part, most, last in (
        ("Best hits", hits[~explained], _BEST_SHOWN, "effect"),
        ("Possible bystanders", hits[explained], _BYSTANDERS_SHOWN, "explained_by"),
    ):
        if len(part):
            heading = f"{title} ({min(most, len(part))} of {len(part):,})"
            sections.append(
                [heading, *_hit_lines(part.head(most), method_of(record).wording.evidence, last)]
            )
    if record["warnings"]:
        sections.append(["Warnings", *(f"  {warning}" for warning in record["warnings"])])
    sections.append(verdict(record))
    return "\n\n".join("\n".join(map(printable, lines)) for lines in sections)
