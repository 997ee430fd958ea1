from fccpmm.ui import method_page
from fccpmm.ui.frame import page

page("Method", method_page.body)
