"""The geoid items that a campaign stores."""
