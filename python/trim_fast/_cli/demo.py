"""trim-fast demo."""

import os
import tempfile
from itertools import count
from pathlib import Path
from typing import Annotated

from typer import Option

from trim_fast._base.runtime import thread_count
from trim_fast._base.text import aligned
from trim_fast._cli import options as o
from trim_fast._cli.messages import close_run
from trim_fast._model import TriadicNetwork, score
from trim_fast._model.files import check_output, write_simulation
from trim_fast._model.presets import PRESETS
from trim_fast._options.settings import Settings
from trim_fast._results.folder import Folder
from trim_fast._results.result import Result
from trim_fast._run.progress import Progress
from trim_fast._run.runner import Runner
from trim_fast._study import Sources, prepare

_NAME = "trim-fast-demo"
# Fewer samples than the paper's 40,000, but further apart, so that each says more.
_SAMPLING = {"t_max": 3100, "burn_in": 100, "thin": 100}
_DRAWS = 1000


def demo(
    out: Annotated[
        Path | None, Option(metavar="DIR", help=f"The folder for the files; {_NAME} if not set.")
    ] = None,
    seed: o.Seed = 0,
    threads: o.Threads = None,
    overwrite: o.Overwrite = False,
    no_report: o.NoReport = False,
    quiet: o.Quiet = False,
) -> None:
    """Simulate a network with planted triples, mine it, and compare. Needs no files."""
    settings, runner = (
        Settings(n_null=_DRAWS, seed=seed),
        Runner(thread_count(threads), Progress(quiet)),
    )
    folder, net = Folder(out or _default_folder(overwrite)), TriadicNetwork.ten_node()
    folder.check_free(overwrite)
    check_output(folder.path, net, overwrite=overwrite)
    runner.progress.say(
        f"Simulating {len(net.nodes)} nodes with {len(net.regulators)} planted triples."
    )
    series = PRESETS["ten-node"].simulate(net, seed=seed, **_SAMPLING)
    write_simulation(folder.path, net, series, overwrite=overwrite)

    study = prepare(Sources(folder.path / "data.tsv", folder.path / "edges.tsv"), settings)
    result = runner.in_folder(study, folder, overwrite)
    close_run(result, folder, runner, report=not no_report, quiet=quiet, planted=net)
    if not quiet:
        print("", *_comparison(result, net), sep="\n")


def _default_folder(overwrite: bool) -> Path:
    if not os.access(Path(), os.W_OK):
        return Path(tempfile.mkdtemp(prefix=f"{_NAME}-"))
    paths = (Path(_NAME if number == 1 else f"{_NAME}-{number}") for number in count(1))
    return next(path for path in paths if overwrite or not path.exists())


def _comparison(result: Result, net: TriadicNetwork) -> list[str]:
    rows, first = [["edge", "planted", "best hit", "effect", "theta_sigma"]], 0
    for x, y, z, sign in net.regulators:
        hits = result.hits[result.hits[["x", "y"]].isin([x, y]).all(axis=1)]
        found = ["none", "", ""]
        if len(hits):
            best = hits.iloc[0]
            found = [best["z"], best["effect"], f"{best['theta_sigma']:.1f}"]
            first += best["z"] == z
        rows.append([f"{x} - {y}", f"{z} {'activates' if sign > 0 else 'inhibits'}", *found])
    ranking = score(result, net)
    return [
        "Planted and found",
        *(f"  {line}" for line in aligned(rows)),
        f"The planted regulator is the best hit on {first} of {len(net.regulators)} edges. "
        f"AUROC {ranking.auroc:.3f}, average precision {ranking.average_precision:.3f}.",
    ]
