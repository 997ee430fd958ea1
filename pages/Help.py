from fccpmm.ui.frame.page import page
from fccpmm.ui.pages.help import body

page("Help", body)
