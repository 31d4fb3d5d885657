"""Taking a large JSON document apart without building it.

Decoding a whole body would hold the GIL for seconds and take thirty times the body's size before
any limit could be checked. So fields stay as text, and arrays are decoded a piece at a time.
"""

import codecs
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple, TypeVar

import msgspec
import numpy as np

from steadymatch.core.stop import Stop
from steadymatch.planning.problems import Problem, refuse

T = TypeVar("T")
Decoder = msgspec.json.Decoder

PIECE_BYTES = 1 << 17
MAX_ENTRY_BYTES = 1 << 21
ABSENT = msgspec.Raw(b"null")

# Takes any value; a number too large for a float becomes infinity instead of an error.
decode_loosely = Decoder(float_hook=float).decode

_UP_TO_A_NON_NUMBER = re.compile(
    rb'((?:[^"NI]{1,4096}+|"(?:[^"\\]++|\\.)*+"){0,256}+)(NaN|Infinity)?', re.DOTALL
)
_SEPARATORS = {b"[": re.compile(rb"\]\s*+,"), b"{": re.compile(rb"\}\s*+,")}
_COMMA = re.compile(b",")
_FIRST_MARK = re.compile(rb"\[\s*+(.)", re.DOTALL)
_DEPTH_STEP = np.zeros(256, np.int8)
_DEPTH_STEP[list(b"[{")] = 1
_DEPTH_STEP[list(b"]}")] = -1


class Piece(NamedTuple):
    """Consecutive entries of an array."""

    start: int  # the position of the first
    entries: list[Any]
    typed: bool  # all have the type that was asked for; otherwise they are plain JSON values


@contextmanager
def syntax_errors() -> Iterator[None]:
    """Turn what a decoder raises on broken text into a problem."""
    try:
        yield
    except RecursionError:
        message = "The JSON is nested too deeply; no request needs more than a few levels."
        raise Problem("malformed_body", message) from None
    except (msgspec.DecodeError, UnicodeDecodeError) as error:
        message = f"The body is not valid JSON ({str(error)[:200]}); send UTF-8 JSON."
        raise Problem("malformed_body", message) from None


def decode_outline(data: bytes, decoder: "Decoder[T]", stop: Stop) -> T:
    """Check a document's syntax and decode its top level.

    Python writes NaN and Infinity into JSON. They are read as an overflowing number, so that the
    fault is reported at its place, or is harmless in an attribute that nobody reads.
    """
    data = data.removeprefix(codecs.BOM_UTF8)
    try:
        return decoder.decode(data)
    except msgspec.DecodeError as error:
        if isinstance(error, msgspec.ValidationError) or not (b"NaN" in data or b"Inf" in data):
            raise
    mended, position = bytearray(), 0
    while (found := _UP_TO_A_NON_NUMBER.match(data, position)) and found.end() > position:
        stop.check()
        mended += found[1] + (b"1e999" if found[2] else b"")
        position = found.end()
    mended += memoryview(data)[position:]
    return decoder.decode(mended)


def first_entry(array: msgspec.Raw) -> Any:
    """The first entry if it is short, else None."""
    head = bytes(memoryview(array)[1:4096])
    if head.lstrip().startswith(b"{"):
        end = head.find(b"}") + 1
    elif head.lstrip().startswith(b"["):
        end = head.find(b"]") + 1
    else:
        end = head.replace(b"]", b",").find(b",")
    try:
        return decode_loosely(head[:end])
    except msgspec.DecodeError:
        return None


def pieces(
    array: msgspec.Raw, decoder: "Decoder[Any]", path: str, limit: int, stop: Stop
) -> Iterator[Piece]:
    """The entries of an array whose syntax has been checked, of which there may be `limit`."""
    text = memoryview(array)
    opening = _FIRST_MARK.match(text)
    if not opening:
        raise refuse("invalid_request", path, f"{path or 'The body'} must be a list; send [...].")
    separator = _SEPARATORS.get(opening[1], _COMMA)
    begin, last, count = 1, len(text) - 1, 0
    while begin < last:
        stop.check()
        # A guess at where an entry ends. If it is wrong the piece is not JSON and cannot decode.
        guess = separator.search(text, begin + PIECE_BYTES, begin + MAX_ENTRY_BYTES)
        end = guess.end() - 1 if guess else min(last, begin + MAX_ENTRY_BYTES)
        try:
            if not guess and end < last:
                raise msgspec.DecodeError
            piece = Piece(count, decoder.decode(_bracket(text[begin:end])), True)
        except msgspec.DecodeError:
            end = _exact_end(text, begin, f"{path}/{count}")
            piece = Piece(count, decode_loosely(_bracket(text[begin:end])), False)
        count += len(piece.entries)
        if count > limit:
            raise too_many(path, limit)
        if piece.entries:
            yield piece
        begin = end + 1


def too_many(path: str, limit: int) -> Problem:
    message = f"{path} has more than the {limit:,} entries allowed; send fewer or raise the limit."
    return refuse("too_large", path, message)


def _bracket(entries: memoryview) -> bytes:
    return b"".join((b"[", entries, b"]"))


def _exact_end(text: memoryview, begin: int, path: str) -> int:
    """The position of a comma between entries about a piece further on, or of the last bracket."""
    for size in (PIECE_BYTES, MAX_ENTRY_BYTES):
        if begin + size >= len(text) - 1:
            return len(text) - 1
        window = bytes(text[begin : begin + size]).replace(b"\\\\", b"__").replace(b'\\"', b"__")
        codes = np.frombuffer(window, np.uint8)
        outside = ~np.logical_xor.accumulate(codes == ord('"'))
        depth = np.cumsum(_DEPTH_STEP[codes] * outside)
        commas = np.flatnonzero((codes == ord(",")) & outside & (depth == 0))
        if len(commas):
            return begin + int(commas[-1])
    message = f"This entry is longer than {MAX_ENTRY_BYTES:,} bytes; shorten it."
    raise refuse("too_large", path, message)
