"""The ids of a file's points, and the column that may hold them where none is named so."""

import re

from steadymatch.formats.csv.cells import Cells
from steadymatch.formats.csv.names import all_words, column_role, fold, spelled
from steadymatch.formats.csv.table import clean
from steadymatch.formats.shared.options import FileOptions
from steadymatch.formats.shared.refusals import MAX_ID_LENGTH, long_id, polled
from steadymatch.formats.shared.typed import Whole
from steadymatch.planning.inputs import Id
from steadymatch.planning.problems import listed, quote
from steadymatch.planning.results import Notice

MAX_CANDIDATES = 4

# The better a name tells an id, the earlier its pattern. Each is tried on the words, joined.
_ID_NAMES = (
    re.compile(r"^(id|uuid|guid)( |$)|(id|identifier|identifiant)$"),
    re.compile(r"(code|num|number|nr|nummer|numero|codigo|codice)$|\b(no|ref|reference|key)$"),
)
_NO_ID_NAMES = re.compile(
    r"(paid|valid|grid|\bbid|\bmid|fluid|liquid|solid|void|covid|hybrid)$"
    r"|zip|post|phone|\btel|house|haus|huis"
)
_DECIMAL = re.compile(r"-?\d*[.,]\d+")


def label_of(cell: str) -> Id:
    """A cell as an id, a side or a group."""
    label: Id = cell.value if type(cell) is Whole else clean(cell)
    return label


def read_ids(cells: Cells, column: int, remedy: str = "") -> list[Id | None]:
    if column in cells.figures and cells.figures[column].dtype.kind == "i":
        return list(cells.figures[column].tolist())
    ids: list[Id | None] = []
    for at, name in polled(map(label_of, cells.column(column)), cells.stop):
        if name == "":
            cells.fault(column, at, f"The id is empty; fill it in{remedy}.")
        elif len(str(name)) > MAX_ID_LENGTH:
            cells.fault(column, at, long_id(str(name)))
        else:
            ids.append(name)
            continue
        ids.append(None)
    return ids


def id_rank(name: str) -> int | None:
    """0 for a name like stop_id, 1 for one like storenum, None for others."""
    text = " ".join(all_words(name))
    ranks = (rank for rank, pattern in enumerate(_ID_NAMES) if pattern.search(text))
    return None if _NO_ID_NAMES.search(text) else next(ranks, None)


def id_candidates(names: list[str], taken: set[int], options: FileOptions) -> list[int]:
    """The columns that a person might take for the ids: by their names, or as the first."""
    if fold(options.id_column or "auto") != "auto":
        return []
    free = [at for at, name in enumerate(names) if at not in taken and not column_role(name)]
    ranked = sorted((rank, at) for at in free if (rank := id_rank(names[at])) is not None)
    found = [at for _, at in ranked[:MAX_CANDIDATES]]
    return found + [at for at in free[:1] if at == 0 and at not in found]


def settle_ids(
    cells: Cells, candidates: list[int], options: FileOptions
) -> tuple[int | None, list[Notice]]:
    """The column that id_column=auto takes; or else a warning if one looks like the ids."""
    texts = {at: cells.texts([at]) for at in candidates}
    texts = {at: ids for at, ids in texts.items() if any(ids) and not _DECIMAL.fullmatch(ids[0])}
    ranks = {at: id_rank(cells.names[at]) for at in texts}
    distinct = [at for at, ids in texts.items() if all(ids) and len(set(ids)) == len(ids)]
    distinct = [at for at in distinct if cells.count > 1 or ranks[at] is not None]
    best = [at for at in distinct if ranks[at] == ranks[distinct[0]]]
    if options.id_column and len(best) == 1 and ranks[best[0]] is not None:
        return best[0], []
    likely = best or [at for at in texts if ranks[at] is not None]
    if not likely or all(name == str(at) for at, name in enumerate(texts[likely[0]])):
        return None, []
    column = spelled(likely[:1], cells.names)
    if best:
        remedy = f"To use a column's own, set id_column={column}"
    else:
        remedy = f"{quote(column)} has repeats or gaps; to show it, set name_column={column}"
    shown = listed([cells.label(at) for at in likely])
    message = (
        f"Points are named by their position, from 0, and not by {shown}. {remedy}; to keep "
        "positions, id_column=none."
    )
    return None, [Notice("ids_are_positions", message)]
