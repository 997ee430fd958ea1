from fccpmm.ui import orders_page
from fccpmm.ui.frame import page

page("Orders", orders_page.body)
