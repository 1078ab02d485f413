"""Completes docstrings with the parameters that several functions share."""

import inspect
import re
import textwrap
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

_Function = TypeVar("_Function", bound=Callable[..., Any])


def documented(shared: Mapping[str, tuple[str, str]]) -> Callable[[_Function], _Function]:
    """Puts the parameters that a docstring does not list in place of its line ``{shared}``.

    ``shared`` gives the type and the meaning of each, by name.
    """

    def complete(function: _Function) -> _Function:
        text, entries = inspect.getdoc(function) or "{shared}", []
        for name, parameter in inspect.signature(function).parameters.items():
            if name in shared and not re.search(rf"^(\w+, )*{name}(, \w+)* : ", text, re.MULTILINE):
                kind, meaning = shared[name]
                if parameter.default is not parameter.empty:
                    default = parameter.default
                    kind += ", optional" if default is None else f", default {default!r}"
                entries += [f"{name} : {kind}", textwrap.indent(textwrap.fill(meaning, 76), "    ")]
        function.__doc__ = text.replace("{shared}", "\n".join(entries))
        return function

    return complete
