from fccpmm.ui.frame.page import page
from fccpmm.ui.pages import this_week

page("This week", this_week.body)
