"""Sentences, tables and figures from results, for the terminal, HTML, Excel and Jupyter."""
