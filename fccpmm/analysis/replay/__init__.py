"""Planning the last periods of a history again, to see what each attitude would have earned."""
