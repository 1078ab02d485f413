"""The layout of --help: examples first, then the flags in the order of need.

Typer's own puts examples last, spends half of 80 columns on frames and types, and has no order of
panels. Contexts, formatters and parameters are click's, of which newer typers have a private copy.
"""

import textwrap
from typing import Any

from typer.core import TyperArgument, TyperCommand, TyperGroup

from trim_fast._cli.examples import EXAMPLES, FIRST_STEPS
from trim_fast._options.reading import NETWORK, TABLE
from trim_fast._options.request import OPTIONS
from trim_fast._options.settings import HITS, HOW, RUNNING, SAMPLES, WHICH

MODEL_NETWORK, DYNAMICS = "Network", "Dynamics"
_MAIN = "Main options"
_PANELS = [_MAIN, SAMPLES, WHICH, HITS, HOW, TABLE, NETWORK, MODEL_NETWORK, DYNAMICS, RUNNING]
# Beside a command's own options that name no panel.
_MAIN_OPTIONS = {
    "demo": ["test", "seed"],
    "mine": ["edges", "samples_in", "test", "fdr"],
    "examine": ["samples_in", "test"],
    "replicate": ["samples", "regulator_data", "samples_in"],
}
# Within a panel. The others stand between these two, as they are declared.
_EARLY = [
    *("out", "network", "edges", "samples_in", "test", "fdr"),
    *("samples", "adjust", "conditions", "groups", "counts", "depth", "coordinates"),
    *("focus", "regulators", "regulator_data", "pool", "lags", "triples", "exclude"),
]
_LATE = ["keep", "shard", "scheduler", "help"]
_FLAG_COLUMNS = 24


class Command(TyperCommand):
    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        needed = [_spelling(parameter) for parameter in self.params if parameter.required]
        return [*needed, "[OPTIONS]"]

    def format_help(self, ctx: Any, formatter: Any) -> None:
        formatter.write_text(self.help)
        _write_examples(formatter, "Examples", EXAMPLES[str(self.name)])
        self.format_usage(ctx, formatter)
        parameters = self.get_params(ctx)
        _write_rows(formatter, "Arguments", [p for p in parameters if isinstance(p, TyperArgument)])
        flags = sorted((p for p in parameters if not isinstance(p, TyperArgument)), key=_need)
        for panel in _PANELS:
            _write_rows(formatter, panel, [flag for flag in flags if self._panel(flag) == panel])

    def _panel(self, flag: Any) -> str:
        if flag.name in _MAIN_OPTIONS.get(str(self.name), ()):
            return _MAIN
        return RUNNING if "--help" in flag.opts else flag.rich_help_panel or _MAIN


class Group(TyperGroup):
    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        return ["COMMAND", "[ARGUMENTS]", "[OPTIONS]"]

    def format_help(self, ctx: Any, formatter: Any) -> None:
        formatter.write_text(self.help)
        _write_examples(formatter, "Try first", FIRST_STEPS)
        self.format_usage(ctx, formatter)
        with formatter.section("Commands"):
            formatter.write_dl([(name, command.help) for name, command in self.commands.items()])
        _write_rows(formatter, "Options", self.get_params(ctx))


def _need(flag: Any) -> int:
    order = [*_EARLY, None, *_LATE]
    name = "help" if "--help" in flag.opts else flag.name
    return order.index(name if name in order else None)


def _write_examples(formatter: Any, heading: str, text: str) -> None:
    with formatter.section(heading):
        formatter.write(textwrap.indent(text.lstrip(), "  "))
    formatter.write_paragraph()


def _write_rows(formatter: Any, heading: str, parameters: list[Any]) -> None:
    if parameters:
        with formatter.section(heading):
            rows = [(_spelling(p).ljust(_FLAG_COLUMNS), _meaning(p)) for p in parameters]
            formatter.write_dl(rows, col_max=_FLAG_COLUMNS)


def _spelling(parameter: Any) -> str:
    if isinstance(parameter, TyperArgument):
        return str(parameter.metavar)
    flags = ", ".join(f for f in (*parameter.opts, *parameter.secondary_opts) if f.startswith("--"))
    return flags if parameter.is_flag else f"{flags} {parameter.metavar}"


def _meaning(parameter: Any) -> str:
    shown = parameter.show_default
    default = shown if isinstance(shown, str) else parameter.default if shown else None
    sentences = [parameter.help or ""]
    if parameter.name in OPTIONS and OPTIONS[parameter.name].only == "trim":
        sentences.append("Only for --test trim.")
    if not (parameter.required or default is None or getattr(parameter, "is_flag", False)):
        sentences.append(f"Default: {default}.")
    return " ".join(sentences)
