"""Grids: periods across and retailers or products down, or the other way round."""

import re
from collections import Counter
from dataclasses import replace
from itertools import pairwise, zip_longest

from fccpmm.core import limits
from fccpmm.core.errors import InputError
from fccpmm.core.text import listing, quoted
from fccpmm.files.orders.book.names import product_key
from fccpmm.files.orders.columns.candidates import Candidates, best_columns, candidates, part_column
from fccpmm.files.orders.columns.header_roles import PARTS, is_aside, is_far_fetched, is_summary, part_of, role_of
from fccpmm.files.orders.columns.layout import Layout, Slot
from fccpmm.files.orders.options import ReadOptions
from fccpmm.files.tables.headers import distinct_names, header_texts
from fccpmm.files.tables.log import question
from fccpmm.files.tables.numbers import BLANKS, NAMELESS, is_quantity
from fccpmm.files.tables.periods import When, any_when, with_year
from fccpmm.files.tables.questions import plain_choices
from fccpmm.files.tables.table import Table, text_of, words_in
from fccpmm.files.tables.totals import mentions_total, summed_columns

MOST_TITLE_ROWS = 30
_PART_SUFFIX = re.compile(r"(.+?)[ _:(-]+((?:most )?[^\W\d_]+)\)?", re.I)
# A customer's code is a prefix and a number, as in C0042. A product's mixes in sizes and packs, or says what it is.
_PRODUCT_CODE = re.compile(
    r"[A-Z\d._/-]*\d\d[A-Z][A-Z\d._/-]*|(?i:sku|item|prod(?:uct)?|art(?:icle|ikel)?|part|mat|fg)[\W_\d].*"
)


class Heading:
    """A possible header at one row, with any row of low, likely and high beneath it."""

    def __init__(self, table: Table, row: int) -> None:
        self.table = table
        self.rows: tuple[int, ...] = (row,)
        self.texts = self.shown = header_texts(table.rows[row])
        self.parts: list[str | None] = [None] * len(self.texts)
        below = header_texts(table.rows[row + 1]) if row + 1 < len(table.rows) else []
        splits = [_PART_SUFFIX.fullmatch(text[:100]) for text in self.texts]
        if set(PARTS) <= set(map(part_of, below)):
            self.rows = (row, row + 1)
            self._stack(below)
        elif set(PARTS) <= set(parts := [part_of(split[2]) if split else None for split in splits]):
            self.parts = parts
            self.texts = [s[1] if s and part else text for s, part, text in zip(splits, parts, self.texts, strict=True)]
        self.body = [each for each in table.top if each > self.rows[-1]]

    def _stack(self, below: list[str]) -> None:
        pairs, merged = list(zip_longest(self.texts, below, fillvalue="")), ""
        self.texts, self.shown, self.parts = [], [], []
        for upper, lower in pairs:
            part = part_of(lower)
            merged = upper or merged if part else ""
            self.texts.append(merged if part else lower or upper)
            self.shown.append(f"{merged} {lower}".strip() if part else lower or upper)
            self.parts.append(part)

    def values(self, column: int) -> list[str]:
        return [text for row in self.body if (text := text_of(self.table.cell(row, column))) not in BLANKS]

    def has_names(self, column: int) -> bool:
        return any(text_of(self.table.cell(row, column)) not in NAMELESS for row in self.body)

    def holds_quantities(self, columns: list[int]) -> bool:
        values = [text for column in columns[:40] for text in self.values(column)[:20]]
        return sum(map(is_quantity, values)) * 2 >= len(values)

    def holds_dates(self, columns: list[int]) -> bool:
        """2027-01-04 could pass for a low, a likely and a high."""
        values = [text for column in columns[:40] for text in self.values(column)[:20]]
        return bool(values) and all(
            re.search(r"\b20\d\d\b", text) and (when := any_when(text)) and when.moment for text in values
        )

    def sure_texts(self) -> list[str]:
        """Without the names, over figures, that only resemble a header."""
        doubtful = {at for at, text in enumerate(self.texts) if is_far_fetched(text) and role_of(text) != "period"}
        return ["" if at in doubtful and self.holds_quantities([at]) else text for at, text in enumerate(self.texts)]

    def layout(self, across: str, columns: dict[str, int], headed: list[int]) -> Layout:
        names = distinct_names(self.shown)
        down = "period" if across != "period" else "retailer" if "retailer" in columns else "product"
        headings = listing(dict.fromkeys(quoted(self.texts[column]) for column in headed if self.texts[column]), 4)
        notices = [f"read as a grid, with {down}s down and the {across}s {headings} across."]
        used = {*headed, *columns.values()}
        if ignored := [
            quoted(name)
            for column, name in enumerate(names)
            if column not in used and (self.shown[column] or self.values(column))
        ]:
            notices.append(f"ignored the column{'s' if len(ignored) > 1 else ''} {listing(ignored)}.")
        return Layout(self.rows, names, columns, self._slots(headed), across, notices=notices)

    def _slots(self, headed: list[int]) -> list[Slot]:
        slots = [Slot((column,), self.texts[column]) for column in headed if not self.parts[column]]
        groups: dict[str, list[int]] = {}
        for column in headed:
            if self.parts[column]:
                groups.setdefault(self.texts[column], []).append(column)
        for text, group in groups.items():
            by_part = {self.parts[column]: column for column in group}
            if len(group) != 3 or len(by_part) != 3:
                raise InputError(
                    f"{self.table.place(self.rows[0])}: {quoted(text)} needs one column each for low, likely and high."
                )
            slots.append(Slot(tuple(by_part[part] for part in PARTS), text))
        return sorted(slots, key=lambda slot: slot.columns)


def grid_names(layout: Layout) -> str | None:
    """What the names on a grid's edge were taken for, unless it has columns for both."""
    if layout.across != "period":
        return f"{layout.across}s"
    roles = layout.columns.keys() & {"retailer", "product"}
    return f"{roles.pop()}s" if len(roles) == 1 else None


def find_grid(table: Table, options: ReadOptions) -> Layout | None:
    if any(options.columns.get(role) for role in (*PARTS, "quantity")):
        return None
    grids = []
    for row in table.top[:MOST_TITLE_ROWS]:
        heading = Heading(table, row)
        if heading.body and (grid := _periods_across(heading, options) or _periods_down(heading, options)):
            grids.append(grid)
            # A single column may be no more than a title with its date, unless it stands beside headed periods.
            if len(grid.slots) > 1 or ("period" in grid.columns and role_of(heading.texts[grid.columns["period"]])):
                return grid
    return grids[0] if grids else None


def _side_role(corner: str) -> str | None:
    """In 'Week \\ Store', the first word is for the rows."""
    return role_of(re.split(r"[\\/]", corner)[0])


def _names_role(heading: Heading, names: list[str], options: ReadOptions) -> str:
    """Whether the names that no header explains are retailers or products."""
    if options.grid:
        return options.grid.removesuffix("s")
    if options.product and product_key(options.product) in map(product_key, names):
        return "product"
    if sum(bool(_PRODUCT_CODE.fullmatch(name)) for name in names) * 2 > len(names):
        raise question(
            heading.table.name,
            f"the grid is for {listing(map(quoted, names), 4)}. Are these products or retailers?",
            *plain_choices("grid", "products", "retailers"),
        )
    return "retailer"


def _periods_across(heading: Heading, options: ReadOptions) -> Layout | None:
    texts, chosen = heading.texts, options.columns
    whens = {column: when for column, text in enumerate(texts) if (when := any_when(text))}
    if not whens or not heading.holds_quantities(list(whens)) or heading.holds_dates(list(whens)):
        return None
    whens = _without_sums(heading, whens)
    first = min(whens)
    found = candidates([text if column not in whens else "" for column, text in enumerate(texts)], chosen)
    keys: Candidates = {role: found[role] for role in ("retailer", "product", "price") if role in found}
    side = [column for column in range(first) if heading.has_names(column)]
    side += [column for ranked in keys.values() for _, column in ranked if column > first]
    if not side and (len(heading.body) > 1 or len(whens) < 2):
        return None
    roles = {_side_role(texts[column]) for column in side}
    if "retailer" not in roles and "period" in roles and any(map(any_when, heading.values(side[0])[:1])):
        return None
    if bare := [when.number or 0 for when in whens.values() if not when.label]:
        # A row of data also has numbers in it, so bare numbers need more to pass for a header.
        counting = len(bare) > 2 and all(later == earlier + 1 for earlier, later in pairwise(bare))
        named = roles & {"retailer", "product"} or chosen.get("retailer") in texts
        blank_corner = not any(texts[:first]) and heading.rows[0] == heading.table.top[0]
        firsts = heading.values(side[0])[:3] if side else []
        labelled_side = firsts and all((when := any_when(text)) and when.label for text in firsts)
        if len(bare) < len(whens) or min(bare) > limits.PERIODS:
            return None
        if not (named or ((counting or blank_corner) and not labelled_side)):
            return None
    names = distinct_names(heading.shown)
    columns = best_columns(heading.table, names, keys, chosen)
    columns |= part_column(heading.table, heading.body, side)
    spare = [column for column in side if column not in columns.values()]
    if options.grid == "products" and "product" not in columns and not spare and not chosen.get("retailer"):
        spare = [columns.pop("retailer")] if "retailer" in columns else []
    if spare:
        worded = [column for column in spare if not all(map(is_quantity, heading.values(column) or [""]))]
        column = (worded or spare)[0]
        if "product" in columns:
            # Beside a product, a description or a unit is no retailer.
            role = "product" if is_aside(texts[column]) or role_of(texts[column]) == "product" else "retailer"
        elif "retailer" in columns:
            role = "product" if options.grid == "products" else "retailer"
        else:
            role = _names_role(heading, heading.values(column), options)
        if role not in columns and (role == "product" or chosen.get(role) != ""):
            columns[role] = column
    others = [column for column in range(first, len(texts)) if column not in whens and column not in columns.values()]
    headed = sorted([*whens, *_misspelt_periods(heading, list(whens), others)])
    return _with_years(heading, heading.layout("period", columns, headed))


def _without_sums(heading: Heading, whens: dict[int, When]) -> dict[int, When]:
    """Without the quarters or the year that stand among months, and add them up."""
    forms = {
        column: when.moment.unit if when.moment else _form(when.label)
        for column, when in whens.items()
        if not when.month
    }
    [(usual, _)] = Counter(forms.get(column) for column in whens).most_common(1)
    unusual = {column for column in whens if forms.get(column) != usual}
    summed = (
        summed_columns(heading.table, heading.body, list(whens), unusual) if 0 < len(unusual) < len(whens) - 1 else ()
    )
    return {column: when for column, when in whens.items() if column not in summed}


def _form(text: str) -> str:
    return re.sub(r"\d+", "0", words_in(text))


def _misspelt_periods(heading: Heading, periods: list[int], others: list[int]) -> list[int]:
    """They are kept, to be reported as faults rather than dropped with their orders. Derived columns are not."""
    texts = heading.texts
    others = [at for at in others if not (mentions_total(texts[at]) or is_aside(texts[at]) or any_when(texts[at]))]
    after = [at for at in others if at > periods[-1] and re.search(r"\d", texts[at])]
    # A numbered series of another name, as in 'Normalized 1' and 'Normalized 2', is something else by period.
    series = {form for form, times in Counter(_form(texts[at]) for at in after).items() if times > 1}
    after = [at for at in after if _form(texts[at]) not in series - {_form(texts[at]) for at in periods}]
    summed = summed_columns(heading.table, heading.body, [*periods, *after], after) if after and periods[1:] else ()
    return [at for at in others if at < periods[-1] or (at in after and at not in summed)]


def _with_years(heading: Heading, layout: Layout) -> Layout:
    """Years merged over their weeks or months, in the row above."""
    above = header_texts(heading.table.rows[heading.rows[0] - 1]) if heading.rows[0] else []
    years = {column: text for column, text in enumerate(above) if re.fullmatch(r"20\d\d", text)}
    if layout.slots[0].columns[0] not in years:
        return layout
    slots, year = [], ""
    for slot in layout.slots:
        year = years.get(min(slot.columns), year)
        slots.append(replace(slot, heading=with_year(text_of(slot.heading), year, "")))
    return replace(layout, slots=slots)


def _periods_down(heading: Heading, options: ReadOptions) -> Layout | None:
    texts = heading.texts
    found = candidates(heading.sure_texts(), options.columns)
    filled = [column for column in range(len(texts)) if heading.values(column)]
    if not filled:
        return None
    period = found["period"][0][1] if "period" in found else _labelled_column(heading, filled)
    whens = [any_when(text) for text in heading.values(period)]
    if any_when(texts[period]) or is_quantity(texts[period]) or not any(whens):
        return None
    if whens.count(None) * 2 > len(whens) + 1 or (not whens[0] and _is_a_title(heading)):
        return None
    keys = {role: found[role][0][1] for role in ("retailer", "product", "year") if role in found}
    keys = {role: at for role, at in keys.items() if role != "retailer" or options.grid == "products"}
    columns = {"period": period} | keys
    rest = [column for column in range(len(texts)) if column not in columns.values()]
    columns |= part_column(heading.table, heading.body, rest)
    suspects = [column for column in rest if mentions_total(texts[column])]
    summed = summed_columns(heading.table, heading.body, rest, suspects) if suspects else ()
    headed = [
        column
        for column in rest
        if not is_summary(texts[column])
        and column not in summed
        and column != columns.get("part")
        and role_of(texts[column]) != "period"
        and not (is_aside(texts[column]) and not all(map(is_quantity, heading.values(column))))
    ]
    named = [column for column in headed if texts[column]]
    if not set(named) & set(filled):
        return None
    # Words such as 'retailer' or 'low' among the headings mean a long table that lacks a column.
    roles = [role for column in headed if (role := role_of(texts[column]))]
    if "retailer" in roles or len(roles) > 1 or len(roles) == len(named):
        return None
    if not all(heading.holds_quantities([column]) for column in headed[:40]):
        return None
    if _side_role(texts[period]) != "period" and "period" not in found:
        a_row_of_data = (
            texts[period] and all(is_quantity(texts[column]) for column in named) and _follows_a_full_row(heading)
        )
        if a_row_of_data or not (any(when and when.label for when in whens) or _counts(heading, period)):
            return None
    if "product" in columns:
        return heading.layout("retailer", columns, headed)
    # In 'Week \\ Product', the last word is for the columns.
    said = None if options.grid else role_of(re.split(r"[\\/]", texts[period])[-1])
    role = said if said in ("retailer", "product") else _names_role(heading, [texts[at] for at in named], options)
    return heading.layout(role, columns, headed)


def _labelled_column(heading: Heading, filled: list[int]) -> int:
    """The first column that starts with a period such as '1st' or a date, or else the very first."""
    starts = ((column, heading.values(column)[0]) for column in filled[:40])
    labelled = (at for at, text in starts if not is_quantity(text) and (when := any_when(text)) and when.label)
    return next(labelled, filled[0])


def _is_a_title(heading: Heading) -> bool:
    """As opposed to a header over a misspelt period, which has quantities right below it."""
    below = [cell for cell in heading.table.rows[heading.body[0]] if cell not in BLANKS]
    return len(below) < 2 or len(below) > sum(map(bool, heading.texts)) or not all(map(is_quantity, below[1:]))


def _follows_a_full_row(heading: Heading) -> bool:
    above = heading.table.rows[heading.rows[0] - 1] if heading.rows[0] else ()
    return len(above) - above.count("") >= len(heading.texts) - heading.texts.count("")


def _counts(heading: Heading, column: int) -> bool:
    """Bare numbers under an unknown header are periods only if they rise from near the start."""
    numbers = [when.number or 0 for text in heading.values(column) if (when := any_when(text))]
    return numbers[0] <= 53 and all(earlier < later for earlier, later in pairwise(numbers))
