"""Arrow's parser and the line reader give the same edges, notes and errors."""

import gzip
import random

import pytest

from trim_fast import InputError
from trim_fast._readers import NetworkOptions, limits, load_network
from trim_fast._readers.networks import bulk
from trim_fast._readers.networks.formats import edge_list

ODD_LINES = [
    *("", " ", "|||", '""|""||', "#a|b|1|x", "// a", "!a|b|1|x", "% a|b|1|x", "/a|b|1|x"),
    *("a|b", "a|b|1|x|y", "a|b|1|x|", "a||1|x", "|a|b|1", "a|b|1|", "-|b|?|x", " a | b |1|x"),
    *("a|b||x", "a|b|high|x", "a|b|inf|x", "a|b|1,5|x", "a|b|\u22122|x", "a|b| 1e-3|x"),
    *('"a"|"b"|"1"|"x"', '"a|b"|c|1|x', '"a|b"|1|x', 'a"b|c|1|x', '"a""b"|c|1|x', '"#a"|b|1|x'),
    *('a|b|1|"x\nc|d|1|y"', ' "a"|b|1|x', '"a" |b|1|x', "a|b|1|x\rc|d|2|x", "a|b|1|x\x1a"),
    *("é|b|1|x", "e\u0301|b|1|x", "\ufeffa|b|1|x", "\udce9|b|1|x", "a\0|b|1|x", "a\xa0c|b|1|x"),
    *("a\tc|b|1|x", "a\x1f|b|1|x", "a\vc|b|1|x", "NA|null|1|x"),
]


def outcome(path, options):
    try:
        network = load_network(path, options)
    except InputError as error:
        return str(error)
    graph = network.simple
    return graph.nodes, graph.ends.tolist(), graph.weights.tolist(), network.notes, network.warnings


@pytest.fixture
def taken(monkeypatch):
    """How many lines Arrow read of each block. The blocks are small."""
    counts, parse = [], bulk._parse

    def counted(*arguments):
        table = parse(*arguments)
        counts.append(0 if table is None else len(table))
        return table

    monkeypatch.setattr(bulk, "BLOCK", 200)
    monkeypatch.setattr(bulk, "_parse", counted)
    return counts


def lines_of(rng, quote=""):
    pattern = f"{quote}g{{}}{quote}|{quote}g{{}}{quote}|{{}}|{{}}"
    cells = ((rng.randrange(30), rng.randrange(30), rng.randrange(9) / 4) for _ in range(150))
    return ["source|target|weight|kind", *(pattern.format(*c, rng.choice("xxy")) for c in cells)]


@pytest.mark.slow
@pytest.mark.parametrize("separator", ["\t", ",", ";", " "])
def test_an_odd_line_anywhere(tmp_path, monkeypatch, taken, separator):
    rng, path = random.Random(separator), tmp_path / "edges.txt"
    for odd in ODD_LINES:
        lines = lines_of(rng, rng.choice(["", '"']))
        lines.insert(rng.randrange(102, 152), odd)
        end = rng.choice(["\n", "\r\n"])
        text = end.join(lines).replace("|", separator) + rng.choice(["", end, 2 * end])
        path.write_bytes(text.encode(errors="surrogateescape"))
        options = NetworkOptions(edge_filter=rng.choice([None, "kind=x"]))
        found = outcome(path, options)
        with monkeypatch.context() as patch:
            patch.setattr(edge_list, "read_bulk", lambda path, number, *_: number)
            assert found == outcome(path, options), repr(odd)
    assert sum(taken) > 10 * len(ODD_LINES)


@pytest.mark.parametrize("separator", ["\t", ",", " "])
@pytest.mark.parametrize("quote", ["", '"'])
def test_an_ordinary_file_goes_to_arrow(tmp_path, taken, separator, quote):
    text = "\r\n".join(lines_of(random.Random(0), quote)).replace("|", separator) + "\r\n"
    (tmp_path / "e.gz").write_bytes(gzip.compress(text.replace("g1", "é").encode()))
    load_network(tmp_path / "e.gz", NetworkOptions())
    assert sum(taken) == 151 - 100


@pytest.mark.parametrize(("end", "encoding"), [("\r", "utf-8"), ("\n", "utf-16")])
def test_files_whose_lines_are_not_those_of_their_bytes(tmp_path, end, encoding):
    lines, path = [line.replace("|", ",") for line in lines_of(random.Random(0))], tmp_path / "e"
    path.write_text("\n".join(lines))
    expected = outcome(path, NetworkOptions())
    path.write_bytes(end.join(lines).encode(encoding))
    assert outcome(path, NetworkOptions()) == expected


def test_the_limit_of_lines_holds(tmp_path, monkeypatch, taken):
    monkeypatch.setattr(limits, "MAX_LINES", 120)
    (tmp_path / "e").write_text("\n".join(lines_of(random.Random(0))).replace("|", ","))
    assert "too large" in outcome(tmp_path / "e", NetworkOptions())
