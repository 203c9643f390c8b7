"""Runs inside LibreOffice: a user enters formulas on bad data, and then mends each cause."""

import runpy

from com.sun.star.beans import PropertyValue


def main(context, request):
    script = runpy.run_path(request["script"])
    read, services = script["read"], context.ServiceManager
    idle = services.createInstanceWithContext("com.sun.star.awt.Toolkit", context).processEventsToIdle
    dispatch = services.createInstanceWithContext(
        "com.sun.star.frame.DispatchHelper", context
    ).executeDispatch
    document = script["open_document"](context, request["book"], Hidden=False)
    sheet, frame, seen = document.Sheets.getByIndex(0), document.CurrentController.Frame, {}
    data = f"A1:A{request['rows']}"

    def settle():
        for _ in range(3):
            read(sheet.getCellRangeByName("A1:Z30"))  # As drawing them would.
            idle()

    def enter(address, text, command=".uno:EnterString", argument="StringName"):
        dispatch(frame, ".uno:GoToCell", "", 0, (PropertyValue(Name="ToPoint", Value=address),))
        dispatch(frame, command, "", 0, (PropertyValue(Name=argument, Value=text),))
        settle()

    def enter_array(address, text):
        """Ctrl+Shift+Enter in one cell."""
        enter(address, text, ".uno:InsertMatrix", "Formula")

    def array(address):
        cursor = sheet.createCursorByRange(sheet.getCellRangeByName(address))
        cursor.collapseToCurrentArray()
        return read(cursor)

    def latest():
        return sheet.getCellRangeByName("C1").String

    enter("C1", '=GAMMA_ERRORS(;"latest")')
    enter_array("D3", f"=GAMMA_MLE({data})")
    enter_array("M3", f"=GAMMA_MLE({data})")
    seen["bad table"], seen["bad latest"] = array("D3"), latest()
    enter("A2", str(request["mended"]))
    seen["table"], seen["mended latest"] = array("D3"), latest()
    seen["blocked"] = [
        [len(array("M3")), len(array("M3")[0])],
        sheet.getCellRangeByName("N9").String,
        document.CurrentController.hasInfobar("org.gammaxl.Formulas"),
    ]

    enter("C20", f'=GAMMA_MLE({data};"scale")')
    enter("C21", f'=GAMMA_MLE({data};"shpae")')
    seen["misspelt"] = latest()
    enter("C21", f'=GAMMA_MLE({data};"shape")')
    seen["respelt"] = latest()

    enter_array("S1", "=GAMMA_ERRORS()")
    enter("B24", "-3")
    enter("C23", "=GAMMA_REL(1;-2;1)")
    enter("C24", "=GAMMA_REL(1;B24+0;1)")
    seen["two errors"] = [row[2] for row in array("S1")[1:]]
    enter("B24", "3")
    seen["one mended"] = latest()
    sheet.getCellRangeByName("C23").clearContents(16)
    settle()
    seen["deleted"] = latest()
    document.close(True)
    return seen
