"""The statistical tests. Each owns its columns, steps, cost and description of a triple."""

from collections.abc import Callable

from trim_fast._methods.interface import Method
from trim_fast._methods.score.method import Score
from trim_fast._methods.trim.method import Trim
from trim_fast._options.settings import Settings

METHODS: dict[str, Callable[[Settings], Method]] = {"trim": Trim, "score": Score}


def method_for(settings: Settings) -> Method:
    return METHODS[settings.test or "trim"](settings)


__all__ = ["METHODS", "Method", "method_for"]
