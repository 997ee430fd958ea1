from fccpmm.ui.frame.page import page
from fccpmm.ui.pages import plan

page("Plan", plan.body, plan.opening, plan.exports)
