"""Files as text: the one place that opens, decompresses, decodes and replaces them."""

from __future__ import annotations

import codecs
import importlib
import io
import os
import re
import stat
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import IO, NamedTuple, TypeAlias

from exactmtp.base.errors import InputError, InputWarning
from exactmtp.base.limits import tick

Path: TypeAlias = str | os.PathLike[str]
Warn: TypeAlias = Callable[[str, int | None], None]  # the cause and the line

MAX_BYTES = 1 << 30  # of a file, before and after decompression
_CHUNK_BYTES = 1 << 22  # the time and size limits are checked after each chunk
_ZIP_MAGIC = b"PK\x03\x04"
_ZSTD_MAGIC = b"\x28\xb5\x2f\xfd"


class _Compression(NamedTuple):
    magic: bytes  # a regular expression
    module: str  # imported only for a file that needs it
    settings: dict[str, int]  # of its `compress`


_COMPRESSIONS = {
    ".gz": _Compression(rb"\x1f\x8b", "gzip", {"compresslevel": 6, "mtime": 0}),
    ".bz2": _Compression(rb"BZh[1-9](1AY&SY|\x17rE8P)", "bz2", {}),
    ".xz": _Compression(rb"\xfd7zXZ\x00", "lzma", {}),
}
# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_WIDE_ENCODINGS = ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be")
_CONTROL_CHARACTERS = bytes([*range(9), *range(14, 32)])
# The characters that control a terminal, except the line feed: C0, DEL, C1, and bidi and line-break marks.
_ACTED_ON = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")


def harmless(text: str) -> str:
    r"""The text with its control characters escaped.

    >>> print(harmless("a\x1b[2J.lp"))
    a\x1b[2J.lp
    """
    return _ACTED_ON.sub(lambda found: ascii(found[0])[1:-1], text)


def is_stream(path: Path) -> bool:
    """Whether the path names an open descriptor, perhaps one that is redirected to a file."""
    return os.path.abspath(path).startswith(("/dev/std", "/dev/fd/"))


def display_name(path: Path) -> str:
    return "<stdin>" if os.fspath(path) == "-" else os.fspath(path)


def extension(path: Path) -> str:
    """The suffix that tells the format, in lower case: `.mps` for `AFIRO.MPS.GZ`."""
    stem, suffix = os.path.splitext(os.fspath(path).lower())
    return os.path.splitext(stem)[1] if suffix in _COMPRESSIONS else suffix


@contextmanager
def blaming(path: Path) -> Iterator[None]:
    """Add `path` to each `InputError` that names no file, and turn system errors into `InputError`."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"a file is given by its path, not by a {type(path).__name__}")
    try:
        yield
    except InputError as error:
        raise InputError(error.cause, error.path or display_name(path), error.line) from None
    except OSError as error:
        cause = error.strerror or str(error)
        raise InputError(cause[:1].lower() + cause[1:], display_name(path)) from None


def warner(path: Path) -> Warn:
    def warn(cause: str, line: int | None) -> None:
        warnings.warn(str(InputError(cause, display_name(path), line)), InputWarning, stacklevel=2)

    return warn


def read_text(path: Path) -> str:
    """A file's text, with "\\n" ending its lines. The path `-` is standard input."""
    return text_of(read_bytes(path), path)


def read_bytes(path: Path) -> bytes:
    with blaming(path):
        if os.fspath(path) == "-":
            return _read_capped(sys.stdin.buffer)
        with open(path, "rb") as file:
            _require_size(os.fstat(file.fileno()).st_size)
            return _read_capped(file)


def is_workbook(data: bytes) -> bool:
    """An .xlsx file is a zip archive, whose list of members is not compressed."""
    return data.startswith(_ZIP_MAGIC) and b"xl/workbook.xml" in data


def text_of(data: bytes, path: Path) -> str:
    """The text in `data`, which was read from `path`."""
    with blaming(path):
        text = _decoded(_decompressed(data), path).lstrip("\ufeff")
        if not text or text.isspace():
            raise InputError("the file is empty")
        return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def _require_size(size: int) -> None:
    if size > MAX_BYTES:
        raise InputError(f"the text is longer than the limit of {MAX_BYTES:,} bytes")


def _read_capped(stream: IO[bytes]) -> bytes:
    chunks: list[bytes] = []
    size = 0
    while chunk := stream.read(_CHUNK_BYTES):
        if chunks:
            tick()
        chunks.append(chunk)
        size += len(chunk)
        _require_size(size)
    return b"".join(chunks)


def _decompressed(data: bytes) -> bytes:
    if is_workbook(data):
        raise InputError("a workbook is read only as a table of a solution's values")
    if data.startswith((_ZIP_MAGIC, _ZSTD_MAGIC)):
        raise InputError("zip and zstd archives are not read; unpack the file, or use gzip, bzip2 or xz")
    for suffix, compression in _COMPRESSIONS.items():
        if re.match(compression.magic, data):
            import lzma
            import zlib

            try:
                with importlib.import_module(compression.module).open(io.BytesIO(data)) as stream:
                    return _read_capped(stream)
            except EOFError:
                raise InputError(f"the {suffix} archive is truncated") from None
            except (OSError, zlib.error, lzma.LZMAError) as error:
                raise InputError(f"the {suffix} archive is corrupt ({error})") from None
    return data


def _decoded(data: bytes, path: Path) -> str:
    data = _wide_to_utf8(data).removeprefix(codecs.BOM_UTF8).rstrip(b"\x1a")  # Ctrl-Z ends a DOS file
    if found := [at for at in map(data.find, _CONTROL_CHARACTERS) if at >= 0]:
        cause = f"this is not a text file: it holds the control character {data[min(found)]:#04x}"
        raise InputError(cause, line=data.count(b"\n", 0, min(found)) + 1)
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
    warner(path)("the text is not UTF-8, so it is read as Windows-1252", line)
    try:
        return data.decode("cp1252")
    except UnicodeDecodeError:
        return data.decode("latin-1")  # which has the five bytes that Windows-1252 leaves undefined


def _wide_to_utf8(data: bytes) -> bytes:
    """Convert UTF-16 or UTF-32, recognised by the first character: a byte-order mark or ASCII."""
    for encoding in _WIDE_ENCODINGS:
        first = data[: len(" ".encode(encoding))].decode(encoding, "replace")
        if first == "\ufeff" or "\t" <= first <= "~":
            try:
                return data.decode(encoding).encode("utf-8")
            except UnicodeDecodeError:
                raise InputError(f"the file begins as {encoding.upper()} but is cut or damaged") from None
    return data


def write_text(path: Path, text: str) -> None:
    try:
        data = text.encode("utf-8")
    except UnicodeEncodeError as error:
        cause = f"a name holds {text[error.start]!a}, which is not a character"
        raise InputError(cause, display_name(path)) from None
    write_bytes(path, data)


def write_bytes(path: Path, data: bytes) -> None:
    """Write all of `data`, or leave the file as it was. The path `-` is standard output."""
    from exactmtp.base import serving  # reading a model and its proof loads no code for processes

    with blaming(path):
        if compression := _COMPRESSIONS.get(os.path.splitext(path)[1].lower()):
            data = importlib.import_module(compression.module).compress(data, **compression.settings)
        with serving.paused():
            _write(path, data)


def _write(path: Path, data: bytes) -> None:
    if os.fspath(path) == "-":
        sys.stdout.flush()
        _send(sys.stdout.buffer, data)
    elif is_stream(path) or (os.path.exists(path) and not os.path.isfile(path)):
        with open(path, "ab") as device:
            _send(device, data)
    else:
        _replace(os.path.realpath(path), data)


def _send(device: IO[bytes], data: bytes) -> None:
    if device.isatty():
        data = harmless(data.decode("utf-8", "backslashreplace")).encode("utf-8")
    device.write(data)
    device.flush()


def _replace(target: str, data: bytes) -> None:
    exists = os.path.exists(target)
    if exists and not os.access(target, os.W_OK):
        raise InputError("the file is read-only")
    temporary = os.path.join(os.path.dirname(target), f".exactmtp-{os.urandom(6).hex()}.tmp")
    try:
        with open(temporary, "xb") as file:
            if exists:
                os.chmod(temporary, stat.S_IMODE(os.stat(target).st_mode))
            file.write(data)
        os.replace(temporary, target)
    finally:
        with suppress(OSError):
            os.unlink(temporary)
