"""Packed files are read as the plain ones are, within limits that no header can get around."""

import bz2
import gzip
import lzma
import struct
import zipfile

import pandas as pd
import pytest

from sortscape import InputError
from sortscape.files.tables import archives
from tests.support.tables import read, saved, workbook, zipped

COLUMNS = {"firm": ["a", "b"], "town": ["Köln", "Ulm"]}
FRAME = pd.DataFrame(COLUMNS)
CSV = FRAME.to_csv(index=False).encode()
PLAIN = {
    "csv": CSV,
    "parquet": FRAME.to_parquet(),
    "stata": saved(FRAME.to_stata, write_index=False, version=118),
    "excel": workbook({"Sheet": [list(FRAME), *FRAME.to_numpy().tolist()]}),
}
PACKERS = {
    "gzip": gzip.compress,
    "bzip2": bz2.compress,
    "xz": lzma.compress,
    "zip": lambda content: zipped({"any name": content}),
    "gzip in zip": lambda content: zipped({"a.gz": gzip.compress(content)}),
}
LARGE = b"a,b\n" + b"1,2\n" * 2**19


@pytest.mark.parametrize("packer", PACKERS)
@pytest.mark.parametrize("kind", PLAIN)
def test_a_packed_file_gives_the_table(kind, packer):
    assert read(PACKERS[packer](PLAIN[kind]))[0] == COLUMNS


def test_a_zip_of_years_is_one_table_without_its_documentation():
    members = {
        "data/pay_2011.txt": b"town;firm\nBonn;c\n",
        "data/pay_2010.csv": CSV,
        "__MACOSX/data/._pay_2010.csv": b"\0\5\26\7",
        "data/.DS_Store": b"\0\0\0\1",
        "README.txt": b"Pay, by firm\nand town, too\n",
        "pay_MetaData.csv": b"name,label\nfirm,The firm\n",
        "pay_2010.do": b"use pay, clear\n",
    }
    columns, table = read(zipped(members))
    assert columns["firm"] == ["a", "b", "c"]
    assert columns["year"] == [2010, 2010, 2011]
    assert "Not read from the archive: README.txt, pay_2010.do and pay_MetaData.csv." in table.notes


def test_a_zip_s_names_and_further_fields_may_have_any_length():
    member = zipfile.ZipInfo("données/Löhne.csv")
    member.extra = b"\xff\xff\2\0ab"
    assert read(zipped({"readme": b"About", member: CSV}))[0] == COLUMNS


def with_stated_size(archive, size):
    """Change the size that a zip's directory states for its last member."""
    position = archive.rindex(b"PK\1\2") + 24
    return archive[:position] + struct.pack("<I", size) + archive[position + 4 :]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (gzip.compress(LARGE), "limit of 1 MB"),
        (gzip.compress(LARGE)[:-4] + struct.pack("<I", 10), "limit of 1 MB"),
        (zipped({"a.csv": LARGE}), "limit of 1 MB"),
        (zipped({f"{year}.csv.gz": gzip.compress(LARGE[:600_000]) for year in (1, 2)}), "1 MB"),
        (with_stated_size(zipped({"a.csv": LARGE}), 100), "damaged"),
        (gzip.compress(CSV)[:-10], "damaged"),
        (zipped({"a.zip": zipped({"a.csv": CSV})}), "archive inside an archive"),
        (zipped({"a.csv": CSV, "a.dta": PLAIN["stata"]}), "a table twice"),
        (zipped({"a.pdf": b"%PDF", "b.pdf": b"%PDF"}), "holds no table"),
        (zipped({"1.csv": CSV, "2.xls": b"\xd0\xcf\x11\xe0"}), "2.xls: This kind of file"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_upload_is_refused(content, message, monkeypatch):
    monkeypatch.setattr(archives, "LARGEST_UPLOAD", 2**20)
    with pytest.raises(InputError, match=message):
        read(content)


def test_a_file_may_be_larger_than_an_upload(tmp_path, monkeypatch):
    monkeypatch.setattr(archives, "LARGEST_UPLOAD", 10)
    path = tmp_path / "firms.gz"
    path.write_bytes(gzip.compress(CSV))
    assert read(path)[0] == COLUMNS


@pytest.mark.parametrize("packer", ["gzip", "zip"])
def test_a_file_that_grows_beyond_belief_is_refused(packer, monkeypatch):
    monkeypatch.setattr(archives, "_SMALL", 2**20)
    with pytest.raises(InputError, match="200 times its size"):
        read(PACKERS[packer](LARGE))


def test_a_file_on_disk_has_limits_too(tmp_path, monkeypatch):
    path = tmp_path / "firms.zip"
    path.write_bytes(zipped({"a.parquet": PLAIN["parquet"]}))
    with monkeypatch.context() as patch:
        patch.setattr(archives, "_LARGEST_IN_MEMORY", 100)
        with pytest.raises(InputError, match=r"a\.parquet: Unpacked, the data is larger"):
            read(path)

    # Each of six members claims almost 4 GB.
    content = zipped({f"{year}.csv": CSV for year in range(6)})
    head, *entries = content.split(b"PK\1\2")
    claims = [with_stated_size(b"PK\1\2" + entry, 2**32 - 2) for entry in entries]
    path.write_bytes(head + b"".join(claims))
    with pytest.raises(InputError, match="limit of 20,000 MB"):
        read(path)
