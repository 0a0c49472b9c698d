"""From a path to bytes within the size limit, and from bytes to UTF-8 with plain line ends."""

import codecs
import glob
import gzip
import importlib
import io
import os
import re
import sys
import warnings
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from pathlib import Path
from types import ModuleType
from typing import IO, TypeAlias

from metocean_edu._errors import DataError
from metocean_edu._inputs import plural
from metocean_edu.records.reading.table import Log, NoRecord, quote

Paths: TypeAlias = str | os.PathLike[str] | Iterable[str | os.PathLike[str]]

ZIP, PARQUET = b"PK\x03\x04", b"PAR1"
NETCDF = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF")
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old or encrypted Office file. Save it as .xlsx or CSV",
    b"GRIB": "a GRIB file. Ask for NetCDF, or convert it",
    b"BZh9": "a bzip2 archive. Unpack it first",
    b"\xfd7zXZ": "an xz archive. Unpack it first",
    b"%PDF": "a PDF document, not a record",
    b"MATLAB 5": "a MATLAB file. Save the record as CSV",
}
_MARKS = {  # the longer first: UTF-32's mark begins like UTF-16's
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CONTROLS = bytes(set(range(32)) - set(b"\t\n\r\f\x1a"))
_CHUNK = 2**20


def find_files(paths: Paths) -> list[Path]:
    """Return the files that a path, a pattern with *, or a list of them names."""
    several = isinstance(paths, Iterable) and not isinstance(paths, str | bytes | io.IOBase)
    files: list[Path] = []
    for item in paths if several else [paths]:  # type: ignore[union-attr]
        if not isinstance(item, str | os.PathLike):
            raise DataError(
                f"path must be a file's name, a list or a table, not {type(item).__name__}."
            )
        path = os.path.expanduser(item)  # noqa: PTH111 (Path's own raises on an unknown user)
        found = [path] if os.path.exists(path) else sorted(glob.glob(path))  # noqa: PTH110, PTH207
        if not found:
            raise DataError(f"There is no file {path[:200]!r}, looking from {Path.cwd()}.")
        files += map(Path, found)
    for file in files:
        if not file.is_file():
            raise DataError(f"{file} is not a file. For a folder's files, write 'folder/*.csv'.")
    if not files:
        raise DataError("The list of files is empty.")
    return files


def optional(module: str, purpose: str) -> ModuleType:
    """Import a library of the extra for file formats."""
    try:
        with warnings.catch_warnings():  # netCDF4 reports the NumPy that it was built with
            warnings.filterwarnings("ignore", "numpy.ndarray size changed")
            return importlib.import_module(module)
    except ImportError as error:
        name = module.partition(".")[0]
        remedy = (
            f"Run `import {name}` in a cell, which fetches it, and try again. If that fails, "
            "this site does not carry it: save the record as CSV."
            if sys.platform == "emscripten"  # in a browser
            else 'In the project\'s folder, run pip install ".[formats]", or anywhere, '
            "pip install openpyxl xarray netCDF4 pyarrow"
        )
        raise DataError(f"Reading {purpose} needs {name}. {remedy}") from error


def members(path: Path) -> Iterator[tuple[str, Path | zipfile.Path]]:
    """Yield a file with its name, or if it is a zip archive and no workbook, each file in it."""
    try:
        with path.open("rb") as file:
            zipped = file.read(4) == ZIP and zipfile.is_zipfile(file)
        archive = zipfile.ZipFile(path) if zipped else None
    except (OSError, zipfile.BadZipFile) as error:
        raise DataError(f"{path.name}: It cannot be read, or is cut short: {error}.") from error
    if archive is None:
        yield path.name, path
        return
    with archive:
        names = sorted(archive.namelist())
        if {"[Content_Types].xml", "xl/workbook.xml", "mimetype"} & set(names):
            yield path.name, path
            return
        for name in names:
            if not name.endswith("/") and not re.search(r"(?:^|/)(?:\.|__MACOSX)", name):
                yield f"{path.name}/{name}", zipfile.Path(archive, name)


def read_bytes(path: Path | zipfile.Path, log: Log) -> bytes | Path:
    """Return a file's content, decompressed, or its path if it is NetCDF that can be read in part.

    What is plainly no record is refused at its start.
    """
    try:
        with path.open("rb") as file:
            packed = file.read(2) == b"\x1f\x8b"
            file.seek(0)
            stream: IO[bytes] | gzip.GzipFile = gzip.GzipFile(fileobj=file) if packed else file
            chunks = [stream.read(_CHUNK)]
            _check_start(chunks[0])
            if isinstance(path, Path) and not packed:
                if chunks[0].startswith(NETCDF):
                    return path.resolve()
                log.spend(path.stat().st_size)
                return path.read_bytes()
            while chunks[-1]:
                log.spend(len(chunks[-1]))
                chunks.append(stream.read(_CHUNK))
    except (OSError, EOFError, RuntimeError, zlib.error, zipfile.BadZipFile) as error:
        raise DataError(f"It cannot be read, or is cut short: {quote(error)}.") from error
    return b"".join(chunks)


def as_utf8(content: bytes, encoding: str | None, log: Log) -> bytes:
    """Return text as UTF-8, with a line feed at the end of every line."""
    encoding = encoding or _wide_encoding(content)
    if encoding or not content.isascii():
        try:
            text = content.decode(encoding or "utf-8")
        except (UnicodeError, LookupError) as error:
            if encoding:
                raise DataError(f"It is not {encoding} text ({error}). Set encoding=.") from error
            text = _not_utf8(content, log)
        content = text.replace("\ufeff", "").encode()
    if b"\r" in content:
        content = content.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    content = content.rstrip(b"\x1a\0")  # the ends that DOS and loggers leave
    if b"\0" in content:  # pandas would end the cell there, and keep half a number
        content = content.replace(b"\0", b"?")
    return content if content.endswith(b"\n") else content + b"\n"


def _not_utf8(content: bytes, log: Log) -> str:
    """Decode damaged UTF-8, or else a code page. No number depends on which page it is."""
    text = content.decode(errors="replace")
    broken = text.count("\ufffd")
    if len(re.findall("[^\0-\x7f]", text[:_CHUNK])) > 2 * broken:
        log.notes.append(f"It has {plural(broken, 'character')} that UTF-8 does not know.")
        return text
    text = content.decode("cp1252", errors="replace")
    foreign = re.search("[^\0-\x7f]{4}", text[:_CHUNK])  # no western word has such a run
    tell = log.doubt if foreign else log.notes.append
    tell("It is not UTF-8, and was read as Windows-1252. If words look wrong, give encoding=.")
    return text


def _wide_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    even, odd = content[:400:2], content[1:400:2]
    for letters, zeros, encoding in ((even, odd, "utf-16-le"), (odd, even, "utf-16-be")):
        if zeros.count(0) > 0.7 * len(zeros) and not letters.count(0):
            return encoding
    return None


def _check_start(start: bytes) -> None:
    if not start.strip():
        raise NoRecord("It is empty.")
    for mark, kind in _OTHER_FORMATS.items():
        if start.startswith(mark):
            raise NoRecord(f"It is {kind}.")
    if start.startswith((ZIP, PARQUET, *NETCDF)) or _wide_encoding(start):
        return
    sample = start[:4096].rstrip(b"\0") or start[:4096]
    if len(sample.translate(None, _CONTROLS)) < 0.97 * len(sample):
        raise NoRecord("It is not a record: it is neither text, .xlsx nor NetCDF.")
    if sample.lstrip().lower().startswith((b"<!doctype", b"<html", b"<?xml", b'{"', b"[{", b"{\n")):
        raise NoRecord("It is a web page, XML or JSON, not a table. Did a download fail?")
