"""Every value on which a result depends. Firms differ in these and in nothing else."""

import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass, fields
from typing import Any, Literal, Self

from tenants.rules.refusal import Refused, require_whole

_CHOICES = {"words_mismatch": ("invalid", "words_prevail"), "unwon_deposit": ("refund", "net")}


@dataclass(frozen=True, kw_only=True)
class Rulebook:
    shares_offered: int
    starting_price: int
    par_value: int = 10_000
    price_step: int = 100
    volume_step: int = 1
    bid_volume_step: int = 1
    min_shares: int = 1
    max_shares: int
    price_levels: int = 1
    deposit_percent: int = 10
    foreign_cap: int | None = None
    min_investors: int = 2
    require_full_subscription: bool = False
    words_mismatch: Literal["invalid", "words_prevail"] = "invalid"
    unwon_deposit: Literal["refund", "net"] = "net"

    @classmethod
    def read(cls, values: Mapping[str, Any]) -> Self:
        known = [field.name for field in fields(cls)]
        for key in values:
            if key not in known:
                raise Refused("A rulebook has no such key. Its keys are: %(keys)s.", key, keys=", ".join(known))
        for key in ("shares_offered", "starting_price"):
            if key not in values:
                raise Refused("Fill this in.", key)
        return cls(**{"max_shares": values["shares_offered"], **values})

    def __post_init__(self) -> None:
        for key in (
            *("shares_offered", "starting_price", "par_value", "price_step"),
            *("volume_step", "bid_volume_step", "price_levels", "min_investors"),
        ):
            require_whole(getattr(self, key), key, least=1)
        require_whole(self.deposit_percent, "deposit_percent", 1, 100)
        require_whole(self.max_shares, "max_shares", 1, self.shares_offered)
        require_whole(self.min_shares, "min_shares", 1, self.max_shares)
        if self.foreign_cap is not None:
            require_whole(self.foreign_cap, "foreign_cap")
        if not isinstance(self.require_full_subscription, bool):
            raise Refused("Choose one of: %(choices)s.", "require_full_subscription", choices="true, false")
        for key, choices in _CHOICES.items():
            if getattr(self, key) not in choices:
                raise Refused("Choose one of: %(choices)s.", key, choices=", ".join(choices))
        whole_steps = self.max_shares // self.volume_step * self.volume_step
        if whole_steps < self.min_shares and self.max_shares != self.shares_offered:
            raise Refused("No multiple of this step lies between the minimum and the maximum.", "volume_step")

    def deposit_up(self, shares: int) -> int:
        """The deposit on so many shares, rounded up: what must be paid or held."""
        return -(-shares * self.starting_price * self.deposit_percent // 100)

    def deposit_down(self, shares: int) -> int:
        """The same, rounded down: what a partial violation forfeits."""
        return shares * self.starting_price * self.deposit_percent // 100

    def allows_registering(self, shares: int) -> bool:
        in_step = shares % self.volume_step == 0 or shares == self.shares_offered
        return in_step and self.min_shares <= shares <= self.max_shares

    def to_toml(self) -> str:
        return "".join(f"{key} = {json.dumps(v)}\n" for key, v in asdict(self).items() if v is not None)
