"""Any file, as people really have it, to a table of cells. It knows nothing of auctions' rules.

`formats` opens a log. `sources` and `paths` find its files, `streams` unpacks them, and `readers`
cut each into pieces. `pieces` visits those on any executor, and `joined` shows them as one `Table`.
`header` finds where a table begins, and `problems` keeps its bad rows. `amounts`, `times` and
`currencies` say what cells mean. `values` reads one column for a prior.
"""
