"""trim-fast demo."""

import os
import tempfile
from itertools import count
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from trim_fast._api.driver import Driver
from trim_fast._api.result import Result
from trim_fast._base.text import aligned
from trim_fast._cli.messages import close_run, warn
from trim_fast._cli.options import with_flags
from trim_fast._methods import method_for
from trim_fast._model import TriadicNetwork, score
from trim_fast._model.files import check_output, write_simulation
from trim_fast._model.presets import PRESETS
from trim_fast._options.request import Request
from trim_fast._options.settings import Settings

_NAME = "trim-fast-demo"
# Fewer samples than the paper's 40,000, but further apart, so that each says more.
_SAMPLING = {"t_max": 3100, "burn_in": 100, "thin": 100}
_DRAWS = 1000


@with_flags(["test", "seed", "threads", "overwrite", "report", "quiet"])
def demo(
    out: Annotated[
        Path | None, Option(metavar="DIR", help=f"The folder for the files; {_NAME} if not set.")
    ] = None,
    **options: Any,
) -> None:
    """Simulate a network with planted triples, mine it, and compare. Needs no files."""
    overwrite = options["overwrite"]
    out = (out or _default_folder(overwrite)).expanduser()
    options |= {"edges": out / "edges.tsv", "out": out}
    if options["test"] != "score":
        options["n_null"] = _DRAWS
    driver = Driver(Request.of(out / "data.tsv", **options), warn, close_run)
    driver.planted = net = TriadicNetwork.ten_node()
    driver.folder.check_free(overwrite)
    check_output(out, net, overwrite=overwrite)
    driver.runner.progress.say(
        f"Simulating {len(net.nodes)} nodes with {len(net.regulators)} planted triples."
    )
    series = PRESETS["ten-node"].simulate(net, seed=options["seed"], **_SAMPLING)
    write_simulation(out, net, series, overwrite=overwrite)
    result = Result(driver.mine())
    if not options["quiet"]:
        print("", *_comparison(result, net), sep="\n")


def _default_folder(overwrite: bool) -> Path:
    if not os.access(Path(), os.W_OK):
        return Path(tempfile.mkdtemp(prefix=f"{_NAME}-"))
    paths = (Path(_NAME if number == 1 else f"{_NAME}-{number}") for number in count(1))
    return next(path for path in paths if overwrite or not path.exists())


def _comparison(result: Result, net: TriadicNetwork) -> list[str]:
    shown = method_for(Settings(**result.settings)).shown("evidence")[0].name
    rows, first = [["edge", "planted", "best hit", "effect", shown]], 0
    for x, y, z, sign in net.regulators:
        hits = result.hits[result.hits[["x", "y"]].isin([x, y]).all(axis=1)]
        found = ["none", "", ""]
        if len(hits):
            best = hits.iloc[0]
            found = [best["z"], best["effect"], f"{best[shown]:.1f}"]
            first += best["z"] == z
        rows.append([f"{x} - {y}", f"{z} {'activates' if sign > 0 else 'inhibits'}", *found])
    ranking = score(result, net)
    return [
        "Planted and found",
        *(f"  {line}" for line in aligned(rows)),
        f"The planted regulator is the best hit on {first} of {len(net.regulators)} edges. "
        f"AUROC {ranking.auroc:.3f}, average precision {ranking.average_precision:.3f}.",
    ]
