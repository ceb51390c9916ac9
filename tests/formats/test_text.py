import bz2
import gzip
import io
import lzma
import os

import pytest

from exactmtp.base.errors import InputError, InputWarning
from exactmtp.formats.text import read_text, write_text
from tests.formats.samples import saved

TEXT = "NAME café\nROWS\n"


@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(tmp_path, mark, encoding, newline):
    assert read_text(saved(tmp_path, "f", (mark + TEXT.replace("\n", newline)).encode(encoding))) == TEXT


def test_a_legacy_code_page_is_read_with_a_warning(tmp_path):
    with pytest.warns(InputWarning, match="f:2: .*Windows-1252"):
        assert read_text(saved(tmp_path, "f", "a\n€é\x1a".encode("cp1252"))) == "a\n€é"


@pytest.mark.parametrize("module", [gzip, bz2, lzma])
def test_archives_are_told_by_content(tmp_path, module, monkeypatch):
    data = module.compress(TEXT.encode() * 100)
    assert read_text(saved(tmp_path, "f", data)) == TEXT * 100
    with pytest.raises(InputError, match="truncated"):
        read_text(saved(tmp_path, "f", data[:-9]))
    with pytest.raises(InputError, match="corrupt"):
        read_text(saved(tmp_path, "f", data[:14] + b"\xff" * 8 + data[22:]))
    monkeypatch.setattr("exactmtp.formats.text.MAX_BYTES", 1000)
    with pytest.raises(InputError, match="limit of 1,000 bytes"):
        read_text(saved(tmp_path, "f", data))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "empty"),
        (b"\xef\xbb\xbf \n", "empty"),
        (b"one\ntwo\x00", "f:2: this is not a text file"),
        (b"PK\x03\x04", "zip"),
        ("abc".encode("utf-16")[:-1], "cut or damaged"),
    ],
)
def test_what_is_not_text(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        read_text(saved(tmp_path, "f", content))


def test_what_is_not_a_file(tmp_path):
    for path, message in [
        (tmp_path / "absent", "absent: no such file"),
        (tmp_path, "directory"),
        (3, "path"),
    ]:
        with pytest.raises(InputError, match=message):
            read_text(path)


def test_standard_streams(monkeypatch, capsys):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(gzip.compress(TEXT.encode()))))
    write_text("-", read_text("-"))
    assert capsys.readouterr().out == TEXT


@pytest.mark.parametrize(("suffix", "module"), [("gz", gzip), ("BZ2", bz2), ("xz", lzma)])
def test_writing_compresses_by_suffix(tmp_path, suffix, module):
    write_text(path := tmp_path / f"f.{suffix}", TEXT)
    assert module.decompress(path.read_bytes()).decode() == TEXT


def test_writing_keeps_permissions_and_links(tmp_path):
    path, link = saved(tmp_path, "f", "old"), tmp_path / "link"
    path.chmod(0o640)
    link.symlink_to(path)
    write_text(link, TEXT)
    assert (read_text(path), path.stat().st_mode & 0o777, link.is_symlink()) == (TEXT, 0o640, True)


def test_a_pipe_is_written_to_and_not_replaced(tmp_path):
    os.mkfifo(path := tmp_path / "pipe")
    with open(os.open(path, os.O_RDONLY | os.O_NONBLOCK), "rb") as pipe:
        write_text(path, TEXT)
        assert pipe.read().decode() == TEXT


@pytest.mark.parametrize(
    ("failure", "raised"), [(KeyboardInterrupt(), KeyboardInterrupt), (OSError(28, "No space"), InputError)]
)
def test_a_failed_write_leaves_the_old_file_alone(tmp_path, monkeypatch, failure, raised):
    def fail(*_):
        raise failure

    path = saved(tmp_path, "f", "old")
    monkeypatch.setattr(os, "replace", fail)
    with pytest.raises(raised):
        write_text(path, TEXT)
    assert (list(tmp_path.iterdir()), path.read_text()) == ([path], "old")
