import os
import sys

import pytest

import calib
from calib.core import forks
from tests.helpers import CHAIN

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="calib forks on Linux only")


@pytest.fixture
def two_cores(monkeypatch):
    monkeypatch.setattr(forks, "_cores", lambda: 2)


def test_work_comes_back_in_order_from_other_processes(two_cores):
    squares, workers = zip(*forks.parallel_map(lambda n: (n * n, os.getpid()), range(9)), strict=True)
    assert (squares, os.getpid() in workers) == (tuple(n * n for n in range(9)), False)


def test_an_error_is_raised_here_and_a_dead_workers_share_is_done_here(two_cores):
    with pytest.raises(ZeroDivisionError):
        forks.parallel_map(lambda n: 1 / n, [1, 0, 2])
    here = os.getpid()
    assert forks.parallel_map(lambda n: n if os.getpid() == here else os._exit(1), range(5)) == list(range(5))


@pytest.mark.slow
def test_a_report_is_the_same_on_one_core_and_on_two(monkeypatch, tmp_path):
    for cores in (1, 2):
        monkeypatch.setattr(forks, "_cores", lambda cores=cores: cores)
        calib.write_report([CHAIN / "three_ratios.csv", CHAIN / "knee.csv"], tmp_path / str(cores))
    for name in ("results.json", "material.toml", "index.html", "datasheet.pdf"):
        assert (tmp_path / "1" / name).read_bytes() == (tmp_path / "2" / name).read_bytes(), name
