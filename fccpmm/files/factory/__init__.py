"""The factory in files: its TOML, its workbook sheets, and the tables that an ERP system exports.

Each of the `kinds` of table declares its columns. `exported` recognises a file's tables and reads their lines through
`files.tables`. `overlay` joins them and lays their figures over a factory. `reader` runs these steps.
"""
