"""Ids: naming points, finding them again, and storing the names."""

from collections.abc import Iterable, Sequence

import msgspec
import numpy as np

from steadymatch.core.arrays import NONE, FlagArray, IndexArray, IntArray
from steadymatch.planning.inputs import Id, IdPair
from steadymatch.planning.problems import MAX_FAULTS, Fault, Problem, quote, refuse
from steadymatch.planning.results import IdArray

_SLICE = 65_536


def id_array(ids: Sequence[Id]) -> IdArray:
    if set(map(type, ids)) <= {int}:
        try:
            return np.array(ids, np.int64)
        except OverflowError:
            pass
    return np.fromiter(ids, object, len(ids))


def name_points(given: Sequence[Id | None] | None, count: int, first: int) -> IdArray:
    """Each point's id: the given one, or else its position counted from `first`."""
    if given is None:
        return np.arange(first, first + count, dtype=np.int64)
    if None in given:
        given = [first + at if name is None else name for at, name in enumerate(given)]
    return id_array(given)  # type: ignore[arg-type]


def repeats(ids: IdArray) -> list[int]:
    """The first few positions whose id stands earlier too."""
    keys = ids
    if ids.dtype == object:
        keys = np.concatenate([np.fromiter(map(hash, part), np.int64) for part in _slices(ids)])
    if (np.diff(np.sort(keys)) != 0).all():
        return []
    seen: set[Id] = set()
    found = []
    for at, name in enumerate(ids.tolist()):
        if name in seen:
            found.append(at)
            if len(found) == MAX_FAULTS:
                break
        seen.add(name)
    return found


def find(ids: IdArray, wanted: Iterable[Id]) -> IndexArray:
    """The position of each wanted id, or NONE."""
    wanted = list(wanted)
    if not wanted or not len(ids):
        return np.full(len(wanted), NONE, np.int32)
    if ids.dtype == object:
        names = set(wanted)
        marks = [np.fromiter(map(names.__contains__, part), np.bool_) for part in _slices(ids)]
        hits = np.flatnonzero(np.concatenate(marks))
    else:
        low, high = int(ids.min()), int(ids.max())
        numbers = [name for name in wanted if isinstance(name, int) and low <= name <= high]
        hits = np.flatnonzero(np.isin(ids, np.array(numbers, np.int64)))
    position = dict(zip(ids[hits].tolist(), hits.tolist(), strict=True))
    return np.array([position.get(name, NONE) for name in wanted], np.int32)


def require_known(found: IndexArray, names: Sequence[Id], field: str, per_entry: int = 1) -> None:
    missing = np.flatnonzero(found == NONE)[:MAX_FAULTS].tolist()
    faults = [
        Fault(
            f"/{field}/{at // per_entry}",
            f"No point has the id {quote(names[at])}. Name a point that was sent and not skipped; "
            'the number 7 and the string "7" are different ids.',
        )
        for at in missing
    ]
    if faults:
        raise Problem("unknown_id", faults[0].message, faults)


def find_pairs(
    ids: IdArray, pairs: Sequence[IdPair], field: str, ignored: Iterable[Id] = ()
) -> IndexArray:
    """A row of two positions for each pair. A pair that names an `ignored` id is dropped."""
    if not pairs:
        return np.zeros((0, 2), np.int32)
    names = [name for pair in pairs for name in pair]
    found = find(ids, names)
    gone = set(ignored)
    dropped = np.fromiter(map(gone.__contains__, names), np.bool_, len(names))
    require_known(np.where(dropped, 0, found).astype(np.int32), names, field, 2)
    rows = found.reshape(-1, 2)
    kept = ~dropped.reshape(-1, 2).any(axis=1)
    for at in np.flatnonzero((rows[:, 0] == rows[:, 1]) & kept)[:1].tolist():
        message = f"The point {quote(names[2 * at])} is paired with itself. Name two points."
        raise refuse("invalid_request", f"/{field}/{at}", message)
    return rows[kept]


def pack(ids: IdArray) -> IntArray | FlagArray:
    """Ids as a plain array: the numbers themselves, or the bytes of JSON lists, one to a line."""
    if ids.dtype != object:
        return ids
    lines = (msgspec.json.encode(part.tolist()) for part in _slices(ids))
    return np.frombuffer(bytearray(b"\n").join(lines), np.uint8)


def unpack(packed: IntArray | FlagArray) -> IdArray:
    if packed.dtype == np.int64:
        return packed
    lines = packed.tobytes().split(b"\n")
    return np.concatenate([np.array(msgspec.json.decode(line), object) for line in lines])


def _slices(ids: IdArray) -> list[IdArray]:
    """Parts so small that a call on one, which holds the GIL, does not delay other requests."""
    return [ids[at : at + _SLICE] for at in range(0, len(ids) or 1, _SLICE)]
