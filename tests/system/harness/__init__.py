"""What the system tests share: a JACK server, the daemon, its clients and a way to listen."""
