"""A synthetic log, and a way to write a table of bids in every form that we read."""

import bz2
import gzip
import io
import json
import lzma
import zipfile

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq


def synthetic(auctions=300, seed=0, kinds=("a", "b"), shares=None):
    """One to five of 30 bidders in each auction, with values in cents."""
    rng = np.random.default_rng(seed)
    sizes = rng.integers(1, 6, auctions)
    auction = np.repeat(np.arange(auctions), sizes)
    first, place = rng.integers(30, size=auctions), np.concatenate([np.arange(n) for n in sizes])
    return pd.DataFrame(
        {
            "auction": auction + 1000,
            "bidder": [f"b{n}" for n in (first[auction] + 7 * place) % 30],
            "bid": rng.uniform(1, 100, len(auction)).round(2),
            "kind": rng.choice(kinds, auctions, p=shares)[auction],
        }
    )


def records(frame):
    return frame.astype(object).where(frame.notna(), None).to_dict("records")


def csv(frame, **options):
    return frame.to_csv(index=False, **options).encode()


def lines(each):
    return "".join(json.dumps(record, ensure_ascii=False) + "\n" for record in each).encode()


def parquet(frame, **options):
    buffer = io.BytesIO()
    pq.write_table(pa.Table.from_pandas(frame, preserve_index=False), buffer, **options)
    return buffer.getvalue()


def stata(frame, **options):
    buffer = io.BytesIO()
    frame.to_stata(buffer, write_index=False, **{"version": 118} | options)
    return buffer.getvalue()


def workbook(frame):
    buffer = io.BytesIO()
    frame.to_excel(buffer, index=False, engine="openpyxl")
    return buffer.getvalue()


def zstd(data):
    return pa.compress(data, "zstd", asbytes=True)


def zipped(files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return buffer.getvalue()


def dealt(frame, parts):
    """So that the rows of one auction lie in several parts."""
    return [frame.iloc[start::parts] for start in range(parts)]


def saved(folder, files):
    for name, data in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(data.encode() if isinstance(data, str) else data)
    return folder


#: Each gives the bytes of one file.
FILES = {
    "csv": csv,
    "csv in UTF-16": lambda frame: csv(frame, sep="\t").decode().encode("utf-16"),
    "csv with carets": lambda frame: csv(frame, sep="^"),
    "gzip": lambda frame: gzip.compress(csv(frame)),
    "bz2": lambda frame: bz2.compress(csv(frame)),
    "xz": lambda frame: lzma.compress(csv(frame)),
    "lz4": lambda frame: pa.compress(csv(frame), "lz4", asbytes=True),
    "zstd in two frames": lambda frame: zstd(csv(frame)[:50]) + zstd(csv(frame)[50:]),
    "JSON Lines": lambda frame: lines(records(frame)),
    "JSON Lines, zstd": lambda frame: zstd(lines(records(frame))),
    "JSON array": lambda frame: json.dumps(records(frame)).encode(),
    "JSON array, indented": lambda frame: json.dumps(records(frame), indent=1).encode("utf-16"),
    "JSON, run together": lambda frame: "".join(map(json.dumps, records(frame))).encode(),
    "Parquet": parquet,
    "Parquet in row groups": lambda frame: parquet(frame, row_group_size=37),
    "Parquet with no dictionary": lambda frame: parquet(frame, use_dictionary=False),
    "Parquet, gzip": lambda frame: gzip.compress(parquet(frame)),
    "Stata": stata,
    "xlsx": workbook,
    "zip": lambda frame: zipped(
        {
            f"logs/{number}": writer(part)
            for number, (writer, part) in enumerate(
                zip([csv, parquet, lambda p: gzip.compress(csv(p))], dealt(frame, 3), strict=True)
            )
        }
        | {"__MACOSX/logs/._0": b"\0\5"}
    ),
}


def _folder(frame, folder):
    one, two, three = dealt(frame, 3)
    reordered = two[two.columns[::-1]]
    files = {"a.csv": csv(one), "b/b.jsonl": lines(records(reordered)), "c": parquet(three)}
    return saved(folder, files | {"_SUCCESS": "", ".a.csv.crc": b"\0", "d.csv": ""})


def _partitioned(frame, folder):
    pq.write_to_dataset(pa.Table.from_pandas(frame, preserve_index=False), folder, ["kind"])
    return folder


#: Each is given a table and an empty folder, and gives what to pass as the log.
FORMS = {
    name: lambda frame, folder, write=write: saved(folder, {"log": write(frame)}) / "log"
    for name, write in FILES.items()
} | {
    "a folder": _folder,
    "a pattern": lambda frame, folder: f"{_folder(frame, folder)}/**",
    "a list": lambda frame, folder: [_folder(frame, folder) / name for name in ("c", "b", "a.csv")],
    "partitions": _partitioned,
    "pandas": lambda frame, _: frame,
    "Arrow": lambda frame, _: pa.Table.from_pandas(frame),
    "Polars": lambda frame, _: pl.DataFrame(frame.to_dict("list")),
    "Polars, categorical": lambda frame, _: pl.DataFrame(frame.to_dict("list")).with_columns(
        pl.col("bidder", "kind").cast(pl.Categorical)
    ),
}
