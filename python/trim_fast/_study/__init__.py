"""From inputs to a study: the variables in use, the triples to test, and settled settings."""

from trim_fast._study.prepare import Needs, prepare
from trim_fast._study.study import Study

__all__ = ["Needs", "Study", "prepare"]
