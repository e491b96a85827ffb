"""Merged cells, formulas with no result, and cells that are far out."""

import io
import tracemalloc
import zipfile

import openpyxl
import pytest

from auctions import InputError

from forms import zipped


def book(rows, merged=(), edit=lambda xml: xml):
    made = openpyxl.Workbook()
    for row in rows:
        made.active.append(row)
    for cells in merged:
        made.active.merge_cells(cells)
    made.save(buffer := io.BytesIO())
    archive = zipfile.ZipFile(buffer)
    parts = {name: archive.read(name) for name in archive.namelist()}
    sheet = "xl/worksheets/sheet1.xml"
    return zipped(
        parts
        | {sheet: edit(parts[sheet].decode().replace("<v></v>", "<v />").replace("<v/>", "<v />"))}
    )


def test_merged_cells_hold_their_value_in_every_row(read):
    rows = [
        ["Sale of May"],
        ["kind", "auction", "bid"],
        ["art", 1, 5],
        [None, None, 6],
        [None, 2, 7],
        ["rug", 3, 8],
    ]
    log = read(book(rows, ["A1:C1", "A3:A5", "B3:B4"]), by="kind")
    assert {g.name: (g.auctions, sorted(g.amount)) for g in log.groups} == {
        "art": (2, [5, 6, 7]),
        "rug": (1, [8]),
    }


def test_a_column_that_is_two_cells_wide_is_one_bidder(read, bids):
    rows = [["auction", "Ann", None, "Bo"], ["A", 5, None, 6], ["B", 7, None, 8]]
    log = read(book(rows, ["B1:C1", "B2:C2", "B3:C3"]))
    assert bids(log) == {"A": [("Bo", 6), ("Ann", 5)], "B": [("Bo", 8), ("Ann", 7)]}


HEADER = ["auction", "bidder", "bid", "kind", "status", "floor", "note"]
OPTIONS = {"by": "kind", "where": "status=ok", "floor": "floor"}


def with_formulas(column, **options):
    rows = [[n, "a", 5, "k", "ok", 1, "x"] for n in range(3)]
    for row in rows:
        row[HEADER.index(column)] = "=ROW()"
    return book([HEADER, *rows], **options)


@pytest.mark.parametrize("column", HEADER[:-1])
@pytest.mark.parametrize(
    "edit",
    [
        lambda xml: xml,
        lambda xml: xml.replace("<v />", ""),
        lambda xml: xml.replace("<v />", "<v>0</v>"),
        lambda xml: xml.replace("<f>ROW()</f>", '<f t="shared" si="0"/>'),
    ],
    ids=["empty", "absent", "a 0 to be calculated", "shared"],
)
def test_a_formula_with_no_result_in_a_used_column(column, edit, read):
    with pytest.raises(InputError, match=f"^row 2: .* under '{column}' is a formula"):
        read(with_formulas(column, edit=edit), **OPTIONS)


def test_formulas_that_do_no_harm(read, amounts):
    assert len(amounts(read(with_formulas("note"), **OPTIONS))) == 3
    saved = with_formulas("bid", edit=lambda xml: xml.replace("<v />", "<v>4</v>"))
    assert amounts(read(saved)) == {"0": [4], "1": [4], "2": [4]}


@pytest.mark.parametrize("cell", ['<c r="XFD{}"/>', '<c r="XFD{}"><v>1</v></c>'])
def test_a_cell_in_the_last_column_costs_no_memory(cell, read):
    def edit(xml):
        rows = xml.split("</row>")
        return (
            "".join(f"{row}{cell.format(n)}</row>" for n, row in enumerate(rows[:-1], 1)) + rows[-1]
        )

    data = book([["auction", "bid"], *([n // 2, n] for n in range(1000))], edit=edit)
    read(book([["auction", "bid"], [1, 2]]))
    tracemalloc.start()
    log = read(data)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert log.groups[0].auctions == 500
    assert peak < 1000 * 2**14 * 8 / 4


def test_merged_cells_that_are_no_bids(read, amounts):
    banner = [["auction", "bidder", "bid"], [2020], ["A", "a", 5], ["A", "b", 6]]
    assert amounts(read(book(banner, ["A2:C2"]))) == {"2020": [], "A": [6, 5]}
    rows = [["Lot", "Ann", "Bo", "Cy"], [None, 1001, 1002, 1003], ["A", 5, None, 4]]
    assert amounts(read(book(rows, ["A1:A2", "B3:C3"]))) == {"A": [5, 4]}


def test_subtotals_under_a_merged_id(read):
    rows = [row for n in range(6) for row in ([n, "a", 5], [None, "b", n + 1], [None, None, n + 6])]
    data = book([["auction", "bidder", "bid"], *rows], [f"A{n}:A{n + 2}" for n in range(2, 20, 3)])
    with pytest.raises(InputError, match=r"^row 4: it looks like a row of totals. In all, 6"):
        read(data)
