"""The manual's examples run, its links lead somewhere, and it covers the whole interface."""

import dataclasses
import inspect
import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
import typer

import trim_fast as tf
from trim_fast._cli import app

ROOT = Path(__file__).parents[1]
PAGES = {
    path: path.read_text(encoding="utf-8")
    for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
}
MANUAL = "\n".join(PAGES.values())


def blocks(text):
    """The fenced blocks, each with its language and the comment right above it.

    ``not run`` leaves a block out. ``run first`` marks one that makes the page's files.
    """
    found = re.findall(r"(?:<!-- ([^>]*) -->\n+)?```(\S*)\n(.*?)```", text, re.DOTALL)
    found.sort(key=lambda block: block[0] != "run first")
    return [block for block in found if block[0] != "not run"]


def steps(text):
    """A page as ("run", arguments for Python), ("console", lines) and (a file's name, lines).

    Python blocks in a row share one process.
    """
    found = []
    for comment, language, code in blocks(text):
        if language == "sh":
            for line in code.replace("\\\n", " ").splitlines():
                words = shlex.split(line, comments=True)
                if words[:1] == ["trim-fast"]:
                    found.append(("run", ["-m", "trim_fast", *words[1:]]))
        elif language == "python" and found and found[-1][1][0] == "-c":
            found[-1][1][1] += code
        elif language == "python":
            found.append(("run", ["-c", code]))
        elif language == "console":
            found.append(("console", code.splitlines()))
        elif comment.startswith("start of "):
            found.append((comment.removeprefix("start of "), code.splitlines()))
    return found


def is_shown_as(line, shown):
    """Whole lines must agree but for their spacing, unless the shown one ends in three dots."""
    line, shown = " ".join(line.split()), " ".join(shown.split())
    return line.startswith(shown[:-3]) if shown.endswith("...") else line == shown


@pytest.mark.slow
@pytest.mark.parametrize(
    "page", [page for page in PAGES if steps(PAGES[page])], ids=lambda page: page.name
)
def test_the_examples_run_and_print_what_is_shown(page, tmp_path):
    printed = []
    for kind, content in steps(PAGES[page]):
        if kind == "run":
            done = subprocess.run(
                [sys.executable, *content],
                cwd=tmp_path,
                env={**os.environ, "MPLBACKEND": "agg"},
                capture_output=True,
                text=True,
            )
            assert done.returncode == 0, done.stderr
            printed.append(done.stdout)
        elif kind == "console":  # some lines of one command's output, in their order
            assert any(
                all(any(is_shown_as(line, shown) for line in lines) for shown in content if shown)
                for lines in (iter(output.splitlines()) for output in printed)
            ), "\n".join(["Shown:", *content, "Printed:", *printed])
        else:
            lines = (tmp_path / kind).read_text().splitlines()[: len(content)]
            assert all(is_shown_as(*pair) for pair in zip(lines, content, strict=True)), lines


def test_every_flag_is_in_the_manual():
    root = typer.main.get_command(app)
    flags = {
        flag
        for command in [root, *root.commands.values()]
        for parameter in command.params
        for flag in [*parameter.opts, *parameter.secondary_opts]
        if flag.startswith("--")
    }
    assert "--min-distance" in flags
    assert flags - set(re.findall(r"--[a-z-]+", MANUAL)) == set()


def test_every_public_name_and_keyword_is_in_the_manual():
    public = {name: getattr(module, name) for module in (tf, tf.plot) for name in module.__all__}
    names = set(public)
    for value in public.values():
        if inspect.isfunction(value):
            names.update(inspect.signature(value).parameters)
        elif dataclasses.is_dataclass(value):
            names.update(f.name for f in dataclasses.fields(value) if not f.name.startswith("_"))
        if inspect.isclass(value):
            names.update(name for name in vars(value) if not name.startswith("_"))
    code = " ".join(re.findall(r"`+([^`]+)`+", MANUAL))
    assert (
        names - set(re.findall(r"\w+", code.replace("-", "_").replace("__", " ") + code)) == set()
    )


def test_links_lead_to_files_and_headings():
    for page, text in PAGES.items():
        for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text):
            path = (page.parent / target).resolve() if target else page
            assert path.exists(), f"{page.name}: {target}"
            if anchor:
                headings = re.findall(r"^#+ (.*)", PAGES[path], re.MULTILINE)
                assert anchor in [
                    re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings
                ]
