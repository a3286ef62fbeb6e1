"""The lever under the block case, and the signal arm that it works (II.1, III)."""

from typing import TYPE_CHECKING

from emulator.apparatus.part import Indication, Refused, either

if TYPE_CHECKING:
    from emulator.apparatus.instrument import Instrument


class Lever:
    """Signalhåndtag. A station may have several on one exit field; the second is `POST.TRACK.exit-2`."""

    def __init__(self, instrument: "Instrument", number: int) -> None:
        self.instrument = instrument
        self.number = number
        self.post = instrument.post
        self.name = instrument.name if number == 1 else f"{instrument.name}-{number}"

    @property
    def reversed(self) -> bool:
        return self.instrument.state.lever == self.number

    def why_held(self) -> str | None:
        return None if self.reversed else self.instrument.why_lever_held(self.number)

    def require_free(self) -> None:
        if reason := self.why_held():
            raise Refused(f"the lever of {self.name} cannot be pulled: {reason}")

    def clear(self) -> bool:
        if self.reversed:
            return False
        self.require_free()
        instrument = self.instrument
        instrument.state.lever = self.number
        instrument.state.clear = not instrument.broken_arm.state.on
        if instrument.route_lock:
            instrument.route_lock.hold(self.number)
        instrument.touch()
        return True

    def restore(self) -> None:
        if self.reversed:
            self.instrument.restore()

    def nudge(self) -> None:
        self.require_free()
        if not self.reversed and self.instrument.fittings.repeat_lock:
            self.instrument.state.worked = True
            self.instrument.touch()

    def indications(self) -> dict[str, Indication]:
        return {
            f"{self.name}.aspect": either(
                "stop", "clear", lambda: self.instrument.state.clear and self.reversed
            ),
            f"{self.name}.lever_bolt": either("free", "held", self.why_held),
        }
