"""Batch runs."""

import json
import multiprocessing
import os
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import pytest

from sage_aode import InputError, run_batch
from sage_aode.cli import tasks
from sage_aode.cli.journal import Journal
from sage_aode.cli.main import main

ENDLESS = {
    "id": "endless",
    "task": "series",
    "system": ["y'' = 6*y^2 + x"],
    "initial": [1, 0],
    "order": 200_000,
}


def requests(count):
    return [
        {"id": k, "task": "dimension", "system": [f"diff(y, x, {k}) = y^2"]} for k in range(count)
    ]


def write(path, lines):
    path.write_text(
        "".join((line if isinstance(line, str) else json.dumps(line)) + "\n" for line in lines)
    )
    return str(path)


def read(path):
    return [json.loads(line) for line in path.read_text().splitlines()]


def outcomes(answers):
    return [
        a["result"]["dimension"] if a["status"] == "ok" else (a["status"], a["error"]["kind"])
        for a in answers
    ]


def test_bad_requests_do_not_stop_the_others(tmp_path):
    bad = ["{not json", [1], {"task": "fly"}, {"task": "thomas"}, {"task": "thomas", "system": [1]}]
    bad += [
        {"task": "series", "system": "y' = y", key: {"y": {}}}
        for key in ("order", "at", "initial", "functions")
    ]
    source = write(tmp_path / "in.jsonl", [*bad, ENDLESS, "", "# a comment", *requests(2)])
    assert outcomes(run_batch(source, timeout=3, jobs=2)) == [("error", "input")] * 9 + [
        ("timeout", "limit"),
        0,
        1,
    ]


def test_crashes_and_lack_of_memory_are_survived(monkeypatch):
    def hog(system, request):
        data = b"x" * 2**30
        time.sleep(600)
        return data

    monkeypatch.setitem(tasks.TASKS, "abort", lambda system, request: os.abort())
    monkeypatch.setitem(tasks.TASKS, "killed", lambda system, request: os.kill(os.getpid(), 9))
    monkeypatch.setitem(tasks.TASKS, "raises", lambda system, request: 1 // 0)
    monkeypatch.setitem(tasks.TASKS, "hog", hog)
    broken = [{"task": task, "system": "y"} for task in ("abort", "killed", "raises", "hog")]
    answers = run_batch([*broken, *requests(2)], memory=1000, timeout=300)
    assert outcomes(answers) == [("error", "internal"), ("error", "limit")] * 2 + [0, 1]


def test_answers_are_never_overwritten_silently(tmp_path):
    output, source = tmp_path / "out.jsonl", write(tmp_path / "in.jsonl", requests(2))
    run_batch(source, output)
    before = output.read_text()
    for arguments, options, message in [
        ((source, output), {}, "not empty"),
        ((requests(1), output), {"resume": True}, "other requests"),
        ((source, source), {"overwrite": True}, "overwrite the requests"),
        ((requests(2), source), {"resume": True}, "not an answer"),
        ((source, output), {"overwrite": True, "jobs": 0}, "positive integer"),
    ]:
        with pytest.raises(InputError, match=message):
            run_batch(*arguments, **options)
    with Journal(output, True, False), pytest.raises(InputError, match="another run"):
        run_batch(source, output, overwrite=True)
    assert output.read_text() == before
    run_batch(requests(1), output, overwrite=True)
    assert len(read(output)) == 1


def test_resume_after_a_kill(tmp_path):
    output, same = tmp_path / "out.jsonl", {"task": "dimension", "system": "y"}
    source = write(
        tmp_path / "in.jsonl", [*requests(2), same, "oops", ENDLESS, same, *requests(4)[2:]]
    )
    process = subprocess.Popen(
        [sys.executable, "-m", "sage_aode", "batch", source, "--output", output]
    )
    try:
        while process.poll() is None and not (
            output.exists() and output.read_text().count("\n") == 4
        ):
            time.sleep(0.05)
    finally:
        process.kill()
        process.wait()
    kept = output.read_text()
    output.write_text(kept + '{"id": "endless", "sta')
    assert main(["batch", source, "--output", str(output), "--resume", "--timeout", "3"]) == 0
    assert output.read_text().startswith(kept)
    assert [a["id"] for a in read(output)] == [None, 0, 1, None, "endless", None, 2, 3]
    assert run_batch(source, output, resume=True) == []


@pytest.mark.parametrize("kind", ["threads", "processes"])
def test_any_executor(kind):
    pool = (
        ThreadPoolExecutor(2)
        if kind == "threads"
        else ProcessPoolExecutor(2, multiprocessing.get_context("spawn"))
    )
    with pool:
        assert outcomes(run_batch([ENDLESS, *requests(3)], executor=pool, timeout=3)) == [
            ("timeout", "limit"),
            0,
            1,
            2,
        ]


def test_dask_cluster_on_loopback(tmp_path):
    distributed = pytest.importorskip("distributed")
    output, source = tmp_path / "out.jsonl", write(tmp_path / "in.jsonl", [*requests(4), ENDLESS])
    options = {
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
        "local_directory": str(tmp_path),
    }
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster:
        assert (
            main(
                [
                    "batch",
                    source,
                    "--output",
                    str(output),
                    "--timeout",
                    "5",
                    "--scheduler",
                    cluster.scheduler_address,
                ]
            )
            == 0
        )
    assert outcomes(sorted(read(output), key=lambda a: str(a["id"]))) == [
        0,
        1,
        2,
        3,
        ("timeout", "limit"),
    ]


def test_standard_output(tmp_path, capfd):
    assert main(["batch", write(tmp_path / "in.jsonl", requests(2))]) == 0
    assert outcomes(map(json.loads, capfd.readouterr().out.splitlines())) == [0, 1]


def test_requests_as_an_array_or_with_comments(tmp_path):
    array = write(tmp_path / "array.json", [json.dumps(requests(2), indent=2)])
    commented = write(tmp_path / "lines.jsonl", ["```json", "// two requests", *requests(2), "```"])
    assert outcomes(run_batch(array)) == outcomes(run_batch(commented)) == [0, 1]


def test_an_empty_file_is_pointed_out(tmp_path, caplog):
    assert run_batch(write(tmp_path / "in.jsonl", [])) == []
    assert "in.jsonl has no requests" in caplog.text
