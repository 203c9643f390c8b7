"""The pipe to the worker, which needs no office."""

from gamma_xl.hosts.libreoffice import oxt
from gamma_xl.hosts.libreoffice.extension.link import Worker


def test_a_long_range_that_the_worker_keeps_is_never_taken_for_another():
    """Each has as many failures as its key."""
    statuses = {count: ["F"] * count + ["S"] * (300 - count) for count in (7, 8, 9)}
    tables = {
        count: [(row + 1.0, each) for row, each in enumerate(column)] for count, column in statuses.items()
    }
    order = [7, 7, 8, 7, 8, 9, 8, 7, 9, 8]
    worker = Worker(oxt.settings())
    try:
        assert [worker.call("GAMMA_MLE", [tables[count], "failures"]) for count in order] == order
        worker.process.kill()
        assert worker.call("GAMMA_MLE", [tables[8], "failures"]) == 8
    finally:
        worker.stop()
