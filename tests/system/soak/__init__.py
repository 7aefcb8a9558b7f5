"""What scripts/soak does to a daemon, and what it demands of it."""
