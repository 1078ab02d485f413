"""The ``simulate`` command."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from trim_fast._base.errors import InputError, option
from trim_fast._base.text import command_line
from trim_fast._cli.help import DYNAMICS, MODEL_NETWORK
from trim_fast._cli.messages import warn
from trim_fast._model import TriadicNetwork
from trim_fast._model.files import check_output, read_regulators, write_simulation
from trim_fast._model.presets import PRESETS
from trim_fast._options.settings import RUNNING
from trim_fast._readers import NetworkOptions, load_network


class Network(StrEnum):
    TEN_NODE = "ten-node"
    RANDOM = "random"


def _network(text: str, default: str | bool = False, **more: Any) -> Any:
    return typer.Option(help=text, show_default=default, rich_help_panel=MODEL_NETWORK, **more)


def _dynamics(text: str, default: str, metavar: str = "NUMBER") -> Any:
    return typer.Option(help=text, show_default=default, metavar=metavar, rich_help_panel=DYNAMICS)


def _switch(flag: str, text: str) -> Any:
    return typer.Option(flag, help=text, rich_help_panel=RUNNING)


def _given(**options: Any) -> dict[str, Any]:
    return {name: value for name, value in options.items() if value is not None}


def simulate(
    out: Annotated[
        Path, typer.Option(metavar="DIR", help="Folder for data.tsv, edges.tsv and planted.tsv.")
    ],
    network: Annotated[
        Network | None,
        _network(
            "One of the paper's networks, with its parameters.",
            "ten-node",
            metavar="|".join(Network),
        ),
    ] = None,
    edges: Annotated[Path | None, _network("Your own network instead.", metavar="FILE")] = None,
    regulators: Annotated[
        Path | None, _network("Its regulators: a table of x, y, z, sign (1 or -1).", metavar="FILE")
    ] = None,
    n_nodes: Annotated[
        int | None, _network("Nodes of the random network.", "100", metavar="N")
    ] = None,
    mean_degree: Annotated[
        float | None, _network("Its mean degree.", "4", metavar="NUMBER")
    ] = None,
    n_regulators: Annotated[int | None, _network("Its regulated edges.", "25", metavar="N")] = None,
    w_plus: Annotated[
        float | None, _dynamics("Weight of an edge that is switched on.", "8, or 18 if random")
    ] = None,
    w_minus: Annotated[
        float | None, _dynamics("Weight of an edge that is switched off.", "0.5, or 0.2 if random")
    ] = None,
    threshold: Annotated[
        float | None, _dynamics("Signed sum of its regulators that switches an edge on.", "0.001")
    ] = None,
    alpha: Annotated[
        float | None, _dynamics("Rate at which each node decays to 0.", "0.05, or 0.06 if random")
    ] = None,
    gamma: Annotated[
        float | None, _dynamics("Strength of the noise.", "0.01, or 0.014 if random")
    ] = None,
    delay: Annotated[
        float | None, _dynamics("Time that regulators take to act on their edge.", "0")
    ] = None,
    dt: Annotated[float | None, _dynamics("Time step, subdivided as needed.", "0.01")] = None,
    t_max: Annotated[
        float | None, _dynamics("Time at which the run ends.", "4000, or 1500 if random")
    ] = None,
    burn_in: Annotated[
        float | None, _dynamics("Time to discard at the start.", "half of --t-max")
    ] = None,
    thin: Annotated[
        int | None, _dynamics("Steps from one kept sample to the next.", "5, or 25 if random", "N")
    ] = None,
    seed: Annotated[
        int, typer.Option(metavar="N", help="Seed of the noise and of the random network.")
    ] = 0,
    overwrite: Annotated[bool, _switch("--overwrite", "Replace existing files.")] = False,
    quiet: Annotated[bool, _switch("--quiet", "Print only warnings and errors.")] = False,
) -> None:
    """Simulate the Triadic Perceptron Model: data with planted triples, ready for mine."""

    shape = _given(n_nodes=n_nodes, mean_degree=mean_degree, n_regulators=n_regulators)
    if edges and network:
        raise InputError("--network and --edges both choose the network. Give one of them.")
    if regulators and not edges:
        raise InputError("--regulators needs the network that they act on. Give --edges too.")
    if shape and network != Network.RANDOM:
        raise InputError(f"{option(next(iter(shape)))} applies only with --network random.")

    preset = PRESETS[network or Network.TEN_NODE]
    if edges:
        loaded = load_network(edges, NetworkOptions())
        warn(loaded.warnings)
        net = TriadicNetwork(loaded.graph, read_regulators(regulators) if regulators else ())
    else:
        net = TriadicNetwork.random(**shape, seed=seed) if shape else preset.network(seed)
    check_output(out, net, overwrite=overwrite)
    series = preset.simulate(
        net,
        **_given(w_plus=w_plus, w_minus=w_minus, threshold=threshold, alpha=alpha, gamma=gamma),
        **_given(delay=delay, dt=dt, t_max=t_max, burn_in=burn_in, thin=thin, seed=seed),
    )
    write_simulation(out, net, series, overwrite=overwrite)
    if not quiet:
        mine = ["mine", out / "data.tsv", "--edges", out / "edges.tsv", "--out", out / "result"]
        typer.echo(
            f"Wrote {len(series):,} samples of {len(net.nodes):,} nodes, with {len(net.edges):,} "
            f"edges and {len(net.regulators):,} planted triples, to {out}. Next:\n"
            + command_line(mine)
        )
