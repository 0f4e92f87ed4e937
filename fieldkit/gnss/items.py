"""The gnss items that a campaign stores."""
