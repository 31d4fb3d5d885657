import json
import struct
import zlib

import numpy as np
import pytest

from steadymatch.formats.stored.codec import decode, encode
from steadymatch.formats.stored.record import Record, Unreadable

BLOB = bytes(encode(Record({"k": 1}, {"x": np.arange(3.0), "mate": np.int32([1, 0])}, 5)))


def by_the_manual(dtype, data, version=1):
    """A record laid out as docs/stored-format.md says."""
    arrays = [{"name": "x", "dtype": dtype, "shape": [2]}]
    index = json.dumps({"expires_at": 5, "header": {}, "arrays": arrays}).encode()
    rest = struct.pack("<Q", len(index)) + index + bytes(-(24 + len(index)) % 16) + data
    return b"STEADYM\n" + struct.pack("<II", version, zlib.crc32(rest)) + rest


def test_the_documented_layout_is_read():
    assert decode(by_the_manual("<f8", struct.pack("<2d", 1.5, 2))).arrays["x"].tolist() == [1.5, 2]


def test_every_flipped_bit_is_noticed():
    for bit in range(8 * len(BLOB)):
        damaged = bytearray(BLOB)
        damaged[bit // 8] ^= 1 << bit % 8
        with pytest.raises(Unreadable):
            decode(bytes(damaged))


def test_every_truncation_is_noticed():
    for length in range(len(BLOB)):
        with pytest.raises(Unreadable):
            decode(BLOB[:length])


def test_a_later_format_is_named():
    with pytest.raises(Unreadable, match="format 3"):
        decode(by_the_manual("<f8", bytes(16), version=3))


def test_objects_are_neither_written_nor_read():
    with pytest.raises(TypeError):
        encode(Record({}, {"ids": np.array(["a", 1], object)}, 5))
    with pytest.raises(Unreadable):
        decode(by_the_manual("|O", bytes(16)))
