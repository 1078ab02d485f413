"""Declarations, signatures, flags, docstrings and the manual agree."""

import inspect
import re
from pathlib import Path

import pytest
import typer

import trim_fast as tf
from trim_fast._cli import app
from trim_fast._options.reading import NetworkOptions, TableOptions
from trim_fast._options.request import OPTIONS, Request

DOCS = Path(__file__).parents[1] / "docs"
COMMANDS = typer.main.get_command(app).commands


def declared_defaults(function):
    parameters = inspect.signature(function).parameters
    return {name: p.default for name, p in parameters.items() if name in OPTIONS}


def public_callables():
    for module in (tf, tf.plot):
        for name in module.__all__:
            if callable(value := getattr(module, name)):
                yield value
            if inspect.isclass(value) and not issubclass(value, Exception):
                members = inspect.getmembers(value, callable)
                yield from (member for key, member in members if not key.startswith("_"))


def test_mine_takes_every_option_and_the_readers_take_theirs():
    assert declared_defaults(tf.mine).keys() == OPTIONS.keys()
    assert declared_defaults(tf.read_data).keys() == TableOptions.options().keys()
    assert declared_defaults(tf.read_network).keys() == NetworkOptions.options().keys()


@pytest.mark.parametrize("function", [tf.mine, tf.examine, tf.read_data, tf.read_network])
def test_signatures_have_the_declared_defaults(function):
    found = declared_defaults(function)
    assert found == {name: OPTIONS[name].default for name in found}


@pytest.mark.parametrize("function", [tf.mine, tf.examine])
def test_each_keyword_is_a_flag_with_the_same_default(function):
    flags = {parameter.name: parameter.default for parameter in COMMANDS[function.__name__].params}
    wanted = {k: v for k, v in declared_defaults(function).items() if k not in ("client", "out")}
    assert {name: flags[name] for name in wanted} == wanted


def test_each_flag_of_mine_has_a_row_in_the_manual():
    text = "".join((DOCS / page).read_text("utf-8") for page in ("settings.md", "inputs.md"))
    rows = " ".join(re.findall(r"^\| (`--.*?) \|", text, re.MULTILINE))
    flags = {flag for p in COMMANDS["mine"].params for flag in [*p.opts, *p.secondary_opts]}
    assert set(re.findall(r"--[a-z-]+", rows)) == {flag for flag in flags if flag.startswith("--")}


def test_an_undeclared_keyword_is_not_ignored():
    with pytest.raises(TypeError, match="n_nul"):
        Request.of(None, n_nul=5)


@pytest.mark.parametrize("value", list(public_callables()), ids=lambda value: value.__name__)
def test_help_explains_every_parameter_and_needs_no_other_page(value):
    text = inspect.getdoc(value)
    assert not re.search(r"\{shared\}|\.md\b", text)
    if inspect.isroutine(value) or value is tf.TriadicNetwork:
        before_attributes = text.partition("\nAttributes\n")[0]
        entries = re.findall(r"^([\w, ]+) : .*\n    \S", before_attributes, re.MULTILINE)
        explained = {name for entry in entries for name in entry.split(", ")}
        assert explained == set(inspect.signature(value).parameters) - {"self"}


def test_a_warning_points_at_the_caller():
    with pytest.warns(tf.InputWarning) as caught:
        tf.examine(range(40), [n * 7 % 40 for n in range(40)], [n * 3 % 40 for n in range(40)])
    assert {warning.filename for warning in caught} == {__file__}
