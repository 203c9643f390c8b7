"""Runs inside LibreOffice: a user who clicks the Gamma menu's entries, and what each of them showed."""

import runpy
import time

from com.sun.star.beans import PropertyValue
from com.sun.star.sheet import TableFilterField
from com.sun.star.sheet.FilterOperator import EQUAL


class Office:
    def __init__(self, context, script):
        self.context, self.script = context, runpy.run_path(script)
        self.desktop = self.service("frame.Desktop")
        self.idle = self.service("awt.Toolkit").processEventsToIdle
        self.urls = dict(self.menu())
        context.ServiceManager.createInstanceWithContext("org.gammaxl.Commands", context)  # It sets the path.
        from gamma_xl_calc import menu

        self.running = menu._running
        for action in ("ask", "tell", "warn", "choose_file", "browse"):  # Without a window, no one can click.
            setattr(menu.Actions, action, lambda _, text, action=action: self.answer(action, text))

    def service(self, name):
        return self.context.ServiceManager.createInstanceWithContext(f"com.sun.star.{name}", self.context)

    def menu(self, entries=None, lead=""):
        """Each entry's place and URL, as the office has them."""
        if entries is None:
            path = PropertyValue(Name="nodepath", Value="/org.openoffice.Office.Addons/AddonUI/OfficeMenuBar")
            entries = self.service("configuration.ConfigurationProvider").createInstanceWithArguments(
                "com.sun.star.configuration.ConfigurationAccess", (path,)
            )
        for entry in map(entries.getByName, sorted(entries.ElementNames)):
            if entry.Submenu.hasElements():
                yield from self.menu(entry.Submenu, f"{lead}{entry.Title} > ")
            elif entry.Title:
                yield f"{lead}{entry.Title}", entry.URL

    def answer(self, action, text):
        self.shown.append([action, text])
        return self.replies.pop(0) if action in ("ask", "choose_file") else None

    def open(self, path):
        return self.script["open_document"](self.context, path, Hidden=False)

    def select(self, document, sheet, address):
        document.CurrentController.select(document.Sheets.getByName(sheet).getCellRangeByName(address))

    def click(self, document, place, *replies):
        """Gives the new workbook, if one opened. `shown` has the dialogs."""
        self.shown, self.replies = [], list(replies)
        before, frame = (
            {each.RuntimeUID for each in self.desktop.Components},
            document.CurrentController.Frame,
        )
        frame.activate()
        self.service("frame.DispatchHelper").executeDispatch(frame, self.urls[f"Gamma > {place}"], "", 0, ())
        self.idle()
        while self.running:
            time.sleep(0.02)
            self.idle()
        return next((each for each in self.desktop.Components if each.RuntimeUID not in before), None)

    def contents(self, document, sheet):
        cells = document.Sheets.getByName(sheet).createCursor()
        cells.gotoEndOfUsedArea(True)
        return self.script["read"](cells)


def main(context, request):
    office = Office(context, request["script"])
    seen = {"menu": list(office.urls)}
    own = office.open(request["book"])

    def explained(address):
        office.select(own, "Errors", address)
        office.click(own, "Explain this cell")
        return office.shown

    seen["explained"] = {address: explained(address) for address in request["explain"]}

    def analysed(sheet, address, *replies):
        office.select(own, sheet, address)
        new = office.click(own, "Analyse selection", *replies)
        sheets = {} if new is None else {each.Name: office.contents(new, each.Name) for each in new.Sheets}
        return new, {"shown": office.shown, "sheets": sheets, "url": new and new.URL}

    page, seen["lives"] = analysed("Lives", "B5")
    packed = page.NamedRanges.getByName("life_data_used").getReferredCells()
    array = packed.Spreadsheet.createCursorByRange(packed.getCellByPosition(0, 0))
    array.collapseToCurrentArray()
    seen["array_rows"] = array.Rows.Count
    _, seen["empty"] = analysed("Lives", "M40")
    office.click(page or own, "Copy to send", [request["copy"], True])
    seen["sent"] = office.shown
    seen["disturbed"] = [own.isModified(), own.UndoManager.isUndoPossible()]

    lives = own.Sheets.getByName("Lives").getCellRangeByName("A1:F24")
    wanted = lives.createFilterDescriptor(True)
    wanted.ContainsHeader = True
    wanted.FilterFields = (TableFilterField(Field=2, Operator=EQUAL, IsNumeric=False, StringValue="North"),)
    lives.filter(wanted)
    _, seen["filtered"] = analysed("Lives", "A1:C1048576", "yes")

    template = office.click(own, "New from template > MTBF test plan")
    seen["template"] = [template.URL, template.DocumentProperties.Title]
    office.click(own, "Help")
    seen["help"] = office.shown
    office.click(own, "Check installation")
    seen["checked"] = office.shown
    for document in list(office.desktop.Components):
        document.close(True)
    return seen
