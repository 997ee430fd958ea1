"""Keeps a tab's work as it changes: in its plant, or else in the tab's draft.

A draft is filed under a secret in the browser's cookie together with the tab's mark in the address. So tabs keep
separate drafts, and an address passed to somebody else opens nothing of it.
"""

import secrets
from contextlib import suppress
from dataclasses import replace
from datetime import datetime

from fccpmm.core.errors import InputError
from fccpmm.files.plant_file import Work, require_readable
from fccpmm.files.samples import title_of
from fccpmm.files.store.drafts import Drafts
from fccpmm.files.store.names import LONGEST_NAME
from fccpmm.files.store.plants import Plants
from fccpmm.files.store.work_rows import ConflictError, Kept
from fccpmm.weeks.case import same_but_for_settings


def new_key(size: int = 8) -> str:
    return secrets.token_hex(size)


def _same_case(one: Work, other: Work) -> bool:
    return one.case == other.case and one.effort == other.effort


def _set_aside(key: str, work: Work, seen: int) -> int:
    mark = f", set aside at {datetime.now():%H:%M on %d %b}"
    case = replace(work.case, title=title_of(work.case.title)[: LONGEST_NAME - len(mark)] + mark)
    return Plants().keep(key, work._replace(case=case), seen, set_aside=True).revision


class Keeper:
    def __init__(self, visitor: str, tab: str) -> None:
        self.visitor, self.tab = visitor, tab
        self.plant: str | None = None  # None in the draft
        self.fault: str | None = None  # why the last change is not kept
        self._seen: dict[str | None, Kept] = {}  # what this tab last read or wrote, by plant
        self._copy: tuple[str, int] | None = None  # the key and revision of this tab's work, while in conflict
        self._arrived = self._founding = False

    @property
    def address(self) -> dict[str, str]:
        return {"plant": self.plant} if self.plant else {"tab": self.tab}

    @property
    def in_conflict(self) -> bool:
        return self._copy is not None

    def _place(self, plant: str | None) -> tuple[Plants | Drafts, str]:
        return (Plants(), plant) if plant else (Drafts(), self.visitor + self.tab)

    def stored(self, plant: str | None) -> Kept | None:
        """A look at the plant or the draft, which changes nothing here."""
        return Plants().open(plant) if plant else Drafts().recall(self.visitor + self.tab)

    def read(self, plant: str | None) -> Work | None:
        """The plant or the draft as it is stored now, which later changes then build on."""
        if kept := self.stored(plant):
            self._seen[plant] = kept
        return kept.work if kept else None

    def take_as_kept(self, work: Work) -> None:
        """For work that has just been opened, and need not be written until it changes."""
        seen = self._seen.get(self.plant)
        self._seen[self.plant] = Kept(work, seen.revision if seen else 0)

    def move_to(self, plant: str | None, *, founding: bool = False) -> None:
        """If `founding`, the work at hand goes on as this new plant."""
        self._founding = founding and self.plant is None
        self.plant, self._arrived, self._copy = plant, plant is not None, None

    def is_behind(self) -> bool:
        """Whether another tab has changed what this one shows."""
        store, key = self._place(self.plant)
        with suppress(InputError):
            if (seen := self._seen.get(self.plant)) and (stored := store.revision(key)) is not None:
                return stored != seen.revision
        return False

    def keep(self, work: Work) -> str:
        """Writes whatever has changed. Returns the case's name, which gets a number if another plant has it."""
        self.fault = None
        try:
            return self._write(work).case.title
        except InputError as error:
            self.fault = str(error)
            return work.case.title

    def _write(self, work: Work) -> Work:
        (store, key), seen = self._place(self.plant), self._seen.get(self.plant)
        if self._copy:
            self._copy = self._copy[0], _set_aside(self._copy[0], work, self._copy[1])
        elif not (seen and _same_case(seen.work, work)):
            if not (seen and same_but_for_settings(seen.work.case.problem, work.case.problem)):
                require_readable(work.case.problem)
            try:
                self._seen[self.plant] = store.keep(key, work, seen.revision if seen else 0)
            except ConflictError:  # Set aside at once, so that it outlives a tab that is closed without choosing.
                self._copy = (copy := new_key()), _set_aside(copy, work, 0)
                return work
            work, self._arrived = self._seen[self.plant].work, False
        elif work.proposal.best and work.proposal != seen.work.proposal:
            store.keep_proposal(key, work, seen.revision)
            self._seen[self.plant] = seen._replace(work=work)
        if self._arrived and self.plant:
            Plants().use(self.plant)
        if self._founding:
            self._leave_draft()
        self._arrived = self._founding = False
        return work

    def _leave_draft(self) -> None:
        """A bookmark of the draft then leads where the bare address does, not to an outdated copy."""
        if draft := self._seen.pop(None, None):
            with suppress(InputError):
                Drafts().drop(self.visitor + self.tab, draft.revision)
        self.tab = new_key(4)

    def prevail(self) -> None:
        """Ends a conflict: what the other tab wrote is set aside, and this tab's next write replaces it."""
        if theirs := self.stored(self.plant):
            _set_aside(new_key(), theirs.work, 0)
            self._seen[self.plant] = theirs
        self._copy = None
