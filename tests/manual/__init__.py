"""Runs the manual's snippets, and writes its generated pages. ``make docs`` applies both."""
