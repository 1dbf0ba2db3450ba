"""Runs one command or a whole study, and keeps what comes of it."""
