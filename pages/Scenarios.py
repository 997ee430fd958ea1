from fccpmm.ui import scenarios_page
from fccpmm.ui.frame import page

page("Scenarios", scenarios_page.body)
