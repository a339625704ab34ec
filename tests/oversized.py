"""Small files that claim to be huge. As a program it writes them: python -m tests.oversized FOLDER"""

import gzip
import io
import json
import sys
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pyarrow as pa
from pyarrow import parquet

MIB = 1 << 20
CLOSURE = '[[closure]]\ngate = "suez"\ndays = {}\n'


def npy(shape, kind="|u1"):
    header = io.BytesIO()
    np.lib.format.write_array_header_1_0(header, {"descr": kind, "fortran_order": False, "shape": shape})
    return header.getvalue()


def archive(kind, shape, mebibytes, meta=None):
    def write(path):
        header = json.dumps({"kind": kind, "version": 1, "meta": meta or {}, "arrays": ["a"]}).encode()
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as file:
            file.writestr("_header.npy", npy((len(header),)) + header)
            with file.open("a.npy", "w", force_zip64=True) as member:
                member.write(npy(shape))
                for _ in range(mebibytes):
                    member.write(bytes(MIB))

    return write


def workbook(rows, shared="x"):
    """`rows` is XML that follows a header and one call. It may use the `shared` text, as number 0."""
    kind = "application/vnd.openxmlformats-officedocument.spreadsheetml.sharedStrings+xml"
    space = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"

    def write(path):
        book = openpyxl.Workbook()
        book.save(empty := io.BytesIO())
        start = "".join(
            "<row>" + "".join(f'<c t="inlineStr"><is><t>{cell}</t></is></c>' for cell in row) + "</row>"
            for row in (["ship", "port", "arrival"], ["first", "Rotterdam", "2024-01-01"])
        )
        with zipfile.ZipFile(empty) as old, zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as new:
            parts = {name: old.read(name).decode() for name in old.namelist()}
            listed = f'<Override PartName="/xl/sharedStrings.xml" ContentType="{kind}"/></Types>'
            parts["[Content_Types].xml"] = parts["[Content_Types].xml"].replace("</Types>", listed)
            parts["xl/sharedStrings.xml"] = f'<sst xmlns="{space}"><si><t>{shared}</t></si></sst>'
            sheet = f'<worksheet xmlns="{space}"><sheetData>{start}{rows}</sheetData></worksheet>'
            for name, content in (parts | {"xl/worksheets/sheet1.xml": sheet}).items():
                new.writestr(name, content)

    return write


def repeated_text(length, rows, plain=False, **settings):
    def write(path):
        text = pa.DictionaryArray.from_arrays(np.zeros(rows, np.int32), ["x" * length])
        text = text.dictionary_decode() if plain else text
        table = pa.table({"ship": text, "port": text, "arrival": np.arange(rows)})
        parquet.write_table(table, path, compression="zstd", **settings)

    return write


def text(content):
    return lambda path: path.write_text(content, encoding="utf-8")


def packed_text(path):
    with gzip.open(path, "wb", compresslevel=1) as file:
        file.write(b"ship,port,arrival\n")
        for _ in range(140):
            file.write((b"x" * 1020 + b",y,z\n") * 1024)


DELTA = {"use_dictionary": False, "column_encoding": dict.fromkeys(["ship", "port"], "DELTA_BYTE_ARRAY")}
WORLD, RESULTS = "ports x --world {}", "show {.parent}"
CALLS, RUN = "calibrate calls {} --out out.world", "run {}"

CASES = {
    "zeros.world": (archive("world", (520 * MIB,), 520), WORLD, "would unpack to 520 MiB"),
    "shape.world": (archive("world", (10**15,), 0), WORLD, "damaged"),
    "axes.world": (archive("world", (10**30, 0), 0), WORLD, "damaged"),
    "header.world": (archive("world", (0,), 0, {"ports": " " * 17 * MIB}), WORLD, "damaged"),
    "zeros/results.npz": (archive("results", (40 * MIB,), 40), RESULTS, "would unpack to 40 MiB"),
    "shape/results.npz": (archive("results", (10**9, 10**9), 0), RESULTS, "damaged"),
    "hollow/results.npz": (archive("results", (0,), 0), RESULTS, "lacks a part"),
    "nested/sections/index.json": (text("[" * 100_000), "report {.parent.parent}", "damaged"),
    "row.xlsx": (workbook('<row r="2000000000"><c r="A2000000000"><v>1</v></c></row>'), CALLS, "1,048,576"),
    "digits.xlsx": (workbook(f"<row><c><v>{'9' * 5000}</v></c></row>"), CALLS, "damaged"),
    "index.xlsx": (workbook('<row><c t="s"><v>7</v></c></row>'), CALLS, "damaged"),
    "shared.xlsx": (workbook('<row><c t="s"><v>0</v></c></row>' * 9000, "x" * 32_000), CALLS, "100 times"),
    "text.parquet": (repeated_text(10_000, 500_000, store_schema=False), CALLS, "100 times"),
    "long.parquet": (repeated_text(20 * MIB, 100, store_schema=False), CALLS, "100 times"),
    "category.parquet": (repeated_text(10_000, 500_000), CALLS, "100 times"),
    "delta.parquet": (repeated_text(10_000, 8_000, plain=True, **DELTA), CALLS, "100 times"),
    "text.csv.gz": (packed_text, CALLS, "100 times"),
    "lists.toml": (text("name = " + "[" * 100_000), RUN, "nests tables or lists"),
    "tables.toml": (text("name = " + "{a = " * 200 + "1" + "}" * 200), RUN, "nests tables or lists"),
    "key.toml": (text("a" + ".a" * 400_000 + " = 1"), RUN, "nests tables or lists"),
    "digits.toml": (text(CLOSURE.format("9" * 5000)), RUN, "over 18 digits"),
    "hex.toml": (text(CLOSURE.format("0x" + "f" * 5000)), RUN, "days has a number of over 18 digits"),
    "shocks.toml": (text(CLOSURE.format(1) * 20_000), RUN, "at most 64 shocks, not 20,000"),
    "list.toml": (text(CLOSURE.format([1] * 100_000)), RUN, "days = [1, 1, 1, 1, 1, 1, ...]"),
    "word.toml": (text(CLOSURE.format(1) + "k" * 900_000 + " = 1"), RUN, "unknown key"),
}


def write(name, folder):
    """Returns the arguments of the command that reads it."""
    maker, command, _ = CASES[name]
    (path := folder / name).parent.mkdir(parents=True, exist_ok=True)
    maker(path)
    return [word.format(path) for word in command.split()]


if __name__ == "__main__":
    for name in CASES:
        print("jaxship", *write(name, Path(sys.argv[1])))
