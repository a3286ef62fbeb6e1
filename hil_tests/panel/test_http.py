import json
import socket
from urllib.parse import urlsplit

import pytest
from websockets.exceptions import InvalidStatus
from websockets.sync.client import connect

from hil_tests.standins.arduino_peer import ArduinoPeer
from hil_tests.standins.base import until
from hil_tests.support import EXAMPLES, A, B, C, Run, linieblok, past, write_rig


@pytest.fixture(scope="module")
def line():
    with Run() as running:
        yield running


def live(line, **options):
    return connect(f"ws://127.0.0.1:{urlsplit(line.url).port}/api/live", proxy=None, **options)


def test_the_example_scenario_can_be_posted_step_by_step(line):
    steps = [
        each.partition("#")[0].strip() for each in (EXAMPLES / "one-train.scenario").read_text().splitlines()
    ]
    line.do(*filter(None, steps))
    assert line["c.bell.b.heard"] == "train"


@pytest.mark.parametrize(
    ("body", "status", "message"),
    [
        ({"step": f"press {A}"}, 409, "no signal has been given"),
        ({"step": f"expect {A}.eye red"}, 409, "is white, not red"),
        ({"step": "clear a.down.exti"}, 400, "did you mean"),
        ({"step": f"clear {A}\nclear {B}"}, 400, "one step"),
        ({"step": f"got-current {C} 10"}, 400, "only for replaying"),
        ({"step": "refuse ring a b train"}, 400, "never refuses a call"),
        ({"step": "wait 61"}, 400, "at most 60"),
        ({"step": ""}, 400, "empty"),
        ({"step": 5}, 400, "needs 'step'"),
        (b'{"step": "sign-on a \\ud800"}', 400, "not JSON"),
        (b"clear a.down.exit", 400, "not JSON"),
        (b"\xff\xfe\xff", 400, "not JSON"),
        (b"[]", 400, "JSON object"),
        (b"[" * 60_000, 400, "not JSON"),
        (b" " * 65_537, 413, "64 KiB"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_step_that_is_not_taken_says_why_and_changes_nothing(line, body, status, message):
    got, answer = line.request("POST", "/api/step", body)
    assert (got, message in answer["error"]) == (status, True)
    line.do("expect normal")


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "http://elsewhere.example"},
        {"Origin": "null"},
        {"Origin": "http://127.0.0.1:1"},
        {"Host": "elsewhere.example"},
        {"Host": "localhost.elsewhere.example", "Origin": "http://localhost.elsewhere.example"},
        {"Host": "["},
    ],
)
def test_a_foreign_origin_or_host_is_refused(line, headers):
    assert line.request("POST", "/api/step", {"step": f"clear {A}"}, headers)[0] == 403
    assert line.request("GET", "/api/state", headers=headers)[0] == 403
    line.do("expect normal")


def test_a_push_connection_from_elsewhere_is_refused(line):
    with pytest.raises(InvalidStatus, match="403"):
        live(line, origin="http://elsewhere.example")
    own = socket.create_connection(("127.0.0.1", urlsplit(line.url).port))
    with pytest.raises(InvalidStatus, match="403"):
        connect("ws://elsewhere.example/api/live", sock=own)


def test_any_other_host_needs_a_token_which_is_made_and_printed():
    with Run("--host", "0.0.0.0") as line:
        token = line.url.partition("?token=")[2]
        assert len(token) >= 20
        for wrong in ("/", "/api/state", "/page/main.js", "/api/state?token=", "/api/state?token=%C3%B8"):
            assert line.request("GET", wrong)[0] == 401
        assert line.step(f"clear {A}")[0] == 401
        with pytest.raises(InvalidStatus):
            live(line)
        assert line.request("GET", f"/?token={token}")[0] == 200
        bearer = {"Authorization": f"bearer {token}"}
        assert line.request("POST", "/api/step", {"step": "expect normal"}, bearer)[0] == 200
        assert line.request("GET", "/", headers=bearer | {"Host": "elsewhere.example"})[0] == 403


def test_changes_are_pushed_and_a_page_that_closes_lets_go_of_its_key():
    with Run() as line:
        with live(line) as page:
            assert set(json.loads(page.recv(10))["posts"]) == {"a", "b", "c"}
            for number, step in enumerate([f"nudge {A}", f"press {A}"]):
                page.send(json.dumps({"id": number, "step": step}))
            pushed = until(lambda: json.loads(page.recv(10)).get("posts", {}))
            assert set(pushed) == {"a"}
            until(lambda: line.state()["posts"]["a"]["instruments"][A]["key_down"])
        until(lambda: not line.state()["posts"]["a"]["instruments"][A]["key_down"])


def test_a_page_that_reads_nothing_holds_up_neither_the_lamps_nor_other_pages(tmp_path):
    with ArduinoPeer() as board:
        rig = write_rig(tmp_path, board={"uno": board.table()}, outputs={f"{A}.aspect.clear": "uno:D8"})
        with Run(rig) as line, socket.socket() as dead, live(line) as page:
            port = urlsplit(line.url).port
            dead.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1024)
            dead.connect(("127.0.0.1", port))
            dead.sendall(
                b"GET /api/live HTTP/1.1\r\nHost: 127.0.0.1\r\nUpgrade: websocket\r\nConnection: Upgrade\r\n"
                b"Sec-WebSocket-Key: AAAAAAAAAAAAAAAAAAAAAA==\r\nSec-WebSocket-Version: 13\r\n\r\n"
            )
            assert dead.recv(12) == b"HTTP/1.1 101"
            line.do(*past(A, B, C) * 50, f"clear {A}", "sign-on a last")
            until(lambda: board.output("D8"))
            until(lambda: json.loads(page.recv(10))["posts"].get("a", {}).get("on_duty") == "last")
            assert line.stop() == 0


def test_a_port_that_is_taken_is_a_clear_error(line):
    result = linieblok("run", "--port", urlsplit(line.url).port)
    assert result.returncode == 2
    assert "--port" in result.stderr


def test_a_drill_has_a_line_of_its_own(line):
    url = line.request("POST", "/api/drills", {"name": "passage", "post": "A"})[1]["url"]
    assert line.request("POST", f"{url}api/step", {"step": f"clear {A}"})[0] == 200
    assert line.request("POST", f"{url}api/step", {"step": f"clear {B}"})[0] == 409
    line.do("expect normal")
    assert line.request("POST", "/api/drills", {"name": "pasage", "post": "a"})[0] == 400
    assert line.request("GET", "/drill/none/api/state")[0] == 404


def test_stopping_is_quiet_with_a_page_closing_and_a_step_waiting():
    with Run() as line, socket.create_connection(("127.0.0.1", urlsplit(line.url).port)) as waiting:
        waiting.sendall(
            b'POST /api/step HTTP/1.1\r\nHost: localhost\r\nContent-Length: 19\r\n\r\n{"step": "wait 50"}'
        )
        with live(line) as page:
            page.recv(10)
            page.protocol.send_close()
            page.socket.sendall(b"".join(page.protocol.data_to_send()))
            assert line.stop() == 0
        assert line.lines[-1].startswith("ready")
