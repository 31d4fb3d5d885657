"""The other long lists of a JSON request: ids, pairs and matrices."""

import sys
from collections.abc import Callable, Iterator
from itertools import chain
from typing import Any

import msgspec
import numpy as np

from steadymatch.core.arrays import FloatArray
from steadymatch.core.stop import Stop
from steadymatch.formats.json.point import ID_RULE, ShortId, is_id
from steadymatch.formats.json.text import Decoder, Piece, pieces, too_many
from steadymatch.planning.inputs import Id, IdPair
from steadymatch.planning.problems import Fault, Problem, quote, refuse


class _PairObject(msgspec.Struct, forbid_unknown_fields=True, gc=False):
    a: ShortId
    b: ShortId
    cost: float | None = None


_LARGEST = sys.float_info.max
_IDS = Decoder(list[ShortId])
_PAIRS = Decoder(list[tuple[ShortId, ShortId] | _PairObject])
_ROWS = Decoder(list[list[float | None]])


def check_entries(piece: Piece, path: str, complaint: Callable[[Any], str | None]) -> None:
    """Refuse a piece if there is a complaint about any of its entries."""
    if not piece.typed:
        complaints = enumerate(map(complaint, piece.entries), piece.start)
        _refuse_any(Fault(f"{path}/{i}", message) for i, message in complaints if message)


def read_ids(array: msgspec.Raw, path: str, limit: int, stop: Stop) -> list[Id]:
    ids: list[Id] = []
    for piece in pieces(array, _IDS, path, limit, stop):
        check_entries(piece, path, id_complaint)
        ids += piece.entries
    return ids


def read_pairs(array: msgspec.Raw, path: str, limit: int, stop: Stop) -> list[IdPair]:
    """Each pair is [a, b], or {"a", "b"} with a "cost" that is ignored."""
    pairs: list[IdPair] = []
    for piece in pieces(array, _PAIRS, path, limit, stop):
        check_entries(piece, path, _pair_complaint)
        if piece.typed:
            pairs += [pair if type(pair) is tuple else (pair.a, pair.b) for pair in piece.entries]
        else:
            pairs += [(a, b) for a, b in map(_ends, piece.entries)]
    return pairs


def read_matrix(
    array: msgspec.Raw,
    path: str,
    limit: int,
    stop: Stop,
    check_row: Callable[[int, list[float | None]], None] | None = None,
) -> FloatArray:
    """Rows of equal length, at most `limit` each way. A null becomes infinity."""
    blocks: list[FloatArray] = []
    for piece in pieces(array, _ROWS, path, limit, stop):
        if not piece.typed:
            _refuse_any(_cell_faults(piece, path))
        width = blocks[0].shape[1] if blocks else len(piece.entries[0])
        for position, row in enumerate(piece.entries, piece.start):
            if check_row:
                check_row(position, row)
            if len(row) > limit:
                raise too_many(f"{path}/{position}", limit)
            if len(row) != width:
                message = f"This row has {len(row)} entries and the first {width}; make them equal."
                raise refuse("invalid_request", f"{path}/{position}", message)
        block = np.array(piece.entries, np.float64)
        block[np.isnan(block)] = np.inf
        blocks.append(block)
    return np.concatenate(blocks) if blocks else np.zeros((0, 0))


def id_complaint(value: object) -> str | None:
    return None if is_id(value) else f"{quote(value)} cannot be an id; {ID_RULE}."


def _ends(pair: Any) -> Any:
    if isinstance(pair, dict) and pair.keys() - {"cost"} == {"a", "b"}:
        return [pair["a"], pair["b"]]
    return pair


def _pair_complaint(pair: object) -> str | None:
    ends = _ends(pair)
    if isinstance(ends, list) and len(ends) == 2:
        return id_complaint(ends[0]) or id_complaint(ends[1])
    return f'{quote(pair)} is not a pair; send two ids as [a, b] or {{"a": a, "b": b}}.'


def _cell_faults(piece: Piece, path: str) -> Iterator[Fault]:
    for i, row in enumerate(piece.entries, piece.start):
        if not isinstance(row, list):
            yield Fault(f"{path}/{i}", f"{quote(row)} is not a row; send a list of costs.")
            continue
        for j, cell in enumerate(row):
            if cell is not None and not (type(cell) in (int, float) and abs(cell) <= _LARGEST):
                message = "This cost is not a finite number; send one, or null for no route."
                yield Fault(f"{path}/{i}/{j}", message)


def _refuse_any(faults: Iterator[Fault]) -> None:
    if first := next(faults, None):
        raise Problem("invalid_request", first.message, chain([first], faults))
