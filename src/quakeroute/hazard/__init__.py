"""From earthquakes to closed roads, displaced people, travel times and an instance."""
