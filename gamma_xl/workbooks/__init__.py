"""The template workbooks.

Each of the `templates` describes a workbook with the `kit` and the `charts`, and `xlsx` writes it. `catalog`
lists them. Nothing here knows a host: `hosts.building` has their values calculated.
"""
