"""The Triadic Perceptron Model: data with planted triples, and how well a ranking finds them."""

from trim_fast._model.dynamics import simulate
from trim_fast._model.network import TriadicNetwork
from trim_fast._model.scoring import Score, score

__all__ = ["Score", "TriadicNetwork", "score", "simulate"]
