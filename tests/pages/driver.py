"""The dashboard without a server or a browser, driven by its labels as a planner would.

Streamlit's AppTest runs the real pages and solvers. Every pass is checked for a crash. What only a browser does
(layout, rendering, clicks on a chart, pastes, cookies) belongs in tests/browser.
"""

import html
import json
import logging
import re
from pathlib import Path
from unittest.mock import patch

import pandas as pd
from streamlit.runtime.media_file_manager import MediaFileManager
from streamlit.runtime.state.common import user_key_from_element_id
from streamlit.testing.v1 import AppTest

from fccpmm.core.text import money
from fccpmm.files.samples import HOME, title_of
from fccpmm.results.story import money_of
from fccpmm.ui.frame.navigation import PAGES
from fccpmm.ui.frame.plants import PICKER
from tests.waiting import PATIENCE, wait_until

logging.getLogger("streamlit.runtime.scriptrunner_utils.script_run_context").disabled = True  # noise under AppTest

LIGHT_PAGE = "Scenarios"  # It has no charts, which take most of a pass.


def unescaped(markdown):
    return re.sub(r"\\(.)", r"\1", markdown.replace(":red[]", ""))


def _words(node):
    """What an element shows, without the escapes that keep Markdown literal. A table's row is `a | b | c`."""
    if node.type == "html":
        body = re.sub(r"<(style|script)>.*?</\1>", "", node.value, flags=re.S)
        return html.unescape(re.sub("<.*?>", "", re.sub("</t[dh]><t[dh].*?>", " | ", body).replace("</tr>", "\n")))
    texts = [getattr(getattr(node, "proto", None), field, None) for field in ("label", "body", "text")]
    return unescaped(" ".join(text for text in texts if isinstance(text, str)))


def text_of(block):
    return "\n".join(filter(None, map(_words, block)))


def _key(node):
    identity = getattr(getattr(node, "proto", None), "id", "")
    return user_key_from_element_id(identity) if identity else None


class Page:
    """One tab. `app` is the AppTest, for whatever has no method here."""

    def __init__(self, name=LIGHT_PAGE, **address):
        self.app = AppTest.from_file(HOME / "app.py", default_timeout=PATIENCE)
        self.app.query_params.update(address)
        self._files, self._views = {}, {}
        self.go(name)

    @property
    def workspace(self):
        return self.app.session_state.workspace

    @property
    def text(self):
        return text_of(self.app.main)

    @property
    def status(self):
        return text_of(self.part("status"))

    def redraw(self):
        def keep_maker(_manager, make, *_, **__):
            self._files[identity := str(len(self._files))] = make
            return identity

        self._files.clear()
        for key, view in self._views.items():  # AppTest does not send the open tab back, as a browser does.
            self.app.session_state[key] = view
        with patch.object(MediaFileManager, "add_deferred", keep_maker):
            self.app.run()
        assert not self.app.exception, "\n".join([self.app.exception[0].message, *self.app.exception[0].stack_trace])

    def _unfinished(self):
        return {task: drawn for task, drawn in self.workspace.on_show.items() if not drawn.done}

    def settle(self):
        """Wait for the end of all the work that the page shows."""
        while tasks := self._unfinished():
            wait_until(lambda: all(task.progress.done for task in tasks))
            self.redraw()

    def until(self, condition):
        """Redraw as the work moves on, until the condition holds. Fails as soon as no work is left."""
        while not condition():
            tasks = self._unfinished()
            assert tasks, f"The page has settled on this instead:\n{self.text}"
            wait_until(lambda tasks=tasks: any(task.progress is not drawn for task, drawn in tasks.items()))
            self.redraw()

    def sees(self, words):
        self.until(lambda: words.search(self.text) if isinstance(words, re.Pattern) else words in self.text)

    def proves(self, profit):
        """The profit is given to the cent, with no currency."""
        self.settle()
        result = self.workspace.result
        shown = money_of(result.problem)(result.profit)
        assert money(result.profit) == profit
        assert "Proven best" in self.status
        if self.name == "Plan":
            assert self.metric("Profit") == shown
            assert "Earlier settings" not in self.text
        else:
            assert re.search(rf"Profit {re.escape(shown)}( \(|\. )", self.status)

    def part(self, key):
        """The element or container with this key."""
        return next(node for node in self.app if _key(node) == key)

    def control(self, label, *kinds, within=None):
        """The first element of these kinds with this label, or else with a label that starts so."""
        found = [node for node in within or self.app if node.type in kinds and node.label.startswith(label)]
        assert found, f"There is no {' or '.join(kinds)} called {label!r} in:\n{text_of(within or self.app)}"
        return min(found, key=lambda node: node.label != label)

    def metric(self, label):
        return unescaped(self.control(label, "metric").value)

    def charts(self):
        """Each Plotly figure as JSON text, by its key."""
        specs = {_key(node): json.loads(node.proto.spec) for node in self.app.get("plotly_chart")}
        return {key: json.dumps(spec, ensure_ascii=False) for key, spec in specs.items()}

    def go(self, name):
        self.name, self._views = name, {}
        self.app.switch_page(PAGES[name][0])
        self.redraw()

    def view(self, name):
        """Open one of the page's tabs."""
        tabs = next(each for each in self.app.get("tab_container") if name in [tab.label for tab in each.tabs])
        self._views[_key(tabs)] = name
        self.redraw()

    def click(self, label, within=None):
        self.control(label, "button", "form_submit_button", within=within).click()
        self.redraw()

    def ask_why(self):
        """Open the panel of the largest declined order, or else of the largest."""
        self.go("Plan")
        self.until(lambda: self.workspace.result and self.workspace.result.best)
        self.click("Find an order")

    def finish(self):
        """Wait for the open view's work, and ask for whatever proofs it left out."""
        self.settle()
        while any(button.label == "Prove the rest" for button in self.app.button):
            self.click("Prove the rest")
            self.settle()

    def pick(self, name):
        """Open a plant by its name, or an example by its folder."""
        self.choose(PICKER, title_of(name))

    def choose(self, label, option):
        """Pick an option by the words on show."""
        control = self.control(label, "selectbox", "radio", "multiselect")
        assert option in control.options
        # AppTest wants the value behind the words, unless this one control takes its values as already formatted.
        chosen = [*map(control.format_func, control.value), option] if control.type == "multiselect" else option
        control.__class__ = type("Worded", (type(control),), {"format_func": staticmethod(str)})
        control.set_value(chosen)
        self.redraw()

    def set(self, label, value):
        """Move a slider, flip a switch or type in a field. In a form, it counts once the form is submitted."""
        control = self.control(label, "slider", "toggle", "checkbox", "number_input", "text_input")
        control.set_value(value)
        if not control.form_id:
            self.redraw()

    def edit(self, table, row, **cells):
        """Change cells of an editable table. AppTest has no editors, so this sets the rows that one starts from."""
        state = self.app.session_state
        rows, kinds = state[f"{table}-base"].to_dict("records"), state[f"{table}-base"].dtypes
        rows[row : row + 1] = [(rows[row] if row < len(rows) else {}) | cells]
        state[f"{table}-base"] = pd.DataFrame(rows, columns=kinds.index).astype(kinds)
        self.redraw()

    def upload(self, label, *paths):
        files = [(Path(path).name, Path(path).read_bytes(), "application/octet-stream") for path in paths]
        self.control(label, "file_uploader").set_value(files)
        self.redraw()

    def download(self, label, within=None):
        data = self._files[self.control(label, "download_button", within=within).proto.deferred_file_id]()
        return data.encode() if isinstance(data, str) else data
