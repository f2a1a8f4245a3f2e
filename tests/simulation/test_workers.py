import multiprocessing
import os
import subprocess
import sys

import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from wearline.simulation.running.workers import Workers

pytestmark = pytest.mark.skipif(os.name != "posix", reason="forks, and sets a POSIX PATH")


def report_work_in_a_daemon(queue):
    with Workers(2) as workers:
        queue.put(list(workers.map(abs, [-1, -2, -3], releases_gil=False)))


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_a_process_that_may_have_no_children_works_serially():
    context = multiprocessing.get_context("fork")
    queue = context.Queue()
    # This is what a multiprocessing.Pool makes of its workers.
    process = context.Process(target=report_work_in_a_daemon, args=[queue], daemon=True)
    process.start()
    process.join()
    assert process.exitcode == 0
    assert queue.get() == [1, 2, 3]


def test_processes_end_quietly_with_no_program_on_the_path():
    script = (
        "from wearline.simulation.running.workers import Workers\n"
        "with Workers(2) as workers: print(*workers.map(abs, [-1, -2], releases_gil=False))"
    )
    ended = subprocess.run(
        [sys.executable, "-c", script],
        env=os.environ | {"PATH": ""},
        capture_output=True,
        text=True,
        timeout=60,
    )
    assert (ended.returncode, ended.stdout, ended.stderr) == (0, "1 2\n", "")


@pytest.mark.slow
def test_blas_keeps_to_one_thread_while_processes_work_and_then_has_its_own_again():
    def threads():
        return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}

    with threadpool_limits(2):
        with Workers(2) as workers:
            assert list(workers.map(abs, [-1, 2], releases_gil=False)) == [1, 2]
            assert threads() == {1}
        assert threads() == {2}
