"""What the files of all digital levels share, whatever their syntax."""
