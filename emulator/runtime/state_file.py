"""The state file's format, and reading it. A file that cannot be trusted whole is refused whole."""

import json
import sqlite3
import zlib
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter

from emulator.rulebook.register import Entry
from emulator.runtime.desk import Record
from emulator.scenario.model import Model
from wiring.mistakes import BadInput

FORMAT = 1
APPLICATION_ID = 0x4C424C4B  # "LBLK"
HEAD = ""  # the row of `parts` that holds the time, the checksum of the others, and the commits
SCHEMA = f"""
    PRAGMA application_id = {APPLICATION_ID};
    PRAGMA user_version = {FORMAT};
    CREATE TABLE line (row TEXT NOT NULL, posts TEXT NOT NULL, fresh INTEGER NOT NULL, needs_wal INTEGER NOT NULL);
    CREATE TABLE parts (name TEXT PRIMARY KEY, state TEXT NOT NULL) WITHOUT ROWID;
    CREATE TABLE history (time REAL, at INTEGER, kind TEXT, source TEXT, text TEXT);
    CREATE TABLE register (time REAL, entry TEXT);
"""
_WAY_OUT = (
    "Put a good copy back or, once every section is known to be empty, start with --fresh, which keeps it"
)

encode = json.JSONEncoder(separators=(",", ":"), default=vars, check_circular=False).encode


def checksum(name: str, state: str) -> int:
    return zlib.crc32(f"{name}={state}".encode())


def wal_of(path: Path) -> Path:
    return path.with_name(f"{path.name}-wal")


def count_of(path: Path) -> Path:
    """Holds the number of commits until the file is closed. SQLite would take a damaged log for a shorter one."""
    return path.with_name(f"{path.name}-count")


def _commits_made(path: Path) -> int:
    try:
        return int(count_of(path).read_bytes())
    except (OSError, ValueError):  # it is never synced, so a power cut may leave anything
        return 0


def posts_text(model: Model) -> str:
    return " ".join(post for post in model.posts if post in model.here)


@dataclass
class Saved:
    posts: str
    fresh: bool
    now: int
    commits: int
    parts: dict[str, str]


@contextmanager
def reading(path: Path, row: str) -> Iterator["StateFile"]:
    """One moment of the file, which a running line may go on writing to."""
    if not path.is_file():
        raise BadInput(
            f"{path}: there is no such state file; give the --mock, --post or --state that `run` had"
        )
    try:
        made = _commits_made(path)
        has_wal = wal_of(path).exists() and wal_of(path).stat().st_size > 0
        with closing(
            sqlite3.connect(f"{path.resolve().as_uri()}?mode=ro", uri=True, isolation_level=None)
        ) as db:
            db.execute("BEGIN")
            file = StateFile(path, db, row, has_wal)
            if file.saved.commits < made:
                raise ValueError(f"it has {file.saved.commits} of the {made} changes that were saved")
            yield file
    except (BadInput, BrokenPipeError):
        raise
    except (sqlite3.Error, OSError, ValueError, TypeError, LookupError) as error:
        cause = str(error).partition("\n")[0]
        raise BadInput(f"{path}: the state file is damaged or unreadable ({cause}). {_WAY_OUT}") from None


class StateFile:
    def __init__(self, path: Path, db: sqlite3.Connection, row: str, has_wal: bool) -> None:
        self._db = db
        size = path.stat().st_size
        if not size:
            raise ValueError("it is empty")
        if self._one("PRAGMA application_id") != APPLICATION_ID:
            raise BadInput(f"{path}: this is not a linieblok state file; name another with --state")
        if (version := self._one("PRAGMA user_version")) > FORMAT:
            raise BadInput(
                f"{path}: format {version} is newer than this linieblok reads ({FORMAT}); upgrade it"
            )
        if not has_wal and size < self._one("PRAGMA page_size") * self._one("PRAGMA page_count"):
            raise ValueError("it is cut short")
        saved_row, posts, fresh, needs_wal = db.execute("SELECT * FROM line").fetchone()
        if needs_wal and not has_wal:
            raise ValueError(f"its newest steps are in {wal_of(path).name}, which is missing")
        if saved_row != row:
            raise BadInput(
                f"{path}: it belongs to a different line [{saved_row}], not to [{row}]. {_WAY_OUT}"
            )
        parts = dict(db.execute("SELECT name, state FROM parts"))
        now, total, commits = json.loads(parts.pop(HEAD))
        if total != sum(checksum(name, state) for name, state in parts.items()):
            raise ValueError("its checksum is wrong")
        self.saved = Saved(posts, bool(fresh), int(now), int(commits), parts)

    def restore(self, model: Model) -> None:
        # A part that the rig no longer has keeps its row, in case it is fitted again.
        for name, state in self.saved.parts.items():
            if part := model.site.parts.get(name):
                part.state = _reader(type(part.state)).validate_json(state, strict=True)  # type: ignore[arg-type]
                part.touch()
        model.site.clock.now = self.saved.now
        model.trains.find_again()

    def history(self) -> Iterator[tuple[float, Record]]:
        for time, *record in self._db.execute("SELECT * FROM history ORDER BY rowid"):
            yield time, Record(*record)

    def register(self, last: int = -1) -> list[tuple[float, Entry]]:
        rows = self._db.execute("SELECT * FROM register ORDER BY rowid DESC LIMIT ?", (last,)).fetchall()
        return [(time, Entry(*json.loads(entry))) for time, entry in reversed(rows)]

    def _one(self, query: str) -> int:
        return int(self._db.execute(query).fetchone()[0])


@cache
def _reader(kind: type) -> TypeAdapter[Any]:
    return TypeAdapter(kind)
