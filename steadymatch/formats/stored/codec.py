"""The stored format, which docs/stored-format.md describes. It holds data only, never code."""

import json
import math
import struct
import zlib

import numpy as np

from steadymatch.formats.stored.record import Record, Unreadable

MAGIC = b"STEADYM\n"
VERSION = 2  # the newest; a record has the lowest that holds it, and its header says which
ALIGNMENT = 16
_PREFIX = struct.Struct("<8sIIQ")  # magic, version, CRC-32 of all that follows it, index length
_CHECKED_FROM = 16
_NUMERIC_KINDS = "biuf"


def encode(record: Record) -> bytearray:
    entries = []
    for name, array in record.arrays.items():
        if array.dtype.kind not in _NUMERIC_KINDS:
            raise TypeError(f"the array {name} is not numeric")
        entries.append({"name": name, "dtype": array.dtype.str, "shape": array.shape})
    index = {"expires_at": record.expires_at, "header": record.header, "arrays": entries}
    text = json.dumps(index, separators=(",", ":")).encode()
    version = record.header.get("format", 1)
    blob = bytearray(_PREFIX.pack(MAGIC, version, 0, len(text)) + text)
    for array in record.arrays.values():
        blob += bytes(-len(blob) % ALIGNMENT)
        blob += array.ravel().view(np.uint8).data
    checksum = zlib.crc32(memoryview(blob)[_CHECKED_FROM:])
    _PREFIX.pack_into(blob, 0, MAGIC, version, checksum, len(text))
    return blob


def decode(blob: bytes) -> Record:
    """The arrays come back aligned and writeable, as the kernels were compiled for."""
    if len(blob) < _PREFIX.size or not blob.startswith(MAGIC):
        raise Unreadable("it is not a session")
    _, version, checksum, length = _PREFIX.unpack_from(blob)
    if not 1 <= version <= VERSION:
        raise Unreadable(f"it has format {version}, and this version reads formats 1 to {VERSION}")
    if zlib.crc32(memoryview(blob)[_CHECKED_FROM:]) != checksum:
        raise Unreadable("its checksum is wrong")
    position = _PREFIX.size + length
    try:
        index, arrays = json.loads(blob[_PREFIX.size : position]), {}
        for entry in index["arrays"]:
            dtype, shape = np.dtype(entry["dtype"]), entry["shape"]
            if dtype.kind not in _NUMERIC_KINDS:
                raise TypeError
            position += -position % ALIGNMENT
            array = np.frombuffer(blob, dtype, math.prod(shape), position)
            arrays[entry["name"]] = array.reshape(shape).copy()
            position += array.nbytes
        return Record(index["header"], arrays, index["expires_at"])
    except (ValueError, TypeError, KeyError):
        raise Unreadable("its index is wrong") from None
