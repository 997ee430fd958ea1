from fccpmm.ui import decisions_page
from fccpmm.ui.frame import page

page("Decisions", decisions_page.body)
