"""Planning a campaign, and seeing what is left of it."""
