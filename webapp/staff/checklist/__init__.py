"""An auction's checklist: what is done, what is due next and what is in the way. All is derived."""

from dataclasses import dataclass
from datetime import datetime
from functools import cached_property

import sqlalchemy as sa
from flask_babel import gettext as _

from tenants.auctions.models import Auction, Job
from tenants.auctions.states import CALLED_OFF
from tenants.firms.scope import Scope
from webapp import labels
from webapp.staff.checklist import after_the_opening, before_the_opening
from webapp.staff.checklist.facts import Facts, Step


@dataclass
class Checklist:
    scope: Scope
    auction: Auction

    @cached_property
    def steps(self) -> list[Step]:
        stages = {
            _("Preparing"): before_the_opening.preparing,
            _("Registering"): before_the_opening.registering,
            _("The auction"): after_the_opening.auction_day,
            _("Settling"): after_the_opening.settling,
        }
        if self.auction.state in CALLED_OFF:
            stages = {_("Settling"): after_the_opening.settling} if self.auction.published_at else {}
        facts, steps = Facts(self.scope, self.auction), []
        for stage, build in stages.items():
            for step in build(facts):
                step.stage, step.status = stage, self._status(step)
                steps.append(step)
        return steps

    @property
    def open_steps(self) -> list[Step]:
        """Overdue first, then what the auction is waiting for, then by deadline."""
        never = datetime.max.replace(tzinfo=self.scope.now.tzinfo)
        waiting = (step for step in self.steps if step.status in ("overdue", "open"))
        return sorted(waiting, key=lambda step: (step.status != "overdue", step.small, step.due or never))

    @cached_property
    def obstacles(self) -> list[str]:
        failing = sa.select(Job).where(Job.auction_id == self.auction.id, Job.done_at.is_(None), Job.failures > 0)
        return [
            *(
                _("%(work)s failed (%(error)s) and is being retried.", work=labels.WORK[j.work], error=j.last_error)
                for j in self.scope.session.scalars(failing)
            ),
            *(
                f"{step.title}: {step.blocked}"
                for step in self.steps
                if step.reached and step.blocked and not step.done
            ),
            *(f"{step.title}: {step.detail}" for step in self.open_steps if step.urgent),
        ]

    def _status(self, step: Step) -> str:
        if step.done or not step.reached:
            return "done" if step.done else "later"
        if step.due and step.due < self.scope.now:
            return "overdue"
        return "blocked" if step.blocked else "open"
