"""Stage 2: a question about a session, and the new session if the reply is committed."""

from dataclasses import dataclass, replace

import numpy as np

from steadymatch.core.arrays import mates_of, renumbering
from steadymatch.core.blossom.solver import NoMatching
from steadymatch.core.blossom.warm import WarmStart
from steadymatch.core.optimum import carry
from steadymatch.core.stop import Stop
from steadymatch.planning import constraints, guarantees
from steadymatch.planning.changes import ChangedSession, assess
from steadymatch.planning.inputs import Limits, PlanChangeInput, Stage2Input
from steadymatch.planning.instance import renumbered
from steadymatch.planning.policy import check_policy, decide
from steadymatch.planning.reply import ReplyChooser
from steadymatch.planning.report import report
from steadymatch.planning.results import Stage2Outcome
from steadymatch.planning.session import Session
from steadymatch.planning.stage1 import DEFAULT_LIMITS, open_session
from steadymatch.planning.strategies import Wish


@dataclass(frozen=True)
class Proposal:
    """A reply that can still be committed."""

    outcome: Stage2Outcome
    request: Stage2Input
    changed: ChangedSession
    warm: WarmStart | None

    def commit(self, stop: Stop) -> Session:
        """A session that adopts the reply. The request's pins and bans last only on a plan."""
        changed, session, matching = self.changed, self.changed.session, self.outcome.matching
        instance, pinned = changed.instance, changed.pins
        if not isinstance(self.request, PlanChangeInput):
            instance, pinned = replace(instance, forbidden=session.forbidden), session.pinned
        count = len(instance)
        present = np.delete(np.arange(count, dtype=np.int32), changed.points.gone)
        new = renumbering(count, present)
        wish = Wish(
            "adopted",
            adopted=mates_of(len(present), new[matching.a], new[matching.b]),
            warm=carry(self.warm, count, present),
            solve=self.request.include_optimum,
        )
        pinned = renumbered(pinned, count, present)
        return open_session(instance.keeping(present, stop), pinned, wish, stop)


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
        chooser = ReplyChooser(changed, j, stop, request.include_optimum)
        decision = decide(chooser, request, guarantees.strategy_budget(session, j))
    except NoMatching as failure:
        raise constraints.no_matching(changed.instance.ids, failure.points, "/arrivals") from None
    warm = changed.warm if chooser.optimum is None else chooser.optimum.warm
    return Proposal(report(chooser, decision, request), request, changed, warm)
