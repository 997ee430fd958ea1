from fccpmm.ui.frame.page import page
from fccpmm.ui.pages import risk

page("Risk", risk.body)
