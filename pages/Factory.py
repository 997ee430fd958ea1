from fccpmm.ui.frame.page import page
from fccpmm.ui.pages import factory

page("Factory", factory.body)
