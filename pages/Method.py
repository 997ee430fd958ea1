from fccpmm.ui.frame.page import page
from fccpmm.ui.pages import method

page("Method", method.body)
