"""Batch runs on a Dask scheduler and workers that are started as users start them."""

import json
import os
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import sage_aode
from sage_aode import run_batch
from sage_aode.cli.main import main
from tests.samples import REQUESTS
from tests.test_batch import ENDLESS, local_answers, outcomes, read, requests, write

distributed = pytest.importorskip("distributed")


def wait_for(condition):
    deadline = time.monotonic() + 300
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return found


class Cluster:
    def __init__(self, folder):
        self.folder, self.processes = folder, []
        (folder / "hidden").mkdir()
        (folder / "hidden" / "sage_aode.py").write_text(
            "raise ModuleNotFoundError(\"No module named 'sage_aode'\")"
        )

    def _start(self, path, *words):
        command = [sys.executable, "-m", "dask", *words, "--host", "127.0.0.1", "--no-dashboard"]
        command += ["--dashboard-address", "127.0.0.1:0"]
        environment = {**os.environ, "PYTHONPATH": str(path)}
        self.processes.append(subprocess.Popen(command, cwd=self.folder, env=environment))
        return self.processes[-1]

    def start_scheduler(self):
        file = self.folder / "scheduler.json"
        self._start(self.folder / "hidden", "scheduler", "--port", "0", "--scheduler-file", file)
        wait_for(lambda: file.exists() and file.read_text().rstrip().endswith("}"))
        self.address = json.loads(file.read_text())["address"]

    def start_worker(self, *options, installed=True):
        path = Path(sage_aode.__file__).parent.parent if installed else self.folder / "hidden"
        return self._start(path, "worker", self.address, "--nthreads", "2", *options)

    def batch(self, lines, *options):
        source, output = write(self.folder / "in.jsonl", lines), self.folder / "out.jsonl"
        words = ["batch", source, "--output", str(output), "--scheduler", self.address, *options]
        return main(words)


@pytest.fixture
def cluster(tmp_path):
    """The scheduler cannot import the package."""
    cluster = Cluster(tmp_path)
    try:
        cluster.start_scheduler()
        yield cluster
    finally:
        for process in reversed(cluster.processes):
            process.terminate()
            try:
                process.wait(30)
            except subprocess.TimeoutExpired:
                process.kill()
                process.wait()


def by_id(answers):
    return sorted(({**a, "seconds": 0} for a in answers), key=lambda a: a["id"])


def test_every_task_gives_what_it_gives_here(cluster):
    cluster.start_worker()
    output = cluster.folder / "out.jsonl"
    assert cluster.batch([ENDLESS, *requests(2)], "--timeout", "3") == 0
    assert set(outcomes(read(output))) == {("timeout", "limit"), 0, 1}
    assert cluster.batch(REQUESTS, "--timeout", "300", "--memory", "2000", "--overwrite") == 0
    assert by_id(read(output)) == by_id(local_answers())
    assert {a["status"] for a in read(output)} == {"ok"}


def test_a_worker_killed_midway_loses_and_doubles_nothing(cluster):
    slow = {**ENDLESS, "order": 700}
    lines = [{**r, "id": f"{r['id']} {k}"} for k in range(3) for r in (*REQUESTS, slow)]
    worker, output = cluster.start_worker("--no-nanny"), cluster.folder / "out.jsonl"

    def replace_the_worker():
        wait_for(lambda: output.exists() and output.read_text().count("\n") >= 3)
        worker.kill()
        worker.wait()
        written = output.read_text().count("\n")
        cluster.start_worker("--no-nanny")
        return written

    with ThreadPoolExecutor(1) as pool:
        written = pool.submit(replace_the_worker)
        assert cluster.batch(lines) == 0
    assert written.result() < len(lines)
    assert by_id(read(output)) == by_id(run_batch(lines, jobs=2))


def test_a_worker_without_the_package_is_named_and_the_run_resumes(cluster, capfd):
    worker = cluster.start_worker("--no-nanny", installed=False)
    assert cluster.batch(REQUESTS[:2]) == 2
    assert "must be installed on every worker" in capfd.readouterr().err
    worker.kill()
    cluster.start_worker()
    assert cluster.batch(REQUESTS[:2], "--resume") == 0
    assert [a["status"] for a in read(cluster.folder / "out.jsonl")] == ["ok", "ok"]


def test_a_users_own_function_runs_on_a_worker(cluster):
    def solve(text):
        from sage_aode import DifferentialSystem

        return str(DifferentialSystem(text).algebraic_solutions()[0])

    cluster.start_worker("--preload", "sage_aode")
    with distributed.Client(cluster.address) as client:
        found = client.submit(solve, "y'^2 = sqrt(2)*y^4").result(300)
    assert found.endswith("for all c where alpha^2 - sqrt(2) = 0")
