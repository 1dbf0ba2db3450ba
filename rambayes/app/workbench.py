"""What the server holds between requests: the folder, the language, the checks and the runs."""

import threading
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import urlencode

from rambayes.app import road
from rambayes.app.checking import Checker
from rambayes.app.draft import Draft
from rambayes.app.editing import Keys, name_of
from rambayes.app.folder import Folder
from rambayes.app.inspector import Inspector
from rambayes.app.runs import Running
from rambayes.errors import InputError
from rambayes.language import Language, say


class Place(NamedTuple):
    """A study, and the section that a page shows, perhaps as a `stage` of the road."""

    draft: Draft
    section: Keys | None
    stage: str

    @property
    def own(self) -> Keys:
        """The section, where there has to be one."""
        if self.section is None:
            raise InputError(say("This section is no longer in the study."))
        return self.section


class Workbench:
    """The language is the browser's until one is chosen. One change is made at a time.

    The `checker` is used only in the `inspector`'s process, which has a workbench of its own.
    """

    def __init__(self, root: Path, lang: Language | None) -> None:
        self.folder, self.chosen_lang = Folder(root), lang
        self.checker, self.inspector = Checker(self.folder), Inspector(self.folder.root)
        self.changing = threading.Lock()
        self.runs: dict[Path, Running] = {}

    @property
    def lang(self) -> Language:
        """The language of the pages, and of the reports that are run."""
        return self.chosen_lang or "en"

    def place(self, given: Mapping[str, Any]) -> Place:
        """The place that an address names; by default, the study's beginning."""
        draft = Draft.open(self.folder.inside(given.get("study", "")))
        if "section" in given:
            return Place(draft, draft.named(given["section"]), "")
        if road.role(draft, "present") is None:
            return Place(draft, draft.sections[0], "")
        stage = given["stage"] if given.get("stage") in road.STAGES else road.PARTS
        return Place(draft, road.section_at(draft, stage), stage)

    def link(self, page: str, draft: Draft, section: Keys | None = None, **more: object) -> str:
        """The address of one of a study's pages."""
        query = {"study": self.folder.name_of(draft.path), **more}
        return f"{page}?{urlencode(query | ({'section': name_of(section)} if section else {}))}"

    def link_to(self, draft: Draft, section: Keys, **more: object) -> str:
        """The address of a section's form, as a step of the road if it is only that."""
        if section is road.section_at(draft, road.RECORDS):
            return self.link("study", draft, None, stage=road.RECORDS, **more)
        return self.link("study", draft, section, **more)

    def is_running(self, study: Path) -> bool:
        """Whether a run of this study is under way."""
        return study in self.runs and self.runs[study].state == "running"

    def close(self) -> None:
        """Leave no process behind."""
        self.inspector.stop()
        for running in self.runs.values():
            running.cancel()
