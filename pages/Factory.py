from fccpmm.ui import factory_page
from fccpmm.ui.frame import page

page("Factory", factory_page.body)
