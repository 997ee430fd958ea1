from fccpmm.ui.frame.navigation import forward_to

forward_to("Help")
