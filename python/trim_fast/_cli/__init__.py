"""The trim-fast command."""

import gc
import io
import sys
from typing import Annotated

import typer

from trim_fast._base.errors import InputError
from trim_fast._base.runtime import build_info, describe_runtime, thread_count
from trim_fast._base.text import printable
from trim_fast._cli.demo import demo
from trim_fast._cli.examine import examine
from trim_fast._cli.help import Command, Group
from trim_fast._cli.mine import merge, mine
from trim_fast._cli.replicate import replicate
from trim_fast._cli.simulate import simulate

app = typer.Typer(cls=Group, add_completion=False, pretty_exceptions_enable=False)
for command in (demo, mine, examine, replicate, simulate, merge):
    app.command(cls=Command)(command)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"trim-fast {build_info()['version']}: {describe_runtime(thread_count(None))}")
        raise typer.Exit


@app.callback(invoke_without_command=True)
def _root(
    context: typer.Context,
    version: Annotated[
        bool,
        typer.Option(
            "--version",
            callback=_show_version,
            is_eager=True,
            help="Show the version, the vector kernels and the threads.",
        ),
    ] = False,
) -> None:
    """Find triadic interactions: a variable Z that changes how strongly X and Y depend on
    each other.
    """
    if context.invoked_subcommand is None:
        print(context.get_help())
        raise typer.Exit(2)


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):  # a name may be beyond the terminal's encoding
        sys.stdout.reconfigure(errors="backslashreplace")
    # Imports and graphs make many lasting objects and few cycles, so collect seldom, and spare the
    # collection at exit.
    gc.set_threshold(100_000)
    try:
        app(prog_name="trim-fast")
    except (InputError, OSError, MemoryError) as error:
        lines = (str(error) or "Out of memory.").split("\n")
        print("Error:", "\n".join(map(printable, lines)), file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
    finally:
        gc.freeze()
