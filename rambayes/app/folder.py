"""The chosen folder. The app reads and writes nothing outside it, and overwrites no input."""

import filecmp
import itertools
import os
import re
import secrets
import unicodedata
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from rambayes.app.editing import SECTION
from rambayes.errors import InputError
from rambayes.language import say
from rambayes.readers.ledger import check_inside
from rambayes.study.study_file import Study
from rambayes.study.writing import MOVING, UNFINISHED, alone_in, finish_move, rename

SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods", ".csv", ".tsv", ".txt", ".toml")
EXAMPLES = "examples"

_RESULTS = "-results"
_MOST_FOLDERS = 300
_HEAD_BYTES = 100_000
_LONGEST_STEM = 60
_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)


class Folder:
    """A folder of studies and their inputs."""

    def __init__(self, root: Path) -> None:
        self.root = root.resolve()

    def inside(self, name: str | Path) -> Path:
        """A path from the folder's top, unless it or any link in it leads out."""
        check_inside(self.root / name, self.root)
        return Path(os.path.normpath(self.root / name))

    def holds(self, path: Path) -> bool:
        """Whether a path stays inside."""
        with suppress(InputError):
            return bool(self.inside(path))
        return False

    def name_of(self, path: Path) -> str:
        """A path as it is shown."""
        return path.relative_to(self.root).as_posix()

    def shortened(self, text: str) -> str:
        """A message without the folder's own path before each file."""
        return text.replace(f"{self.root}{os.sep}", "")

    def files(self) -> Iterator[Path]:
        """The files that could be inputs or studies, from the top down."""
        for top, folders, names in itertools.islice(os.walk(self.root), _MOST_FOLDERS):
            shown = (f for f in folders if f[0] != "." and not f.endswith(_RESULTS))
            folders[:] = sorted(f for f in shown if self.holds(Path(top, f)))  # as of a junction
            for path in (Path(top, name) for name in sorted(names) if name[0] not in ".~"):
                if path.suffix.lower() in SUFFIXES and path.is_file() and not path.is_symlink():
                    yield path

    def results_of(self, study: Path) -> Path:
        """Where a study's report goes."""
        return self.inside(study.with_name(study.stem + _RESULTS))

    def check_writes(self, study: Study, out: Path) -> None:
        """Refuse a run that would write outside the folder, or to a database."""
        self.check_links(out)
        for storage in filter(None, (step.arguments.get("storage") for step in study.steps)):
            if "://" in storage:
                raise InputError(
                    say("The app connects to no database. Empty --storage, or use `rambayes run`.")
                )
            for path in (storage, f"{storage}.owner"):  # the journal, and its lock
                self.inside(path)

    def check_links(self, folder: Path) -> None:
        """Refuse a folder that has a link to the outside anywhere in it."""
        for path in itertools.chain([folder], folder.rglob("*")):
            self.inside(path)

    def settle(self, study: Path) -> bool:
        """If a run was killed while it replaced its report, finish that, and say so."""
        with suppress(InputError, OSError):
            out = self.results_of(study)
            if self.inside(out / UNFINISHED / MOVING).exists():
                self.check_links(out)
                with alone_in(out / UNFINISHED):
                    return finish_move(out / UNFINISHED, out)
        return False

    def spare_name(self, beside: Path) -> Path:
        """A hidden name beside a study, for a file that is not yet whole."""
        return self.inside(beside.parent / f".{secrets.token_hex(8)}")

    def adopt(self, received: Path, name: str) -> Path:
        """Give a file that was received its name, or a numbered one if another file has that."""
        for path in numbered(received.with_name(name)):
            if create(path):
                rename(received, path)
                return path
            if path.is_file() and not path.is_symlink() and filecmp.cmp(received, path, False):
                return path
        raise AssertionError("the numbers never end")


def is_study(path: Path) -> bool:
    """Whether a file looks like a study, and not like a system or a table."""
    if path.suffix.lower() != ".toml":
        return False
    with suppress(OSError), path.open("rb") as file:
        head = file.read(_HEAD_BYTES).replace(b"\0", b"")  # Notepad may save UTF-16
        return bool(SECTION.search(head.decode("ascii", "replace")))
    return False


def safe_name(sent: str) -> str:
    """An uploaded file's name, as one that is a plain file's on any system."""
    last = re.split(r"[/\\]", unicodedata.normalize("NFC", sent))[-1]
    name = Path(re.sub(r"[^\w .,()+&-]", "_", last).strip(". "))
    if name.suffix.lower() not in SUFFIXES:
        raise InputError(
            say(
                "{name!r} is not a kind of file that can be read. Save it as one of {kinds}.",
                name=last,
                kinds=", ".join(SUFFIXES),
            )
        )
    return ("_" if _DEVICE.fullmatch(name.name) else "") + name.stem[:_LONGEST_STEM] + name.suffix


def numbered(path: Path) -> Iterator[Path]:
    """The path, and then the same with -2, -3 and so on."""
    yield path
    yield from (path.with_stem(f"{path.stem}-{number}") for number in itertools.count(2))


def create(path: Path) -> bool:
    """Make an empty file, and say whether its name was free."""
    if os.path.lexists(path):
        return False
    try:
        path.touch(exist_ok=False)
    except FileExistsError:
        return False
    return True
