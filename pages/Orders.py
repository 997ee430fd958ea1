from fccpmm.ui.frame.page import page
from fccpmm.ui.pages import orders

page("Orders", orders.body)
