"""A study's [decision] table: the sections that the report's first page is drawn from."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from rambayes.errors import suggestion
from rambayes.language import say
from rambayes.readers.tables.options import TableOptions
from rambayes.report.section import Section
from rambayes.report.wording import Words
from rambayes.results import Record
from rambayes.study.step import Finished, Step

if TYPE_CHECKING:
    from rambayes.report.decision.page import Decision

_COMMANDS = {
    "present": "simulate",
    "design": "optimize",
    "checked": "simulate",
    "cautious": "optimize",
    "options": "compare",
}
_REQUIREMENTS = {
    "target": "target",
    **dict.fromkeys(("ready", "ready_target", "ready_for"), "ready_target"),
    **dict.fromkeys(("mission_target", "mission_scenario"), "mission_target"),
}
"""The options that state a requirement, each with the one without which it is not asked."""
MUST_AGREE = (
    *("file", "scenario", "hours", "uncertain", "uncertain_from"),
    *_REQUIREMENTS,
    *TableOptions.model_fields,
)
"""Options that the page states once for all of its sections, or that say how the file is read."""


class Roles(Record):
    """The sections that the page is drawn from; see `report.decision.page.Cases`."""

    present: str
    design: str = ""
    checked: str = ""
    cautious: str = ""
    options: str = ""

    @property
    def names(self) -> dict[str, str]:
        """The section for each role that has one."""
        return {role: name for role, name in self if name}

    def faults(self, steps: Sequence[Step]) -> Iterator[str]:
        """Why these sections cannot make one page."""
        by_name, cast = {step.name: step for step in steps}, {}
        for role, name in self.names.items():
            step = by_name.get(name)
            if step is None:
                hint = suggestion(name, by_name)
                yield say(
                    "{role}: there is no section {name!r}. {hint}", role=role, name=name, hint=hint
                )
            elif step.command != _COMMANDS[role] or step.options.by:
                yield say(
                    "{role} must name one section that runs {command}, with no `by`.",
                    role=role,
                    command=_COMMANDS[role],
                )
            else:
                cast[role] = {**step.arguments, **dict(step.options)}
        if len(cast) == len(self.names):
            yield from self._disagreements(cast)

    def _disagreements(self, cast: Mapping[str, Mapping[str, Any]]) -> Iterator[str]:
        present = cast["present"]
        if not (present["target"] or present["ready_target"] or present["mission_target"]):
            yield say("present needs a requirement: give its section a target or a ready_target.")
        if present["design_from"]:
            yield say("present is the system as it stands, so its section takes no design_from.")
        if (self.checked or self.cautious) and not self.design:
            yield say("checked and cautious need a design beside them.")
        elif self.checked and cast["checked"]["design_from"] != self.design:
            yield say(
                "The section {name} needs design_from = {design!r}.",
                name=self.checked,
                design=self.design,
            )
        if self.cautious and cast["cautious"]["road"] != "belief":
            yield say("The section {name} needs road = 'belief'.", name=self.cautious)
        for role, own in cast.items():
            stated = _for_the_first_option(own, present) if role == "options" else own
            for key in (key for key in MUST_AGREE if key in own):
                # A design may be sought for a budget, or for only some of the requirements.
                is_asked = own.get(_REQUIREMENTS[key]) if key in _REQUIREMENTS else True
                is_left_out = role in ("design", "cautious") and not is_asked
                if stated[key] != present[key] and not is_left_out:
                    yield say(
                        "The sections {first} and {second} differ in their {key}.",
                        first=self.present,
                        second=self.names[role],
                        key=key,
                    )

    def as_reported(self, name: str, finished: Mapping[str, Finished]) -> Finished:
        """A finished section, with the support that the page will give for it."""
        from rambayes.report.decision.proof import with_board_figures, with_proved_support

        if name == self.checked:
            results: Any = finished[name].result, finished[self.design].result
            return replace(finished[name], result=with_proved_support(*results))
        if name == self.options:
            cases: Any = [
                self.as_reported(case, finished).result if case in finished else None
                for case in (self.present, self.design, self.checked)
            ]
            options: Any = finished[name].result
            return replace(finished[name], result=with_board_figures(options, self.design, *cases))
        return finished[name]

    def page(
        self, finished: Mapping[str, Finished], sections: Mapping[str, Section], t: Words
    ) -> Decision | None:
        """The page, once all of its sections have run."""
        from rambayes.report.decision.page import Cases, decision_page

        if not finished.keys() >= set(self.names.values()):
            return None
        results: dict[str, Any] = {
            role: self.as_reported(name, finished).result for role, name in self.names.items()
        }
        return decision_page(Cases(**results), self.names, sections, t)


def _for_the_first_option(own: Mapping[str, Any], present: Mapping[str, Any]) -> dict[str, Any]:
    """The first option is the system as it stands. Others may bring uncertain rows of their own."""
    has_all = set(own["uncertain"] or ()) >= set(present["uncertain"] or ())
    uncertain = present["uncertain"] if has_all else own["uncertain"]
    return {**own, "file": own["file"][0], "uncertain": uncertain}
