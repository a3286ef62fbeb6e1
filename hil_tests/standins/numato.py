"""A Numato relay or GPIO module."""

from hil_tests.standins.base import SerialStandIn


class Numato(SerialStandIn):
    driver = "numato"

    def __init__(self, module="relay", channels=8, line_end="\n\r", readall=False):
        super().__init__(range(channels))
        self.module, self.line_end, self.readall = module, line_end, readall
        self._unread = ""

    def table(self):
        return super().table() | {
            "module": self.module,
            "channels": len(self.outputs),
            "readall": self.readall,
        }

    def receive(self, data):
        *commands, self._unread = (self._unread + data.decode("latin-1")).split("\r")
        for command in commands:
            result = self._obey(*command.split()[:3])
            self.send(self.line_end.join([command, *([result] if result else []), ">"]).encode("latin-1"))

    def _obey(self, kind="", verb="", argument="0"):
        channel = str(int(argument[0], 32))  # like the real one, it looks at one character
        match self.module, kind, verb:
            case _, "ver", _:
                return "00000008"
            case _, "gpio", "readall" if self.readall:
                return f"{sum(1 << int(pin) for pin, on in list(self.inputs.items()) if on):08X}"
            case _, "gpio", "read":
                if self.module == "gpio":
                    self.drive(channel, False)  # the pin becomes an input
                return str(int(self.inputs.get(channel, False)))
            case "relay", "relay", "read" if channel in self.outputs:
                return "on" if self.output(channel) else "off"
            case ("relay", "relay", "on" | "off") | ("gpio", "gpio", "set" | "clear") if (
                channel in self.outputs
            ):
                self.drive(channel, verb in ("on", "set"))
        return None
