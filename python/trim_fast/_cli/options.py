"""The flags that several commands share."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from trim_fast._base.errors import InputError


def flag(panel: str, text: str, *names: str, metavar: str | None = None) -> Any:
    return Option(*names, help=text, metavar=metavar, rich_help_panel=panel)


WHICH, HOW, HITS, RUNNING, READING = "Which triples", "How", "Hits", "Running", "Reading files"

Data = Annotated[Path, Argument(metavar="DATA", help="The table of measurements.")]

Bins = Annotated[str, flag(HOW, "Bins of Z.", metavar="N|auto")]
K = Annotated[int, flag(HOW, "Neighbours of the KSG estimator.", "--k")]
Estimator = Annotated[str, flag(HOW, "How dependence is measured.", metavar="ksg|copula")]
Statistic = Annotated[str, flag(HOW, "What is tested.", metavar="sigma|t|range|mindy")]
Null = Annotated[str, flag(HOW, "shift is for time series.", metavar="auto|permutation|shift")]
NNull = Annotated[int, flag(HOW, "The most null draws for a triple.")]
Seed = Annotated[int, flag(HOW, "Seed of all random draws.")]
Splits = Annotated[int, flag(HOW, "Cuts that the decision tree makes in Z.")]

PMax = Annotated[float | None, flag(HITS, "The largest p-value that passes; 0.001 if not set.")]
MinS = Annotated[float, flag(HITS, "The entropic score that a hit must exceed.")]

Threads = Annotated[int | None, flag(RUNNING, "All cores if not set.")]
Overwrite = Annotated[bool, flag(RUNNING, "Replace earlier output.", "--overwrite")]
NoReport = Annotated[bool, flag(RUNNING, "Do not write report.html.", "--no-report")]
Quiet = Annotated[bool, flag(RUNNING, "Print only warnings and errors.", "--quiet")]

SamplesIn = Annotated[str | None, flag(READING, "Where the samples are.", metavar="rows|columns")]
Duplicates = Annotated[
    str, flag(READING, "For repeated names: error, first, mean, sum or rename.", metavar="RULE")
]
Sheet = Annotated[str | None, flag(READING, "The sheet of a workbook.", metavar="NAME")]
Encoding = Annotated[str | None, flag(READING, "Such as cp1252.", metavar="NAME")]
Decimal = Annotated[str | None, flag(READING, "The decimal mark.", metavar=".|,")]
Header = Annotated[
    bool | None, flag(READING, "Whether the first row holds names.", "--header/--no-header")
]
Labels = Annotated[
    bool | None, flag(READING, "Whether the first column holds names.", "--labels/--no-labels")
]


def parsed(arguments: Mapping[str, Any]) -> dict[str, Any]:
    """A command's arguments, with the text of flags turned into what the API takes."""
    values = dict(arguments)
    if values["bins"] != "auto":
        try:
            values["bins"] = int(values["bins"])
        except ValueError:
            raise InputError(
                f"--bins must be a whole number or auto, not {values['bins']!r}."
            ) from None
    if values.get("edge_columns") is not None:
        values["edge_columns"] = [name.strip() for name in values["edge_columns"].split(",")]
    return values
