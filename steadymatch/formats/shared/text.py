"""From a file's bytes to text: the one place that knows about encodings."""

import codecs
import io
import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain, islice

from steadymatch.formats.shared.foreign import HEAD, foreign_binary
from steadymatch.formats.shared.refusals import unsettled
from steadymatch.planning.inputs import Points
from steadymatch.planning.problems import Problem, quote

_MARKS = (  # UTF-32 comes first, because its mark begins like UTF-16's
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
# Python has other codecs, such as punycode and zlib, that no one saves a file in.
_FILE_ENCODINGS = re.compile(
    r"utf-(8|16|32).*|ascii|cp\d+|iso8859-\d+|mac-.+|koi8-.|shift_jis|euc_..|gb.+|big5.*|tis-620"
)
_NOT_XML = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")
_NOT_UTF8 = re.compile("[\udc80-\udcff]")
_NOT_WESTERN = re.compile(
    r"[^\x00-\x7f]{3}|[^\x00-\x7f\xa0\xb0\xaa\xba\xc0-\xff\u2013-\u201eŠšŽžŒœ€]"
)


class Text:
    """A file's text, decoded a line at a time so that no second copy of it is held.

    With no mark and no declared encoding, a line is UTF-8 if it can be, else Windows-1252.
    """

    def __init__(self, data: bytes, encoding: str | None) -> None:
        if words := foreign_binary(data):
            raise Problem("malformed_body", words)
        declared = _look_up(encoding) if encoding else None
        marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
        if declared == "utf-16":
            declared = _unmarked_utf16(data) or "utf-16-le"
        self.data = data
        self.encoding = marked or declared or _unmarked_utf16(data)
        self.assumed = False  # whether some line has been read as Windows-1252

    def lines(self, longest: int) -> Iterator[str]:
        """The lines with their endings. A longer line comes in pieces of `longest` characters."""
        name = self.encoding or "utf-8"
        stream = io.TextIOWrapper(
            io.BytesIO(self.data),
            "utf-8-sig" if name == "utf-8" else name,
            "strict" if self.encoding else "surrogateescape",
            newline="",
        )
        try:
            while line := stream.readline(longest):
                if not line.isascii() and _NOT_UTF8.search(line):
                    self.assumed = True
                    line = line.encode("utf-8", "surrogateescape").decode("cp1252", "replace")
                if "\0" in line:
                    raise Problem(
                        "malformed_body",
                        "The file holds NUL bytes, so it is not text; save it as UTF-8.",
                    )
                yield line
        except UnicodeError:
            raise Problem(
                "malformed_body",
                f"The file is not valid {name}; save it as UTF-8, or set encoding to the one "
                "it is in.",
            ) from None

    def head(self) -> str:
        """Enough of the beginning to tell the kind of file."""
        head = ""
        for line in self.lines(HEAD):
            head += line
            if len(head) >= HEAD:
                break
        return head

    def utf8(self) -> bytes:
        if not self.encoding and self.data.isascii():
            return self.data
        data = io.BytesIO()
        data.writelines(line.encode() for line in self.lines(1 << 16))
        return data.getvalue()

    def vouch(self, points: Points) -> Points:
        """The points, with a warning if their ids or labels depend on an assumed encoding."""
        labels = (label for array in points.traits.given().values() for label in array)
        warnings = self.vouch_for(points.ids or (), labels)
        return replace(points, warnings=[*warnings, *points.warnings])

    def vouch_for(
        self, ids: Iterable[object], labels: Iterable[object] = ()
    ) -> list[tuple[str, str]]:
        """Warn if any text depends on an assumed encoding; refuse if ids look wrong in it."""
        if not self.assumed:
            return []
        accented = [name for name in ids if isinstance(name, str) and not name.isascii()]
        for name in filter(_NOT_WESTERN.search, accented):
            raw = name[:20].encode("cp1252", "replace")
            readings = ", ".join(
                f"{quote(raw.decode(page, 'replace'))} in {page}"
                for page in ("cp1252", "cp1250", "cp1251", "cp850", "shift_jis", "gbk")
            )
            raise unsettled(
                "encoding",
                f"The file is not UTF-8, and one id reads {readings}. Set encoding to the "
                "right one, or save the file as UTF-8.",
            )
        message = (
            "The file is not UTF-8, so it was read as Windows-1252, which gives {}. "
            "If that is wrong, set encoding."
        )
        texts = chain(accented, (n for n in labels if isinstance(n, str) and not n.isascii()))
        return [("assumed_encoding", message.format(quote(text))) for text in islice(texts, 1)]


def xml_safe(words: str) -> str:
    """Text with nothing that XML forbids."""
    return _NOT_XML.sub("\ufffd", words)


def _look_up(encoding: str) -> str:
    try:
        name = codecs.lookup(encoding[:40]).name
    except (LookupError, ValueError):
        name = ""
    if not _FILE_ENCODINGS.fullmatch(name):
        raise unsettled(
            "encoding", f"{quote(encoding)} is not a known encoding; use one like utf-8 or cp1252."
        )
    return name


def _unmarked_utf16(data: bytes) -> str | None:
    """Digits and delimiters in UTF-16 leave a zero in every other byte."""
    even, odd = data[0:2000:2].count(0), data[1:2000:2].count(0)
    if max(even, odd) * 8 <= len(data[:2000]):
        return None
    return "utf-16-le" if odd > even else "utf-16-be"
