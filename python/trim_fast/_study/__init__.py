"""From inputs to a study: the variables in use, the triples to test, and settled settings."""

from trim_fast._study.candidates import Candidates
from trim_fast._study.prepare import Sources, prepare
from trim_fast._study.study import Study

__all__ = ["Candidates", "Sources", "Study", "prepare"]
