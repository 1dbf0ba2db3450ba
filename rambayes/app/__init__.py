"""The workbench in the browser. Every page is a view of a study file."""
