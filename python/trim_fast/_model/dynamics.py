"""Checks the settings of a simulation and hands it to the compiled integrator."""

import math
from collections.abc import Mapping
from decimal import Decimal
from typing import Any, overload

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from trim_fast import _core
from trim_fast._base.errors import InputError, listing, option, real_number, whole_number
from trim_fast._model.checks import non_negative, positive, seed_number
from trim_fast._model.network import TriadicNetwork

_MOST_STEPS = 2**53


def _steps(name: str, time: float, dt: float) -> int:
    """How many whole steps fit into the time, forgiving the rounding in 0.3 / 0.1."""
    count = time / dt
    if count > _MOST_STEPS:
        raise InputError(f"{option(name)} is {count:.3g} steps of dt. Lower it or raise dt.")
    return round(count) if math.isclose(count, round(count), rel_tol=1e-12) else int(count)


def _delay_steps(delay: float, dt: float) -> int:
    count = _steps("delay", non_negative("delay", delay), dt)
    if delay and not count:
        raise InputError(
            f"{option('delay')} = {delay:g} is shorter than one step of {option('dt')} = {dt:g}. "
            "Lower dt, or give no delay."
        )
    return count


def _times(steps: NDArray[np.int64], dt: float) -> NDArray[np.float64]:
    """The times of the steps, with no more decimals than dt has."""
    decimals = -int(Decimal(repr(dt)).as_tuple().exponent)
    times = steps.astype(np.float64) * dt
    return times.round(decimals) if 0 < decimals < 10 else times


def _by_node(
    name: str, given: Any, position: Mapping[str, int]
) -> tuple[list[int], NDArray[np.float64]]:
    """The nodes that ``start`` or ``drive`` covers, and its values as rows x those nodes."""
    if given is None:
        return [], np.empty((1, 0))
    nodes = list(position.values())
    labelled = isinstance(given, Mapping | pd.Series | pd.DataFrame)
    if labelled:
        labels = [str(label) for label, _ in given.items()]
        if unknown := [label for label in labels if label not in position]:
            raise InputError(f"{name} names {listing(unknown)}; the nodes are {listing(position)}.")
        if len(set(labels)) < len(labels):
            raise InputError(f"{name} names a node twice. Give each node once.")
        if not labels:
            return [], np.empty((1, 0))
        nodes = [position[label] for label in labels]
    try:
        if labelled:
            given = np.stack(np.broadcast_arrays(*(value for _, value in given.items())), axis=-1)
        values = np.atleast_2d(np.asarray(given).astype(float, casting="same_kind", copy=False))
    except (TypeError, ValueError):
        raise InputError(f"{name} must hold real numbers, equally many for each node.") from None
    if values.shape[1:] != (len(nodes),):
        raise InputError(
            f"{name} has the shape {np.shape(given)}. Give one column for each of the "
            f"{len(position):,} nodes, in the order of net.nodes, or a dict by node name."
        )
    if not np.isfinite(values).all():
        row, column = np.argwhere(~np.isfinite(values))[0]
        raise InputError(
            f"{name} holds {values[row, column]} in row {row} for node "
            f"{list(position)[nodes[column]]!r}. Give finite numbers."
        )
    return nodes, values


@overload
def simulate(
    net: TriadicNetwork,
    *,
    w_plus: float = ...,
    w_minus: float = ...,
    threshold: float = ...,
    alpha: float = ...,
    gamma: float = ...,
    delay: float = ...,
    dt: float = ...,
    t_max: float,
    burn_in: float = ...,
    thin: int = ...,
    seed: int = ...,
    start: Any = ...,
    drive: Any = ...,
    replicas: None = ...,
    threads: int | None = ...,
) -> pd.DataFrame: ...
@overload
def simulate(
    net: TriadicNetwork, *, t_max: float, replicas: int, **settings: Any
) -> list[pd.DataFrame]: ...
def simulate(  # type: ignore[misc]  # The second overload abbreviates the keywords.
    net: TriadicNetwork,
    *,
    w_plus: float = 8,
    w_minus: float = 0.5,
    threshold: float = 1e-3,
    alpha: float = 0.05,
    gamma: float = 0.01,
    delay: float = 0,
    dt: float = 0.01,
    t_max: float,
    burn_in: float = 0,
    thin: int = 1,
    seed: int = 0,
    start: Any = None,
    drive: Any = None,
    replicas: int | None = None,
    threads: int | None = None,
) -> pd.DataFrame | list[pd.DataFrame]:
    """Run the Triadic Perceptron Model, and return its series as time x nodes.

    The model is ``dX = (-(L(X) + alpha I) X + drive) dt + gamma dW``.

    In the Laplacian L an edge weighs ``w_plus`` while the signed sum of its regulators is at least
    ``threshold``, else ``w_minus``. Steps of ``dt`` are subdivided as far as the network needs.

    Parameters
    ----------
    net : TriadicNetwork
        The edges and their regulators.
    w_plus, w_minus, threshold : float, default 8, 0.5 and 0.001
        The two weights of an edge, and the switch between them.
    alpha, gamma : float, default 0.05 and 0.01
        The rate at which each node decays, and the strength of the noise.
    delay : float, default 0
        An edge's weight follows its regulators' state this long ago, which before time 0 is
        ``start``. A time, rounded down to whole steps.
    dt, t_max, burn_in : float
        Times: the step, the end of the run, and the start of what is kept.
    thin : int, default 1
        Steps from one row to the next.
    seed : int, default 0
        Seeds the noise.
    start, drive : array, dict, Series or DataFrame, optional
        The state at time 0, and a drive with one row for each step from time 0, or a single row
        if it is constant. In the order of ``net.nodes``, or by name with 0 for those left out.
    replicas, threads : int, optional
        Return a list of that many independent runs, shared among the threads.

    Returns
    -------
    DataFrame, or list of DataFrame
    """
    if not isinstance(net, TriadicNetwork):
        raise InputError(
            f"net must be a TriadicNetwork, not {type(net).__name__}. "
            "Make one with TriadicNetwork(edges, regulators)."
        )
    dt, thin, seed = positive("dt", dt), whole_number("thin", thin, 1), seed_number(seed)
    runs = 1 if replicas is None else whole_number("replicas", replicas, 1)
    threads = 0 if threads is None else min(whole_number("threads", threads, 1, 4096), runs)
    steps = _steps("t_max", positive("t_max", t_max), dt)
    skipped = _steps("burn_in", non_negative("burn_in", burn_in), dt)
    lag = _delay_steps(delay, dt)
    rows = (steps - skipped) // thin
    if rows < 1:
        raise InputError(
            f"No sample would be kept: the first is due at the time burn_in + thin * dt = "
            f"{(skipped + thin) * dt:g}, after {option('t_max')} = {t_max}. Raise t_max, or lower "
            f"{option('burn_in')}, which is a time and not a number of steps."
        )

    position = {name: i for i, name in enumerate(net.nodes)}
    started, first = _by_node("start", start, position)
    if len(first) != 1:
        raise InputError(f"start has {len(first):,} rows. Give one value for each node.")
    state = np.zeros(len(position))
    state[started] = first[0]
    driven, forcing = _by_node("drive", drive, position)
    if len(forcing) not in (1, steps):
        raise InputError(
            f"drive has {len(forcing):,} rows. Give one for each of the {steps:,} steps of dt up "
            "to t_max, burn-in included, or a single row for a constant drive."
        )

    link = {edge: i for i, edge in enumerate(net.edges)}
    model = _core.Model(
        len(position),
        [(position[x], position[y]) for x, y in net.edges],
        [(link[x, y], position[z], sign) for x, y, z, sign in net.regulators],
        non_negative("w_plus", w_plus),
        non_negative("w_minus", w_minus),
        real_number("threshold", threshold),
        non_negative("alpha", alpha),
        non_negative("gamma", gamma),
    )
    if (parts := model.substeps(dt)) > _core.MOST_SUBSTEPS:
        raise InputError(
            f"The model is too stiff: one step of {option('dt')} = {dt:g} would take {parts:.3g} "
            "sub-steps. Lower dt, the weights or alpha."
        )
    size = 8 * runs * rows * len(position)
    history = 2 * parts * min(lag, steps) * len({regulator[:2] for regulator in net.regulators})
    try:
        if size > np.iinfo(np.intp).max:
            raise MemoryError
        series = model.simulate(
            dt, skipped, thin, rows, state, driven, forcing, seed, runs, threads, lag
        )
    except MemoryError:
        if history > size:
            raise InputError(
                f"The regulators' history would take {history / 1e9:,.1f} GB, more than the memory "
                f"can hold. Lower {option('delay')}, which is a time and not a number of steps."
            ) from None
        raise InputError(
            f"The series would take {size / 1e9:,.1f} GB, more than the memory can hold. Raise "
            f"{option('thin')} or {option('burn_in')}, or lower {option('t_max')}."
        ) from None
    except OverflowError:
        raise InputError(
            "The values left the range of floating point. Scale down gamma, start or drive."
        ) from None
    times = pd.Index(
        _times(skipped + thin * np.arange(1, rows + 1, dtype=np.int64), dt), name="time"
    )
    frames = [pd.DataFrame(run, index=times, columns=list(position), copy=False) for run in series]
    return frames[0] if replicas is None else frames
