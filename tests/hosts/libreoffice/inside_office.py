"""Runs inside LibreOffice: a user's session, of which it reports what the cells showed."""

import gc
import os
import runpy
import types

import uno
from com.sun.star.beans import PropertyValue


def kinds_kept_by(root):
    """The names of the types of all that an object keeps alive, but for classes and modules' globals."""
    found, waiting = {}, [root]
    while waiting:
        item = waiting.pop()
        if id(item) not in found and not isinstance(item, (type, types.ModuleType)):
            found[id(item)] = item
            is_function = isinstance(item, types.FunctionType)
            waiting += [item.__closure__, item.__defaults__] if is_function else gc.get_referents(item)
    return sorted({type(item).__name__ for item in found.values()})


def main(context, request):
    script = runpy.run_path(request["script"])
    open_document, read = script["open_document"], script["read"]
    services = context.ServiceManager
    idle = services.createInstanceWithContext("com.sun.star.awt.Toolkit", context).processEventsToIdle
    document = open_document(context, request["book"], Hidden=False)
    sheet, seen = document.Sheets.getByIndex(0), {}
    from gamma_xl_calc import session  # The job on opening has put it on the path.

    def cell(address):
        return sheet.getCellRangeByName(address)

    def shown():
        return [row[0] for row in read(cell("H1:H4"))] + [read(cell("J1:J2"))]

    def type_in(address, text):
        dispatch = services.createInstanceWithContext(
            "com.sun.star.frame.DispatchHelper", context
        ).executeDispatch
        frame = document.CurrentController.Frame
        dispatch(frame, ".uno:GoToCell", "", 0, (PropertyValue(Name="ToPoint", Value=address),))
        dispatch(frame, ".uno:EnterString", "", 0, (PropertyValue(Name="StringName", Value=text),))
        read(cell(address))  # As drawing it would.
        idle()

    seen["opened"] = shown()
    seen["disturbed"] = [
        document.isModified(),
        document.UndoManager.isUndoPossible(),
        document.NamedRanges.ElementNames,
    ]
    seen["protected"] = [read(document.Sheets.getByName(name).getCellRangeByName("A1")) for name in "PQR"]
    idle()
    seen["warned"] = document.CurrentController.hasInfobar("org.gammaxl.Formulas")
    seen["formula"] = cell("H1").FormulaLocal
    for kind, name in {"xlsx": "Calc MS Excel 2007 XML", "ods": "calc8"}.items():
        url = uno.systemPathToFileUrl(f"{request['saved']}.{kind}")
        document.storeToURL(url, (PropertyValue(Name="FilterName", Value=name),))

    cell("A1").Value = 5
    seen["edited"] = shown()
    seen["optional"] = []
    for text in ("0", "2", "", "0", ""):
        cell("C1").Formula = text
        seen["optional"] += read(cell("H3"))[0]
    idle()

    type_in("L1", "=gamma_rel(M1;2;3)")
    seen["typed blank"] = [cell("L1").FormulaLocal, read(cell("L1"))]
    type_in("M2", "0")
    type_in("L2", "=GAMMA_REL(M2;2;3)")
    seen["typed twins"] = [cell("L1").FormulaLocal, cell("L2").FormulaLocal, read(cell("L1:L2"))]

    survey = session.Survey(document, session.FORMULAS)
    survey.restored("GAMCDF", [2.0, 3.0, None, 0.0])
    seen["kept by a survey"] = kinds_kept_by(survey)

    session.worker.process.kill()
    cell("A1").Value = 6
    seen["restarted"] = shown()
    seen["worker"] = session.worker.process.pid
    seen["office"] = os.getpid()
    document.close(True)

    for key, path in {"ods": request["saved"] + ".ods", "read only": request["book"]}.items():
        document = open_document(context, path, ReadOnly=key == "read only")
        sheet = document.Sheets.getByIndex(0)
        document.calculateAll()
        seen[key] = shown()
        document.close(True)

    functions = services.createInstanceWithContext("com.sun.star.sheet.FunctionAccess", context)
    seen["function access"] = functions.callFunction("org.gammaxl.Formulas.GAMCDF", (2.0, 3.0))
    described = services.createInstanceWithContext("com.sun.star.sheet.FunctionDescriptions", context)
    seen["help"] = {
        entry["Name"]: [
            entry["Description"],
            [[a.Name, a.Description, a.IsOptional] for a in entry["Arguments"]],
        ]
        for entry in ({item.Name: item.Value for item in properties} for properties in described)
        if entry["Name"] in session.FORMULAS
    }
    return seen
