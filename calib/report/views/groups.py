from calib.report.view import View
from calib.results import Result


def view(result: Result) -> View:
    return View(title=f"Groups by {result.conventions['by']}", lead="", constants={})
