"""Text to cells: the forms that Arrow alone would refuse or read in another way."""

import csv
import io
import random
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pytest

from auctions import InputError, LogFormat
from auctions.tables.formats import open_table


def table_of(text, delimiter=","):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "log").write_bytes(text.encode())
        with open_table(Path(folder, "log"), LogFormat(delimiter=delimiter, header=True)) as table:
            return table


def rows_of(table, rows=None):
    columns = table.load(range(len(table.header)), [], rows)
    cells = [columns[i].distinct[columns[i].codes].tolist() for i in range(len(table.header))]
    return [list(row) for row in zip(*cells, strict=True)]


@pytest.mark.parametrize("delimiter", ",\t|^]\\")
@pytest.mark.parametrize("batch", [1, 7, 1000])
def test_ragged_rows_come_back_as_written(delimiter, batch, monkeypatch):
    monkeypatch.setattr("auctions.tables.readers.splitting.BATCH_ROWS", batch)
    rng = random.Random(0)
    cells = ["", "5", "é", '"', 'a"b', f"a{delimiter}b", "a\nb", "a\r\n\r\nb", "c "]
    text = io.StringIO()
    text.write(delimiter.join(["auction", "bidder", "bid", "note"]) + "\n")
    expected, lines = [], []
    for number in range(120):
        row = [f"A{number}", *rng.choices(cells, k=rng.randrange(6))]
        text.write(rng.choice(["", "", "\n", f'""{delimiter} \r\n']))
        lines.append(text.getvalue().count("\n") + 1)
        quoting = rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
        csv.writer(text, delimiter=delimiter, quoting=quoting).writerow(row)
        expected.append([*row, "", "", ""][:4])
    table = table_of(text.getvalue().removesuffix("\r\n"), delimiter)
    assert rows_of(table) == expected
    assert table.places.tolist() == lines
    assert rows_of(table, np.array([3, 4, 50, 119])) == [expected[i] for i in (3, 4, 50, 119)]


@pytest.mark.parametrize(
    ("typed", "cell"),
    [
        ('  "a,b"', "a,b"),
        (' "a\nb"', "a\nb"),
        ('"a,b" ', "a,b "),
        ('"a ""b"" "', 'a "b" '),
        ('12" vinyl', '12" vinyl'),
        ('"a"b', "ab"),
        ('"say "hi""', 'say "hi"'),
        ('""x""', "x"),
        ('="007"', '="007"'),
        ('\t"a"', '\t"a"'),
    ],
)
def test_quotation_marks_as_people_type_them(typed, cell):
    table = table_of(f'auction,note,bid\n1,{typed},5\n "2", "c",6\n')
    assert rows_of(table) == [["1", cell, "5"], ["2", "c", "6"]]


@pytest.mark.parametrize("rest", ['"a,5\n', '"a"",5\n', ' "a,5\n3,"b",6\n', '"'])
def test_an_open_quotation_mark_is_found_by_its_line(rest):
    with pytest.raises(InputError, match=r"^line 4: a quotation mark opens"):
        table_of(f'auction,note,bid\n1,"two\nlines",5\n2,{rest}')


def test_a_quoted_tab_is_an_empty_cell(read, amounts):
    log = read('auction\tbid\nA\t5\t"\t"\n"\t"\t" "\nA\t6\t\n')
    assert amounts(log) == {"A": [6, 5]}


def test_cells_past_the_last_column_must_be_empty(read):
    with pytest.raises(InputError, match=r"^line 3: it has 3 cells"):
        read('auction,bid\nA,5,""\nA,6,","\nB,7, \n')


def test_a_cell_of_several_megabytes():
    long = "many\nlines" * 300_000
    table = table_of(f'auction,bid,note\n1,5,x\n1,6,"{long}"\n2,7,y')
    assert rows_of(table) == [["1", "5", "x"], ["1", "6", long], ["2", "7", "y"]]
    assert table.places.tolist() == [2, 3, 300_004]


def test_plain_numbers_are_rounded_as_python_rounds_them():
    cells = ["0.1", "5.", "007", "9007199254740993", "0.1234567890123456789", "9" * 400]
    table = table_of("auction,bid\n" + "A,1\n" * 200 + "".join(f"A,{c}\n" for c in cells) + "A,\n")
    np.testing.assert_array_equal(table.load([], [1])[1][200:], [*map(float, cells), np.nan])


@pytest.mark.parametrize("cell", ["nan", "inf", "1e3", "-5", ".5", ".", "1.2.3"])
def test_other_numbers_stay_text_for_the_reader_of_amounts(cell):
    table = table_of("auction,bid\n" + "A,1\n" * 200 + f"A,{cell}\n")
    assert table.load([], [1])[1][200] == cell


def test_a_zero_byte_is_no_delimiter():
    with pytest.raises(InputError, match="delimiter must be"):
        table_of("auction,bid\n1,5\n", "\0")


def test_help_does_not_wait_for_arrow():
    code = (
        "import sys, auctions.cli.app\n"
        "try: auctions.cli.app.main()\n"
        "finally: print('pyarrow' in sys.modules)"
    )
    done = subprocess.run([sys.executable, "-c", code, "--help"], capture_output=True, check=True)
    assert done.stdout.split()[-1] == b"False"
