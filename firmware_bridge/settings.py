"""What can be known of a board without touching it. Each driver has its own kind of settings."""

from abc import abstractmethod
from typing import ClassVar

from pydantic import BaseModel, ConfigDict


class Settings(BaseModel):
    """One `[board.NAME]` table of a rig file."""

    model_config = ConfigDict(extra="forbid", frozen=True, strict=True, allow_inf_nan=False, defer_build=True)

    driver: str

    has_watchdog: ClassVar[bool] = False  # its outputs drop when the computer dies

    @abstractmethod
    def channel(self, text: str, *, output: bool) -> str:
        """The channel's one spelling. Raises ValueError, listing what the board has, if it lacks this one."""

    def shares_pins(self) -> bool:
        """Whether an input and an output of one name are the same pin."""
        return False

    def has_relays(self) -> bool:
        """Whether the outputs are relays, which `invert` cannot make safe."""
        return False

    def connection(self) -> str | None:
        """The port or resource that it is reached on. Boards with the same one share a worker."""
        return None

    def clash(self, other: "Settings") -> str | None:
        """Why it cannot be on the same connection as the other board, if it cannot."""
        return "only Modbus units can share a port"

    def shortest_pulse_ms(self) -> float:
        """The shortest pulse that it is sure to see when alone on its connection: 0 unless it is polled."""
        return 0

    def level_at_boot(self, channel: str) -> bool | None:
        """The level that a pin is pulled to before any program runs, where that is known."""
        return None

    def terminal(self, channel: str, *, output: bool) -> str:
        """Where the wire goes, as the board prints it."""
        return channel
