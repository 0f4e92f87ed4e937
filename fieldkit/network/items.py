"""The network items that a campaign stores."""
