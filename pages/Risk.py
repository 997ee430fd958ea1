from fccpmm.ui import risk_page
from fccpmm.ui.frame import page

page("Risk", risk_page.body)
