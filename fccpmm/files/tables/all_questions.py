"""Gathers all of a file's questions in one run.

A reading stops at a question that its later steps depend on. So it is tried again with a provisional answer, only to
see what else it would ask. Nothing that is read in that way is kept.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

from fccpmm.core.text import quoted
from fccpmm.files.tables.log import ReadingError
from fccpmm.files.tables.options import TableOptions
from fccpmm.files.tables.questions import EVERY_VALUE, Answer, Question

MOST_TRIES = 12
Options = TypeVar("Options", bound=TableOptions)
Outcome = TypeVar("Outcome")


def with_all_questions(read: Callable[[Options], Outcome], options: Options) -> Outcome:
    try:
        return read(options)
    except ReadingError as error:
        first = error.with_traceback(None)  # whose frames would keep every line alive
    further = list(_further_questions(read, options, first.questions))
    raise ReadingError(
        *first.faults,
        *(each.sentence() for each in further),
        found=first.found,
        needs_choice=first.needs_choice,
        questions=(*first.questions, *further),
    )


def _further_questions(
    read: Callable[[Options], object], options: Options, asked: Sequence[Question]
) -> Iterator[Question]:
    seen, given = {each.subject for each in asked}, dict[str, str]()
    for _ in range(MOST_TRIES):
        answers = [answer for each in asked for answer in _provisional(each)]
        if options == (options := options.answered(answers)):
            return
        given |= {each.key: str(each.value) for each in answers if each.option == "columns" and each.value}
        try:
            read(options)
            return
        except ReadingError as error:
            # A doubt about a column that was only tried in its role is no doubt of the file's.
            doubts = (each for each in error.questions if each.choices and each.column not in given.values())
            asked = [each for each in doubts if each.subject not in seen]
        for each in asked:
            seen.add(each.subject)
            counts_units = "quantity" in given and any(choice.combine for choice in each.choices)
            yield (
                each._replace(words=f"{each.words} The units here are those in {quoted(given['quantity'])}.")
                if counts_units
                else each
            )


def _provisional(question: Question) -> tuple[Answer, ...]:
    """The answer that keeps the most rows, so that no later question is missed. Another sheet has other questions."""
    whole = (each for each in question.choices if not each.combine and not each.is_typed)
    choices = [each for each in whole if each.answers[0].option != "sheet"]
    keeping = [each for each in choices if each.answers[0].value in ((EVERY_VALUE,), "keep")]
    return (keeping or choices)[0].answers if choices else ()
