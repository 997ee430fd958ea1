"""The reader's open questions, each with its choices."""

from collections.abc import Sequence

import streamlit as st

from fccpmm.core.errors import InputError
from fccpmm.files.orders import ReadingError
from fccpmm.files.tables.questions import Choice, Question, capital, combined, without_flags
from fccpmm.ui.state.upload import Upload
from fccpmm.ui.state.workspace import Workspace
from fccpmm.ui.widgets.basics import bullets, literal

MOST_ON_SHOW = 8  # more choices than these go into a list


def draw(workspace: Workspace, upload: Upload, error: ReadingError) -> None:
    for question in error.questions:
        with st.container(border=True):
            _ask(workspace, upload, question)
    asked = {each.sentence() for each in error.questions}
    if faults := [without_flags(fault) for fault in error.faults if fault not in asked]:
        st.warning(bullets(InputError(*faults).lines()))


def _ask(workspace: Workspace, upload: Upload, question: Question) -> None:
    def answer(choices: Sequence[Choice]) -> None:
        workspace.upload = upload.with_options(upload.options.answered(combined(choices)))

    key = f"question-{workspace.uploads_taken}-{hash(question.subject)}"
    st.markdown(f"**{literal(capital(without_flags(question.words)))}**")
    if question.place != upload.name:
        st.caption(literal(question.place))
    values = [each for each in question.choices if each.combine]
    others = [each for each in question.choices if not each.combine]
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


def _pick_values(values: list[Choice], key: str) -> list[Choice]:
    if len(values) > MOST_ON_SHOW:
        by_words = {each.words: each for each in values}
        chosen = st.multiselect("Choose, largest first", by_words, key=f"{key}-values", placeholder="Type to search")
        return [by_words[words] for words in chosen]
    if not values:
        return []
    with st.container(horizontal=True, gap="medium"):
        return [each for at, each in enumerate(values) if st.checkbox(literal(capital(each.words)), key=f"{key}-{at}")]
