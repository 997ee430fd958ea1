"""The one reader of tables, whatever they mean.

A file becomes tables (`opening`, `delimited`, `sheets`). A table has a header (`headers`) over rows of data, among
titles and totals (`rows`, `totals`). Its columns are judged from a `sample`, and read as `numbers` or `periods`. Any
step may add a notice, a fault or a question to the `log`.
"""
