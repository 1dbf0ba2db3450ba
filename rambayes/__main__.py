"""Lets `python -m rambayes` stand for the command."""

from rambayes.cli import main

main()
