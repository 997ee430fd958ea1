from fccpmm.ui.frame.page import page
from fccpmm.ui.pages import schedule

page("Schedule", schedule.body)
