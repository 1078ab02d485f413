"""trim-fast examine."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from trim_fast._api.examine import examine_only
from trim_fast._base.errors import InputError
from trim_fast._base.files import replacing
from trim_fast._base.runtime import thread_count
from trim_fast._base.text import file_name_part, printable
from trim_fast._cli import options as o
from trim_fast._cli.messages import warn
from trim_fast._options.settings import Settings, from_arguments
from trim_fast._study import Sources, prepare

_FORMATS = (".png", ".svg", ".pdf")


def examine(
    data: o.Data,
    x: Annotated[str, Argument(metavar="X", help="One end of the edge.")],
    y: Annotated[str, Argument(metavar="Y", help="The other end.")],
    z: Annotated[str, Argument(metavar="Z", help="The possible regulator.")],
    out: Annotated[
        Path | None,
        Option(metavar="FILE", help="The figure: .png, .svg or .pdf; X_Y_Z.png if not set."),
    ] = None,
    no_figure: Annotated[bool, Option("--no-figure", help="Print the numbers only.")] = False,
    bins: o.Bins = "auto",
    k: o.K = Settings.k,
    estimator: o.Estimator = Settings.estimator,
    statistic: o.Statistic = Settings.statistic,
    null: o.Null = Settings.null,
    n_null: o.NNull = Settings.n_null,
    seed: o.Seed = Settings.seed,
    splits: o.Splits = Settings.splits,
    p_max: o.PMax = Settings.p_max,
    min_s: o.MinS = Settings.min_s,
    threads: o.Threads = None,
    overwrite: o.Overwrite = False,
    samples_in: o.SamplesIn = None,
    duplicates: o.Duplicates = "error",
    sheet: o.Sheet = None,
    encoding: o.Encoding = None,
    decimal: o.Decimal = None,
    header: o.Header = None,
    labels: o.Labels = None,
) -> None:
    """Print the numbers of one triple, and save its figure."""
    arguments = o.parsed(locals()) | {"triples": [(x, y, z)]}
    settings, running = from_arguments(Settings, arguments), thread_count(threads)
    path = None if no_figure else _figure_path(out, (x, y, z), overwrite)
    study = prepare(Sources.from_arguments(arguments), settings)
    warn(study.warnings)
    triple = examine_only(study, running)
    print(*map(printable, study.notes), "", triple, sep="\n", flush=True)
    if path is not None:
        from trim_fast import plot

        with replacing(path) as temporary:
            plot.triple(triple).savefig(temporary, dpi=150)
        print(f"\nFigure: {printable(str(path))}")


def _figure_path(out: Path | None, names: tuple[str, ...], overwrite: bool) -> Path:
    if out is None:
        stem = "_".join(map(file_name_part, names))
        path, copy = Path(f"{stem}.png"), 1
        while path.exists() and not overwrite:
            copy += 1
            path = Path(f"{stem}-{copy}.png")
        return path
    if out.suffix.lower() not in _FORMATS:
        raise InputError(f"--out {out} must end in one of {', '.join(_FORMATS)}.")
    if not out.parent.is_dir():
        raise InputError(f"The folder of --out {out} does not exist. Create it first.")
    if out.exists() and not overwrite:
        raise InputError(f"{out} exists. Choose another --out, or replace it with --overwrite.")
    return out
