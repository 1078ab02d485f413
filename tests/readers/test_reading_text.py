"""Tables in text files: layout, orientation, names and cells."""

import numpy as np
import pytest

from trim_fast import InputError, InputWarning, read_data
from trim_fast._readers import TableOptions, load_table
from trim_fast._readers.tables import body

NAN = np.nan
AB = {"a": [1.5, 3.0, 5.0], "b": [2.0, 4.25, 6.0]}


@pytest.fixture
def load(tmp_path):
    def load(text, names=("a", "b"), **options):
        path = tmp_path / "table.txt"
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        return load_table(path, TableOptions(**options), names=names)

    return load


def content(table):
    values = table.dense(range(len(table.variables)))
    return dict(zip(table.variables, values.tolist(), strict=True))


@pytest.mark.parametrize(
    "text",
    [
        "a,b\n1.5,2\n3,4.25\n5,6",
        "a;b\r1,5;2\r3;4,25\r5;6\r",
        'a,b\n"1,5",2\n3,"4,25"\n5,6',
        "  a      b\n1,5      2\n  3   4,25\n  5      6\n",
        "# made by hand\n# a b\n1.5 2\n3 4.25\n5 6\n",
        "sep=;\na;b\n1.5;2\n3;4.25\n5;6\n",
        "My results,,\nSamples:,3,\n,,\nid,a,b\n7,1.5,2\n8,3,4.25\n# a remark\n9,5,6\n,,\n",
        ",group 1,\nsample,a,b\nu,1.5,2\nv,3,4.25\nw,5,6\n",
        "```csv\na,b\n1.5,2\n3,4.25\n5,6\n```\n",
        '"a" "b"\n"1" 1.5 2\n"2" 3 4.25\n"3" 5 6\n',
        "a,b\n1.5,2,\n3,4.25,\n5,6,\n",
        "time,a,b\n0,1.5,2\n0.5,3,4.25\n1,5,6\n",
        "a,b,when\n1.5,2,31/01/2024\n3,4.25,01/02/2024\n5,6,02/02/2024\n",
        'a,remark,b\n1.5,"two\nlines",2\n3,5" disk,4.25\n5,,6\n',
        "s,a,b\nu,1.5,2\nv,3,4.25\nw,5,6\nTotal,9.5,12.25\n",
        "s,a,b\nu,1.5,2\nv,3,4.25\nw,5,6\nMean,3.2,4.1\nStd. dev.,1.8,2\n",
        "gene,u,v,w,Sum,Average\na,1.5,3,5,9.5,3.2\nb,2,4.25,6,12.25,4.1\n",
        "a,1.5,3,5\nb,2,4.25,6\n",
        "gene,0,0.5,1\na,1.5,3,5\nb,2,4.25,6\n",
        "Results\ngene,1,2,3\na,1.5,3,5\nb,2,4.25,6\n",
        ",gene,u,v,w\n0,a,1.5,3,5\n1,b,2,4.25,6\n",
        "id,symbol,u,v,w\nENSG1,a,1.5,3,5\nENSG2,b,2,4.25,6\n",
        "Hugo_Symbol,Entrez_Gene_Id,chr,u,v,w\na,7157,1,1.5,3,5\nb,4193,X,2,4.25,6\n",
        "#1.2\n2\t3\nName\tDescription\tu\tv\tw\na\t1\t1.5\t3\t5\nb\tna\t2\t4.25\t6\n",
        "#1.3\n2\t3\t1\t1\nid\tn\tu\tv\tw\ndose\tna\t1\t2\t3\na\t7\t1.5\t3\t5\nb\t8\t2\t4.25\t6\n",
        "# Program:featureCounts\nGeneid\tChr\tStart\tEnd\tStrand\tLength\tu\tv\tw\n"
        "a\t1;1\t1;5\t3;9\t+;+\t8\t1.5\t3\t5\nb\t2\t1\t9\t-\t9\t2\t4.25\t6\n",
        '!Series_title\t"T"\n!series_matrix_table_begin\n"ID_REF"\t"u"\t"v"\t"w"\n'
        '"a"\t1.5\t3\t5\n"b"\t2\t4.25\t6\n!series_matrix_table_end\n',
    ],
)
def test_layouts(load, text):
    assert content(load(text)) == AB


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        ("a,b\n", "no rows of data"),
        ("s,a,b\nu,1,2\nv,3,high\nw,5,6\n", "line 3, column 'b': 'high' is not a number"),
        ("a,b\n1,2\nlow,4\n5,6\n", "line 3, column 'a': 'low'"),
        ("s,a,b\nu,1,ND\nv,3,ND\nw,5,6\n", "line 2, column 'b': 'ND'"),
        ("s,a,b\nu,1,5%\nv,3,6%\n", "line 2, column 'b': '5%'"),
        ("s,a,b\nt,0,1\n,mg,kg\nu,1,2\nv,3,4\n", "line 3, column 'a': 'mg'"),
        ("s,a,b\nu,1,2\nv,3,-Inf\n", "row 'v', column 'b': the value is infinite"),
        ("s,a,b\nu,1,2\nv,3\nw,5,6\nx,7,8\n", "line 3 has 2 cells"),
        ("s,a,b\nu,1\nv,3,4\nw,5,6\nx,7,8\n", "line 2 has 2 cells"),
        ("s,a,b\nu,1,2\nv,3,4,5\nw,5,6\nx,7,8\n", "line 3 has 4 cells"),
        ('s,a,b\n"u,1,2\nv,3,4\nw,5,6\n', "line 2 opens a quotation"),
        ("s,a,\nu,1,2\nv,3,4\n", "column 3 has values but no name"),
        ("a\tb\n1,234\t2\n3\t4\n", "decimals or thousands"),
        ("a;b\n1.234;2\n3;4\n", "decimals or thousands"),
        ("a;b\n1,5;2,5\n3.5;4\n", "line 3, column 'a': '3.5'"),
        ("s,a,b\nu,1,(0.5)\nv,3,4\n", "'\\(0.5\\)' is not a number.* without units"),
        ("a,b\n1,5,2,5\n3,5,4,5\n", "line 1 has 2 cells, but the rows below have 4"),
        ("a|b\n1|2\n", "read as tab-separated text, holds no numbers"),
        ("10,20,30\n0.5,1.5,2.5\n", "could be names or data"),
        ("s,u,v\nc,1,2\nd,3,4\n", "None of the 2 wanted names .*'a'.*'c'.*'u'"),
        ("s,a,b\na,1,2\nb,3,4\n", "--samples-in"),
        ("s,a,b,a\nu,1,2,3\n", "more than one variable named 'a'.*--duplicates"),
        ("#1.2\n3\t1\nName\tDescription\tu\na\tx\t1\n", "declares 3 rows"),
        ("#1.2\n900000000\t90000\nName\tDescription\tu\na\tx\t1\n", "too large"),
        ("!Series_title\tT\n!series_matrix_table_begin\nID_REF\tu\na\t1\n", "ends before"),
        (b"a,b\n1,2\n\x00\x00\x00", "NUL"),
        ("a,b,Müller".encode() + b"\xe9\n1,2,3\n", "line 1 is not valid utf-8: give"),
        (b"a,b\x81\n1,2\n", "--encoding"),
    ],
)
def test_errors_name_the_cause(load, text, message):
    with pytest.raises(InputError, match=message) as caught:
        load(text)
    assert "table.txt" in str(caught.value)


def test_a_time_column_settles_the_orientation_of_numbered_nodes(load):
    text = "time\t1\t2\t3\n1\t0.5\t1\t2\n2\t0.25\t3\t4\n3\t1\t5\t6\n"
    for names in ((), ("1", "2", "3")):
        assert content(load(text, names)) == {"1": [0.5, 0.25, 1], "2": [1, 3, 5], "3": [2, 4, 6]}


def test_time_is_a_variable_when_it_is_asked_for(load):
    assert load("time,a\n0,1\n1,2\n", ("a", "time")).variables == ["time", "a"]


def test_names_stay_text(load):
    table = load("x,u,v\nnan,1,2\nNA,3,4\n007,5,6\n1e3,7,8\nTP53,9,0\n", ("NA", "007"))
    assert table.variables == ["nan", "NA", "007", "1e3", "TP53"]


@pytest.mark.parametrize(
    "names", [["NA", "nan", "007"], ["NA", "null", "nan"], ["7157", "55", "9"]]
)
@pytest.mark.parametrize(
    "form",
    [
        "{},{},{}\n1,3,5\n2,4,6\n",
        "s,{},{},{}\nu,1,3,5\nv,2,4,6\n",
        "g,u,v\n{},1,2\n{},3,4\n{},5,6\n",
    ],
)
def test_wanted_names_that_all_look_like_values(load, form, names):
    expected = dict(zip(names, [[1, 2], [3, 4], [5, 6]], strict=True))
    assert content(load(form.format(*names), names)) == expected


def test_counts_are_not_taken_for_the_names_of_numbered_columns(load):
    assert load("2,0,1\n7,8,9\n", "012", samples_in="rows").n_samples == 2


def test_a_first_column_of_fractions_titled_protein_is_a_variable(load):
    assert load("sample,a,b\n1.1,1,2\n1.2,3,4\n").variables == ["a", "b"]
    assert load("protein,a,b\n1.5,1,2\n2.5,3,4\n").variables == ["protein", "a", "b"]
    assert load("protein,a,b\n1.0,1,2\n2.0,3,4\n").variables == ["a", "b"]


@pytest.mark.parametrize(
    ("text", "b"),
    [
        ("a  b\n1,5  2,5\n3,5  4,5\n", [2.5, 4.5]),
        ("a  b\n1,5  2,5\n3,5  NA\n4,5  NA\n", [2.5, NAN, NAN]),
        ("a b c\n1  3\n4 5 6\n7 8 9\n1 2 3\n4 5 6\n", [NAN, 5, 8, 2, 5]),
    ],
)
def test_spaces_with_decimal_commas_or_gaps(load, text, b):
    np.testing.assert_array_equal(content(load(text))["b"], b)


@pytest.mark.parametrize("end", ["\n", ",\n"])
def test_a_short_header_over_rows_that_end_in_gaps(load, end):
    table = load(end.join(["a,b", "u,1,2", "v,3,", "w,5,", "x,7,", ""]))
    np.testing.assert_equal(content(table), {"a": [1, 3, 5, 7], "b": [2, NAN, NAN, NAN]})


def test_doubtful_rows_are_kept_and_named(load):
    table = load("s,a,b\nu,1,2\n#v,3,4\nu,5,6\n")
    assert table.n_samples == 3
    assert "'#v'" in table.warnings[0]
    assert any("share a label: 'u'" in note for note in table.notes)


def test_whole_numbers_in_the_first_column(load):
    text = "ncbi,u,v\n7157,1,2\n4193,3,4\n"
    assert load(text, ("7157", "4193")).variables == ["7157", "4193"]
    with pytest.raises(InputError, match="--labels"):
        load(text, (), samples_in="columns")
    assert load(text, (), samples_in="columns", labels=True).n_samples == 2
    assert load(text, (), samples_in="columns", labels=False).n_samples == 3


def test_header_option(load):
    text = "10,20,30\n0.5,1.5,2.5\n"
    assert load(text, header=True, samples_in="rows").variables == ["10", "20", "30"]
    assert content(load(text, header=False, samples_in="rows"))["2"] == [30, 2.5]


def test_a_first_row_with_gaps_is_not_taken_for_a_title(load):
    assert load("1.5,,,\n1,2,3,4.5\n5,6,7,8\n", samples_in="rows").n_samples == 3
    assert load("a,NA,NA\nb,1,2.5\nc,3,4\n").variables == ["a", "b", "c"]


def test_missing_values(load):
    table = load("a,b\n,1\nNA,2\nNaN,3\nnull,4\n#N/A,5\n n/a ,6\n\u22127,7\n")
    np.testing.assert_array_equal(table.dense([0]), [[NAN] * 6 + [-7]])
    assert "6 missing cell(s)." in table.notes


def test_thousands_marks_need_the_decimal_mark(load):
    assert content(load("a;b\n1.234;1.234,5\n", decimal=",")) == {"a": [1234], "b": [1234.5]}
    assert content(load("a;b\n1.234;1,234.5\n", decimal=".")) == {"a": [1.234], "b": [1234.5]}


def test_what_comes_after_the_first_block(load, monkeypatch):
    monkeypatch.setattr(body, "_BLOCK_CELLS", 50)
    start = "a;b\n" + "1;2\n" * 300
    assert load(start + "1,5;2\n").dense([0])[0, -1] == 1.5
    with pytest.raises(InputError, match="line 302, column 'b'"):
        load(start + "1;x\n")


@pytest.mark.parametrize(
    ("how", "expected"),
    [
        ("first", {"a": [1, NAN], "a.1": [5, 6]}),
        ("mean", {"a": [2, 4], "a.1": [5, 6]}),
        ("sum", {"a": [4, NAN], "a.1": [5, 6]}),
        ("rename", {"a": [1, NAN], "a.1": [5, 6], "a.2": [3, 4]}),
    ],
)
def test_duplicates(load, how, expected):
    table = load("gene,u,v\na,1,\na.1,5,6\na,3,4\n", duplicates=how)
    np.testing.assert_equal(content(table), expected)


def test_code_pages(load):
    text = "a,Длина\n1,2\n".encode("cp1251")
    assert "Windows-1252" in load(text).warnings[0]
    table = load(text, encoding="cp1251")
    assert (table.variables, table.warnings) == (["a", "Длина"], [])


def test_only_read_data_goes_by_the_look_of_labels(tmp_path):
    path = tmp_path / "table.csv"
    path.write_text("gene,about,u,v\n2-Sep,kinase,1,2\nTP53,other,3,4\n")
    with pytest.raises(InputError, match="--samples-in"):
        load_table(path, TableOptions())
    with pytest.warns(InputWarning, match="'2-Sep'"):
        frame = read_data(path)
    assert frame.to_dict() == {"2-Sep": {"u": 1, "v": 2}, "TP53": {"u": 3, "v": 4}}
    assert "Set aside as annotation: 'about'." in frame.attrs["notes"]


@pytest.mark.parametrize(
    "option",
    [{"samples_in": "row"}, {"duplicates": None}, {"encoding": "hex"}, {"header": 0}, {"sheet": 1}],
)
def test_options_are_checked(option):
    with pytest.raises(InputError, match=next(iter(option))):
        TableOptions(**option)
