"""How an option is declared. Its flag, its check and its docstring all follow from that."""

from collections.abc import Callable
from dataclasses import dataclass, field, fields
from functools import partial
from typing import Any, get_args

import numpy as np

from trim_fast._base.errors import InputError, listing, option, real_number, whole_number


@dataclass(frozen=True)
class Kind:
    """What an option takes."""

    words: str  # for docstrings
    flag_type: Any = str
    metavar: str | None = None
    check: Callable[[str, Any], Any] = lambda name, value: value  # returns a value fit for JSON
    parse: Callable[[Any], Any] = lambda text: text  # from the flag's value to the keyword's


@dataclass(frozen=True)
class Option:
    default: Any
    kind: Kind
    panel: str  # of --help
    help: str
    only: str | None  # the test that it applies to, if not to all


def declare(default: Any, kind: Kind, panel: str, help: str, only: str | None = None) -> Any:
    """A field of a subclass of ``Declared``."""
    return field(default=default, metadata={"option": Option(default, kind, panel, help, only)})


@dataclass(frozen=True)
class Declared:
    """A group of options, checked on creation. None passes where it is the default."""

    def __post_init__(self) -> None:
        for name, declared in self.options().items():
            if (value := getattr(self, name)) is not None or declared.default is not None:
                object.__setattr__(self, name, declared.kind.check(name, value))

    @classmethod
    def options(cls) -> dict[str, Option]:
        return {f.name: f.metadata["option"] for f in fields(cls) if f.metadata}

    def given(self) -> dict[str, Any]:
        """The options that differ from their defaults."""
        values = {name: (getattr(self, name), o.default) for name, o in self.options().items()}
        return {
            name: value
            for name, (value, default) in values.items()
            if value is not None and (default is None or value != default)
        }


def such_that(test: Callable[[Any], object], wanted: str) -> Callable[[str, Any], Any]:
    def check(name: str, value: Any) -> Any:
        if not test(value):
            raise InputError(f"{option(name)} must be {wanted}, not {value!r}.")
        return value.item() if isinstance(value, np.generic) else value

    return check


def one_of(literal: Any) -> Kind:
    choices = get_args(literal)
    check = such_that(lambda v: isinstance(v, str) and v in choices, f"one of {listing(choices)}")
    return Kind(f"{{{listing(choices)}}}", str, "|".join(choices), check)


def whole(least: int, most: int = 2**31 - 1) -> Kind:
    return Kind("int", int, "N", partial(whole_number, least=least, most=most))


def real(test: Callable[[float], bool] = lambda value: True, wanted: str = "") -> Kind:
    within = such_that(test, wanted)
    return Kind(
        "float", float, "NUMBER", lambda name, value: within(name, real_number(name, value))
    )


def text(wanted: str, test: Callable[[str], object] = lambda value: True) -> Kind:
    return Kind("str", str, "NAME", such_that(lambda v: isinstance(v, str) and test(v), wanted))


SWITCH = Kind(
    "bool", bool, None, such_that(lambda v: isinstance(v, bool | np.bool_), "True or False")
)
