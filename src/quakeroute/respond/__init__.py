"""On the day: a finished study's depots and stock, re-planned for what has happened."""
