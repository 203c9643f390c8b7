"""Runs inside LibreOffice: the script of `calc` on several workbooks, to spare the office's start."""

import runpy


def main(context, request):
    recalculate = runpy.run_path(request["script"])["main"]
    return [recalculate(context, each) for each in request["requests"]]
