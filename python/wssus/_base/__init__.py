"""Arrays, argument checks and units, which every other folder uses."""
