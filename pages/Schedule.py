from fccpmm.ui.frame.page import page
from fccpmm.ui.pages import this_week

page("Schedule", this_week.body)
