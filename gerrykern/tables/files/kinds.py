"""Tell a file's kind by its first bytes, and name the kinds that cannot be read."""

import re

from gerrykern.support.errors import InputError

WORKBOOK = re.compile(rb"PK\x03\x04|\xd0\xcf\x11\xe0")
PARQUET = re.compile(rb"PAR1")
STATA = re.compile(rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01[\x00\x01]")

R_DATA = re.compile(rb"RD[ABX][23]\n|[XB]\n\0\0\0[\x02\x03]")
_EXPORT = "Save its table as CSV or a workbook"
_UNPACK = "Unpack it first"
_OTHERS = (
    (rb"%PDF", "a PDF", _EXPORT),
    (rb"(?i)(\xef\xbb\xbf)?\s*<(!doctype|html|\?xml|table)", "a web page or XML", _EXPORT),
    (rb'(\xef\xbb\xbf)?\s*\[?\s*\{\s*"', "JSON", _EXPORT),
    (rb"\{\\rtf", "a text document (RTF)", _EXPORT),
    (rb"\$FL[23]", "an SPSS file", "Save it as CSV or as a Stata file"),
    (rb"\0{12}\xc2\xea\x81\x60|HEADER RECORD\*{7}LIB", "a SAS file", "Export it as CSV"),
    (R_DATA.pattern, "an R data file", "Save it with write.csv in R"),
    (rb"ARROW1|FEA1", "an Arrow or Feather file", "Save it as Parquet or CSV"),
    (rb"ORC[\0-\x1f]|Obj\x01", "an ORC or Avro file", "Save it as Parquet or CSV"),
    (rb"SQLite format 3\0", "an SQLite database", _EXPORT),
    (rb".{8}DUCK[\0-\x7f]\0", "a DuckDB database", _EXPORT),
    (rb"\0\x01\0\0Standard (Jet|ACE) DB", "an Access database", _EXPORT),
    (rb"[\x03\x30\x83\x8b].[\x01-\x0c][\x01-\x1f]...\0", "a dBase table", _EXPORT),
    (rb"\0\0\x27\x0a", "the shapes of a shapefile", "Save the table of its .dbf file as CSV"),
    (rb"\x89HDF\r\n", "an HDF5 file", _EXPORT),
    (rb"MATLAB \d\.\d MAT-file", "a MATLAB file", _EXPORT),
    (rb"\x93NUMPY", "a NumPy array", _EXPORT),
    (rb"\x80[\x02-\x05]", "a Python pickle", "Load it yourself, and pass the data frame"),
    (rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*", "a picture", "Give the table as CSV"),
    (rb"7z\xbc\xaf", "a 7-Zip archive", _UNPACK),
    (rb"Rar!\x1a", "a RAR archive", _UNPACK),
    (rb"\x28\xb5\x2f\xfd", "a Zstandard archive", _UNPACK),
    (rb".{257}ustar[\0 ]", "a tar archive", _UNPACK),
)
#: Other documents that come in a workbook's wrapping, by the name of a part that they hold.
_WRAPPED = (
    (b"word/document.xml", "a Word document", _EXPORT),
    ("WordDocument".encode("utf-16-le"), "a Word document", _EXPORT),
    (b"ppt/presentation.xml", "a PowerPoint file", _EXPORT),
    (b"opendocument.text", "a text document (ODT)", _EXPORT),
    ("EncryptedPackage".encode("utf-16-le"), "a workbook with a password", "Save it without one"),
)
_CONTROL = bytes([*range(1, 9), *range(14, 26), *range(28, 32)])
#: A file with more than one NUL in this many bytes may be UTF-16 or UTF-32 text.
_BYTES_PER_NUL = 5
#: Text has hardly any control characters: beyond a few, no more than one in this many bytes.
_BYTES_PER_CONTROL = 50


def refuse_other_kinds(name: str, data: bytes, encoding: str | None, advice: str = "") -> None:
    """Stop at a file that is no delimited text, and say what it is. `advice` replaces the usual."""
    for start, kind, fix in _OTHERS:
        if re.match(start, data, re.DOTALL):
            raise InputError(f"{name}: is {kind}. {advice or fix + '.'}")
    head = data[:4096]
    wide_text = (
        head.startswith((b"\xff\xfe", b"\xfe\xff")) or head.count(0) > len(head) // _BYTES_PER_NUL
    )
    control = len(head) - len(head.translate(None, _CONTROL))
    if not (wide_text or encoding) and control > 3 + len(head) // _BYTES_PER_CONTROL:
        raise InputError(
            f"{name}: is a binary file of a kind that is not known. {advice or _EXPORT + '.'}"
        )


def refuse_documents(name: str, data: bytes) -> None:
    """Stop at a file that looked like a workbook and is another document, and name its kind."""
    for part, kind, fix in _WRAPPED:
        if part in data:
            raise InputError(f"{name}: is {kind}. {fix}.")
