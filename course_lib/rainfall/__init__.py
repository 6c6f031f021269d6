"""Rain: in space, in time and by chance."""
