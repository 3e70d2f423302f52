"""A sound file of another program is named, and is not called damaged."""

import bz2
import gzip
import io
import lzma
import tarfile
import zipfile

import pytest

from cusumgui import InputError
from cusumgui.reading.reader import read
from cusumgui.reading.source import DataSource
from cusumgui.reading.wanted import Wanted

TABLE = b"x\n1\n2\n"
COMPOUND = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(600)


def zipped(member):
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        archive.writestr(member, TABLE)
    return stream.getvalue()


def read_bytes(path, content):
    path.write_bytes(content)
    return read(DataSource(path=str(path)), Wanted())


OTHERS = {
    "a.MPJ": (COMPOUND, "Minitab file.*Open it in Minitab"),
    "a.mwx": (zipped("sheets/0/sheet.json"), "Minitab"),
    "a.jmp": (b"\xff\xff\0\0" + bytes(40), "JMP"),
    "a.dfq": (b"K0100 1\r\nK1001 Shaft\r\nK2002/1 Bore\r\n10.01\r\n10.02\r\n", "Q-DAS"),
    "a.rds": (gzip.compress(b"X\n\0\0\0\3"), "R data file.*write.csv"),
    "a.zip": (zipped("a.csv"), "ZIP archive.*Unpack"),
    "a.xlsx": (zipped("word/document.xml"), "Word document"),
    "a.gz": (gzip.compress(TABLE), "gzip"),
    "a.bz2": (bz2.compress(TABLE), "bzip2"),
    "a.xz": (lzma.compress(TABLE), "xz"),
    "a.tar": (tarfile.TarInfo("a.csv").tobuf(), "tar archive"),
    "a.csv": (b"%PDF-1.7\n1 0 obj\n", "PDF"),
    "a.dat": (b"$FL2@(#) IBM SPSS STATISTICS", "SPSS"),
}


@pytest.mark.parametrize("name", OTHERS)
def test_it_is_named_with_a_way_to_its_table(tmp_path, name):
    content, says = OTHERS[name]
    with pytest.raises(InputError, match=says) as refusal:
        read_bytes(tmp_path / name, content)
    assert "damaged" not in str(refusal.value)


@pytest.mark.parametrize(
    ("name", "content"),
    [("a.dta", TABLE), ("a.mtw", "x\n1\n2\n".encode("utf-16")), ("a.csv", b"PAR1\n1\n2\n")],
)
def test_a_table_of_text_is_read_whatever_its_name_or_heading(tmp_path, name, content):
    assert read_bytes(tmp_path / name, content).samples.values.tolist() == [1, 2]
