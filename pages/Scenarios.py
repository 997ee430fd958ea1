from fccpmm.ui.frame.page import page
from fccpmm.ui.pages import scenarios

page("Scenarios", scenarios.body)
