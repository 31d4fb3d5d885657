"""What a table says about its points beside their places."""

from dataclasses import replace

from steadymatch.formats.csv import doubts
from steadymatch.formats.csv.cells import Cells
from steadymatch.formats.csv.columns import Roles
from steadymatch.formats.csv.ids import id_candidates, read_ids, settle_ids
from steadymatch.formats.csv.names import spelled
from steadymatch.formats.csv.numbers import Numbers
from steadymatch.formats.csv.traits import find_traits, read_traits
from steadymatch.formats.shared.options import FileOptions
from steadymatch.planning.inputs import Points


class About:
    """The columns beside the place: ids, traits, and those that deserve a warning."""

    def __init__(
        self,
        names: list[str],
        place: list[int],
        id_column: int | None,
        options: FileOptions,
        by_time: bool = False,
        has_ids: bool = False,
    ) -> None:
        self._options, self._id = options, id_column
        self._traits: Roles = find_traits(names, options)
        rules = {at for role, columns in self._traits.items() if role != "name" for at in columns}
        has_ids = has_ids or id_column is not None
        self._candidates = [] if has_ids else id_candidates(names, {*place, *rules}, options)
        self._used = {*place, *rules, *self._traits.get("name", ())}
        self._used |= set() if id_column is None else {id_column}
        self._watched = doubts.watched_columns(names, self._used, options, by_time)
        self.wanted = {*self._used, *self._candidates, *self._watched}

    def added_to(
        self, points: Points, cells: Cells, numbers: Numbers, guessed: bool = False
    ) -> Points:
        """`guessed` says that the points' one column was taken for want of a place."""
        options, read_as = self._options, dict(points.read_as or {})
        taken, notices = settle_ids(cells, self._candidates, options)
        id_column = taken if self._id is None else self._id
        sentences = doubts.unused_rules(cells, self._watched, dated=points.form == "instant")
        if guessed:
            [(role, column)] = read_as.items()
            known = {*self._used, *([] if taken is None else [taken])}
            sentences += doubts.unknown_place(cells.names, known, f"{role}_column", column)
        ids, roles = points.ids, self._traits
        if id_column is not None:
            ids = read_ids(cells, id_column, ", or set id_column to none")
            roles = {"id": [id_column]} | roles
        traits = read_traits(cells, self._traits, options, numbers)
        read_as |= {role: spelled(columns, cells.names) for role, columns in roles.items()}
        dated = "instant" in (points.form, traits.window_form)
        return replace(
            points,
            form=points.form if len(cells.faults) < cells.count else None,
            ids=ids,
            faults=dict(sorted(cells.faults.items())),
            locate=cells.locate,
            warnings=[*points.warnings, *notices, *doubts.as_notices(sentences)],
            traits=traits,
            read_as=read_as,
            timezone=options.timezone if dated else None,
        )
