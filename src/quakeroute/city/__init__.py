"""Roads, sites and people: a city, read from the files that planners have."""
