from fccpmm.ui.frame.navigation import forward_to

forward_to("Plan", open_an_order=True)
