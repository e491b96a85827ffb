"""A reader for each kind of file. It cuts a file into `Part`s, whose pieces open as tables.

`kinds` tells from a file's bytes which reader it needs. For CSV, `text` cuts at the ends of lines,
`quoting` tidies quotation marks, `rows` finds lines, and `splitting` has Arrow cut cells.
"""
