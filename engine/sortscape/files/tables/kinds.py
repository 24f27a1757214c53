"""What kind a file is. Its content tells, whatever it is called."""

import re
import zipfile
from enum import Enum

from sortscape.errors import InputError
from sortscape.files.disk import reporting_damage
from sortscape.files.tables.table import Reopen


class Kind(Enum):
    TEXT = "CSV"
    PARQUET = "Parquet"
    STATA = "a Stata file"
    EXCEL = "an .xlsx workbook"
    SAS = "a SAS file"
    SAS_TRANSPORT = "a SAS transport file"
    SPSS = "an SPSS file"
    SPSS_PORTABLE = "an SPSS portable file"
    ZIP = "a zip archive"
    GZIP = "a gzip file"
    BZIP2 = "a bzip2 file"
    XZ = "an xz file"


_HEAD_BYTES = 600
#: How each kind of file begins.
_SIGNATURES = {
    Kind.PARQUET: rb"PAR1",
    # Old files begin with the number of their format, their byte order and a 1.
    Kind.STATA: rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01",
    Kind.SAS: rb"\x00{12}\xc2\xea\x81\x60",
    Kind.SAS_TRANSPORT: rb"HEADER RECORD\*{7}LIB",
    Kind.SPSS: rb"\$FL[23]",
    Kind.SPSS_PORTABLE: rb".{456,480}SPSSPORT",
    Kind.ZIP: rb"PK\x03\x04|PK\x05\x06",
    Kind.GZIP: rb"\x1f\x8b",
    Kind.BZIP2: rb"BZh\d1AY&SY",
    Kind.XZ: rb"\xfd7zXZ",
}
#: How files begin that people might bring, but that we do not read.
_OTHER_SIGNATURES = (
    rb"\xd0\xcf\x11\xe0",  # .xls, or an encrypted workbook
    rb"PK.{,100}vnd\.oasis\.opendocument",
    rb"ARROW1",  # Feather
    rb"\x80[\x02-\x05]",  # a pickle
    rb"\*\*COMPRESSED\*\*",  # from SAS's PROC CPORT
    rb"7z\xbc\xaf|Rar!|\x28\xb5\x2f\xfd|.{257}ustar",  # 7-Zip, RAR, Zstandard and tar
    rb"%PDF",
)


def kind_of(reopen: Reopen) -> Kind:
    with reopen() as file:
        head = file.read(_HEAD_BYTES)
    if not head.strip():
        raise InputError("The file is empty. Check that it was saved.")
    if any(re.match(signature, head, re.DOTALL) for signature in _OTHER_SIGNATURES):
        raise other_kind()
    for kind, signature in _SIGNATURES.items():
        if re.match(signature, head, re.DOTALL):
            return Kind.EXCEL if kind is Kind.ZIP and _is_workbook(reopen) else kind
    return Kind.TEXT


def other_kind() -> InputError:
    return InputError(
        "This kind of file is not read. Unpack it, or save it as CSV, Parquet, Stata .dta, SAS, "
        "SPSS, or .xlsx without a password."
    )


def _is_workbook(reopen: Reopen) -> bool:
    with reporting_damage("a workbook or a zip archive"), reopen() as file:
        return "[Content_Types].xml" in zipfile.ZipFile(file).namelist()
