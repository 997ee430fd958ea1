"""A module or folder for each page, named as the planner sees it."""
