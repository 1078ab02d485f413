"""The lines of a text file, whatever its compression, encoding and line ends."""

import codecs
import io
import re
import unicodedata
from collections.abc import Generator
from pathlib import Path

from trim_fast._base.errors import InputError, option
from trim_fast._options.reading import TableOptions
from trim_fast._readers import limits
from trim_fast._readers.files import reading, unpacked

Line = tuple[int, str]

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_has_stray_bytes = re.compile("[\udc80-\udcff]").search
_has_valid_sequences = re.compile("[^\0-\x7f\udc80-\udcff]").search  # so it is no code page


def _encoding_of(start: bytes, given: str | None) -> str:
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding
    if given is None and len(start) >= 4:
        for encoding, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
            if high_bytes.count(0) > 0.7 * len(high_bytes):
                return encoding
    return given or "utf-8"


class Text:
    """A file that is read once, line by line."""

    def __init__(self, path: Path, options: TableOptions | None = None) -> None:
        self.path = path
        self.encoding = options.encoding if options else None
        choice = f"give the file's {option('encoding')}, or " if options else ""
        self.remedy = f"{choice}save it as UTF-8."
        self.warnings: list[str] = []
        self.scale = 1.0
        """Times what has been read, a low estimate of the whole: huge files are refused early."""

    def lines(self) -> Generator[Line, None, None]:
        """Each line with its number, and without its line end."""
        name = str(self.path)
        with reading(self.path, "text"), self.path.open("rb") as file:
            content = unpacked(file)
            encoding = _encoding_of(content.read(256), self.encoding)
            content.seek(0)
            size = self.path.stat().st_size
            number = length = checked = 0
            with io.TextIOWrapper(content, encoding, errors="surrogateescape") as stream:
                while line := stream.readline(limits.MAX_LINE_LENGTH + 1):
                    number += 1
                    length += len(line)
                    if length > checked + 2**21:
                        checked = length
                        self.scale = max(1.0, size / file.tell() / 2)
                        limits.check(name, len(line), limits.MAX_LINE_LENGTH, "letters in a line")
                        limits.check(name, number * self.scale, limits.MAX_LINES, "lines")
                        limits.check(name, length * self.scale, limits.MAX_TEXT, "letters")
                    if "\0" in line:
                        raise InputError(
                            f"{name}, line {number} holds a NUL byte: the file is damaged, or not "
                            "in a known format. Save it again as CSV or TSV."
                        )
                    if not line.isascii():
                        line = self._repair(number, line, encoding)
                    yield number, line.rstrip("\n\x1a")

    def _repair(self, number: int, line: str, encoding: str) -> str:
        if stray := _has_stray_bytes(line):
            problem = f"{self.path}, line {number} is not valid {encoding}"
            if self.encoding or encoding != "utf-8" or _has_valid_sequences(line):
                raise InputError(f"{problem}: {self.remedy}")
            try:
                line = line.encode(errors="surrogateescape").decode("cp1252")
            except UnicodeDecodeError:
                raise InputError(f"{problem}: {self.remedy}") from None
            if not self.warnings:
                sample = line[max(0, stray.start() - 10) : stray.end() + 10]
                self.warnings.append(
                    f"{problem}, so it was read as Windows-1252. "
                    f"If {sample!r} is wrong, {self.remedy}"
                )
        return unicodedata.normalize("NFC", line.lstrip("\ufeff"))
