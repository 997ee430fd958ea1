from fccpmm.ui import plan_page
from fccpmm.ui.frame import page

page("Plan", plan_page.body, plan_page.opening)
