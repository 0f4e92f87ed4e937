"""A campaign before it is measured: its network, its precision and who levels what."""
