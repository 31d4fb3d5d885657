"""Stage 2: a question about a session, and the new session if the reply is committed."""

from dataclasses import dataclass, replace

import numpy as np

from steadymatch.core.arrays import mates_of, renumbering
from steadymatch.core.blossom.solver import NoMatching
from steadymatch.core.optimum import carry
from steadymatch.core.stop import Stop
from steadymatch.planning import constraints, guarantees
from steadymatch.planning.changes import ChangedSession, assess
from steadymatch.planning.choice import Optimum, Wish
from steadymatch.planning.coverage import is_covered
from steadymatch.planning.inputs import Limits, PlanChangeInput, Stage2Input
from steadymatch.planning.instance import renumbered
from steadymatch.planning.optimum import NewOptimum, carried_floors, solve_again
from steadymatch.planning.policy import check_policy, decide
from steadymatch.planning.reply import ReplyChooser
from steadymatch.planning.report import report
from steadymatch.planning.results import Stage2Outcome
from steadymatch.planning.session import Session
from steadymatch.planning.stage1 import DEFAULT_LIMITS, open_session


@dataclass(frozen=True)
class Proposal:
    """A reply that can still be committed."""

    outcome: Stage2Outcome
    request: Stage2Input
    changed: ChangedSession
    optimum: NewOptimum | None

    def commit(self, stop: Stop) -> Session:
        """A session that adopts the reply. The request's pins and bans last only on a plan."""
        changed, session, matching = self.changed, self.changed.session, self.outcome.matching
        instance, pinned = changed.instance, changed.pins
        if not isinstance(self.request, PlanChangeInput):
            instance, pinned = replace(instance, forbidden=session.forbidden), session.pinned
        count = len(instance)
        present = np.delete(np.arange(count, dtype=np.int32), changed.points.gone)
        new = renumbering(count, present)
        wish = self._wish()._replace(
            adopted=mates_of(len(present), new[matching.a], new[matching.b]),
            warm=carry(changed.warm if self.optimum is None else self.optimum.warm, count, present),
        )
        pinned = renumbered(pinned, count, present)
        return open_session(instance.keeping(present, stop), pinned, wish, stop)

    def _wish(self) -> Wish:
        """With what is known of the new session's optimum, so that it need not be solved again."""
        request, optimum = self.request, self.optimum
        wish = Wish("adopted", solve=request.include_optimum, floors=carried_floors(self.changed))
        lapsing = (request.pinned or request.forbidden) and not isinstance(request, PlanChangeInput)
        if optimum is None or lapsing:
            return wish
        if optimum.floors is not None:
            wish = wish._replace(floors=optimum.floors)
        return wish._replace(optimum=Optimum(optimum.cost, optimum.left_out))


def stage2(
    session: Session, request: Stage2Input, stop: Stop, limits: Limits = DEFAULT_LIMITS
) -> tuple[Stage2Outcome, Session | None]:
    proposal = reply_to(session, request, stop, limits)
    return proposal.outcome, proposal.commit(stop.follow_up()) if request.commit else None


def reply_to(
    session: Session, request: Stage2Input, stop: Stop, limits: Limits = DEFAULT_LIMITS
) -> Proposal:
    """The reply, whatever `request.commit` says."""
    check_policy(request)
    changed = assess(session, request, limits, stop)
    j = guarantees.size_of_change(changed)
    try:
        chooser = ReplyChooser(changed, j, stop, solve=False)
        if request.include_optimum and chooser.optimum is None:
            commits = request.commit or isinstance(request, PlanChangeInput)
            with_floors = commits and is_covered(changed.change.space)
            chooser.optimum = solve_again(changed, chooser.points, stop, with_floors)
        decision = decide(chooser, request, guarantees.strategy_budget(session, j))
    except NoMatching as failure:
        raise constraints.no_matching(changed.instance.ids, failure.points, "/arrivals") from None
    return Proposal(report(chooser, decision, request), request, changed, chooser.optimum)
