from fccpmm.ui.frame.page import page
from fccpmm.ui.pages import decisions

page("Decisions", decisions.body)
