"""The ``auctions`` command: parse, call the library, print.

Each command imports the library only when it runs, so that ``--help`` is instant.
"""
