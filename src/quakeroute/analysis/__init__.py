"""What a planner asks of a front: does it hold, what is it worth, and who is left behind."""
