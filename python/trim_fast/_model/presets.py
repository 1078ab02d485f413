"""The two experiments of Niedostatek et al.: a network and the keywords of ``simulate`` for it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from trim_fast._model.dynamics import simulate
from trim_fast._model.network import TriadicNetwork


@dataclass(frozen=True)
class Preset:
    network: Callable[[int], TriadicNetwork]  # From a seed.
    parameters: Mapping[str, Any]

    def simulate(self, net: TriadicNetwork, **changes: Any) -> pd.DataFrame:
        """One run, of which the second half is kept unless ``burn_in`` is among the changes."""
        settings = {**self.parameters, **changes}
        settings.setdefault("burn_in", settings["t_max"] / 2)
        series: pd.DataFrame = simulate(net, **settings)
        return series


_SHARED = {"threshold": 1e-3, "dt": 0.01}

PRESETS = {
    "ten-node": Preset(
        lambda seed: TriadicNetwork.ten_node(),
        dict(_SHARED, w_plus=8, w_minus=0.5, alpha=0.05, gamma=0.01, t_max=4000, thin=5),
    ),
    "random": Preset(
        lambda seed: TriadicNetwork.random(seed=seed),
        dict(_SHARED, w_plus=18, w_minus=0.2, alpha=0.06, gamma=0.014, t_max=1500, thin=25),
    ),
}
