"""Hidden rows and columns. They may no longer count, or be hidden by a filter that somebody left on."""

from fccpmm.files.tables.log import Log
from fccpmm.files.tables.options import TableOptions
from fccpmm.files.tables.questions import choice


def hidden_counts(place: str, stake: str, options: TableOptions, log: Log, *, own_form: bool) -> bool:
    """`stake` says what is hidden. In a form that the product writes it counts, unless the user says otherwise."""
    log.learn(hides=True)
    if options.hidden == "skip":
        return False
    if options.hidden == "keep" or own_form:
        log.decide(place, f"the sheet has {stake}. What is hidden counts like the rest (--hidden).")
        return True
    choices = choice("leave out what is hidden", "hidden", "skip"), choice("count it too", "hidden", "keep")
    log.ask(place, f"the sheet has {stake}. Does what is hidden count?", *choices)
    return False
