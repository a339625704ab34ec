"""Users' files as tidy frames: any table, port calls, PortWatch's tables, and their download."""
