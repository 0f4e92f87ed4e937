"""Where leveling, GNSS and the geoid meet: the fit, the checks and the verdict on a height."""
