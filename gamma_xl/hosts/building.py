"""Building a workbook that holds its values, for a reader who may have no add-in to calculate them."""

import tempfile
from pathlib import Path
from typing import Any

from gamma_xl.hosts.embedded import calculate
from gamma_xl.workbooks.xlsx import writer
from gamma_xl.workbooks.xlsx.model import BookSpec


def build(book: BookSpec, values_only: bool = False) -> bytes:
    """An xlsx file with the values that the embedded engine gives: beside its formulas, or in their place."""
    return writer.calculated(book, _results, values_only)


def _results(file: bytes) -> dict[str, Any]:
    with tempfile.TemporaryDirectory() as directory:
        draft = Path(directory, "draft.xlsx")
        draft.write_bytes(file)
        return {address: result.value for address, result in calculate(draft).results.items()}
