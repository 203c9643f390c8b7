"""Gamma life-data analysis as spreadsheet formulas.

The public names are those of `gamma_xl.udfs` and `gamma_xl.raising`, and `__version__`. Every other module
is private.
"""

__version__ = "0.3.1"
