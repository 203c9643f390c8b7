"""The look that all the workbooks share."""

from gamma_xl.workbooks.xlsx.model import Style

NAVY = "#1F3A5F"
GREY = "#5F6B7A"
PALE = "#E8EDF4"
RULE = "#D9DEE5"
# Chart colours, told apart by colour-blind readers too (Okabe and Ito).
BLUE, ORANGE, GREEN, PURPLE, SKY = PALETTE = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#56B4E9")

ROW_HEIGHT = 20
"""In pixels."""
MARGIN_WIDTH = 240
"""Of the column of hints beside a page."""

TITLE: Style = {"font_size": 18, "bold": True, "font_color": NAVY, "valign": "vcenter"}
HEADING: Style = {"font_size": 12, "bold": True, "font_color": NAVY, "bottom": 2, "bottom_color": NAVY}
NOTE: Style = {"font_size": 10, "font_color": GREY, "text_wrap": True, "valign": "vcenter"}
HINT: Style = {"font_size": 10, "font_color": GREY, "valign": "vcenter", "indent": 1}
HOW_TO: Style = HINT | {"align": "left", "text_wrap": True}
STATEMENT: Style = {"bold": True, "font_color": NAVY, "text_wrap": True, "valign": "vcenter"}
HEADLINE: Style = STATEMENT | {"font_size": 13, "bg_color": PALE, "indent": 1}
CAUTIONS: Style = NOTE | {"font_color": "#8A4B00", "align": "left", "valign": "top", "indent": 1}
MARGIN: Style = NOTE | {"italic": True, "align": "left", "valign": "top", "indent": 2}
CAPTION: Style = {"font_size": 9, "font_color": GREY, "valign": "bottom"}

LABEL: Style = {"bottom": 1, "bottom_color": RULE, "valign": "vcenter", "align": "left"}
ROW_LABEL: Style = LABEL | {"shrink": True}
"""In a table, where it may be a name of any length."""
VALUE: Style = LABEL | {"align": "right"}
WORKING: Style = VALUE | {"num_format": "General;-General"}
"""Calc would give a test in General the format of a boolean, and any such cell slows each call there."""
CODE: Style = LABEL | {"font_size": 9, "font_color": GREY, "indent": 1}
HEADER: Style = VALUE | {"bold": True, "font_color": NAVY, "bg_color": PALE, "text_wrap": True}
HEADER_LEFT: Style = HEADER | {"align": "left"}
HEADER_CENTRE: Style = HEADER | {"align": "center"}
INPUT: Style = VALUE | {"bg_color": "#FFF9E5", "font_color": "#0B3FBF", "shrink": True}
FIELD: Style = INPUT | {
    "align": "left",
    "right": 5,
    "right_color": "#FFFFFF",
    "locked": False,
    "num_format": "@",
}
"""What is typed in it stays text, a date too: any date in a workbook slows each call in Calc."""

GOOD: Style = {"font_color": "#1B6B34", "bg_color": "#E3F3E6"}
CAUTION: Style = {"font_color": "#7A4B00", "bg_color": "#FDE9CF"}
BAD: Style = {"font_color": "#A1201A", "bg_color": "#FBE0DE"}
FAULT: Style = {"font_color": "#FFFFFF", "bg_color": "#C62828"}
UNSEEN: Style = {"font_color": "#FFFFFF"}

WHOLE = "#,##0"
PER_CENT = "0.0#%"
CHANCE = '[>0.9995]">99.9%";[<0.0005]"<0.1%";0.0%'
RELIABILITY = '[>0.999999]">99.9999%";[>0.9999]0.0000%;0.00%'
"""Neither rounds a probability to a certainty."""
P_VALUE = '[<0.001]"<0.001";0.000'
WORDS = ""
"""In place of a number format. A formula there must always give text: LibreOffice 7.4 can crash on printing
a cell of General format whose text has just turned into an error."""
AXIS_NUMBERS = "[>=1000]#,##0;General"
SCIENTIFIC = "0.000E+00"


def decimals(places: int) -> str:
    return f"0.{'0' * places}" if places else "0"


def number(number_format: str, base: Style = VALUE) -> Style:
    """It shrinks where it would otherwise show as ####."""
    return base | {"num_format": number_format, "shrink": True}
