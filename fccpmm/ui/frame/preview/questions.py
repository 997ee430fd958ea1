"""The reader's open questions, each with its choices."""

from collections.abc import Callable, Sequence

import streamlit as st

from fccpmm.core.errors import InputError
from fccpmm.files.orders import ReadingError
from fccpmm.files.tables.questions import TO_FILL_IN, Answer, Choice, Question, capital, combined, without_flags
from fccpmm.ui.state.upload import Upload
from fccpmm.ui.state.workspace import Workspace
from fccpmm.ui.widgets.basics import bullets, literal

MOST_ON_SHOW = 8  # more choices than these go into a list


def draw_for_orders(workspace: Workspace, upload: Upload, error: ReadingError) -> None:
    def take(answers: Sequence[Answer]) -> None:
        workspace.upload = upload.with_options(upload.options.answered(answers))

    draw(workspace, error, upload.name, take)


def draw(workspace: Workspace, error: ReadingError, name: str, take: Callable[[Sequence[Answer]], None]) -> None:
    """`name` is that of the files, where it goes without saying."""
    for question in error.questions:
        with st.container(border=True, gap="xsmall" if workspace.tables else "small"):
            _ask(question, name, f"question-{workspace.uploads_taken}-{hash(question.subject)}", take)
    asked = {each.sentence() for each in error.questions}
    if faults := [without_flags(fault) for fault in error.faults if fault not in asked]:
        st.warning(bullets(InputError(*faults).lines()))


def _ask(question: Question, name: str, key: str, take: Callable[[Sequence[Answer]], None]) -> None:
    def answer(choices: Sequence[Choice]) -> None:
        take(combined(choices))

    place = f" :gray[:small[{literal(question.place)}]]" if question.place not in (name, "") else ""
    st.markdown(f"**{literal(capital(without_flags(question.words)))}**{place}")
    values = [each for each in question.choices if each.combine]
    others = [each for each in question.choices if not each.combine and not each.is_typed]
    picked = _pick_values(values, key)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if values and st.button("Plan the chosen ones", key=f"{key}-go", type="primary", disabled=not picked):
            answer(picked)
        for index, choice in enumerate(others[:MOST_ON_SHOW]):
            if st.button(literal(capital(choice.words)), key=f"{key}-choice-{index}"):
                answer([choice])
        rest = {each.words: each for each in others[MOST_ON_SHOW:]}
        if rest and (words := st.selectbox("Or another", rest, index=None, key=f"{key}-rest", width=300)):
            answer([rest[words]])
        if typed := _fill_in([each for each in question.choices if each.is_typed], key):
            answer([typed])


def _fill_in(choices: list[Choice], key: str) -> Choice | None:
    """Each reads as a sentence with a gap: what comes before it, a field, and what comes after."""
    if not choices:
        return None
    by_words = {capital(each.words.partition(TO_FILL_IN)[0]).strip() or "Or": each for each in choices}
    with st.container(horizontal=True, vertical_alignment="center", width="content", gap="xsmall"):
        before = next(iter(by_words))
        if choices[1:]:
            before = st.selectbox("For", by_words, key=f"{key}-for", width=280, label_visibility="collapsed")
        else:
            st.markdown(literal(before), width="content")
        text = st.text_input(before, key=f"{key}-typed-{before}", width=110, label_visibility="collapsed").strip()
        st.markdown(literal(by_words[before].words.partition(TO_FILL_IN)[2]), width="content")
        return by_words[before].filled_in(text) if st.button("Set", key=f"{key}-set") and text else None


def _pick_values(values: list[Choice], key: str) -> list[Choice]:
    if len(values) > MOST_ON_SHOW:
        by_words = {each.words: each for each in values}
        chosen = st.multiselect("Choose, largest first", by_words, key=f"{key}-values", placeholder="Type to search")
        return [by_words[words] for words in chosen]
    if not values:
        return []
    with st.container(horizontal=True, gap="medium"):
        return [each for at, each in enumerate(values) if st.checkbox(literal(capital(each.words)), key=f"{key}-{at}")]
