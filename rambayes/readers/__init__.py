"""Turns users' files into typed inputs, or says exactly why it cannot."""
