"""Heights from receivers, logs and RINEX."""
