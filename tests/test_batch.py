"""Batch runs."""

import json
import multiprocessing
import os
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from decimal import Decimal
from functools import cache
from pathlib import Path

import pytest
from sage.libs.pari import pari

from sage_aode import InputError, load_answer, run_batch
from sage_aode.cli.journal import Journal
from sage_aode.cli.main import main
from sage_aode.tasks.table import TASKS, Task
from tests.exhaustion import EXHAUSTING, exhaust
from tests.samples import REQUESTS

ENDLESS = {
    "id": "endless",
    "task": "series",
    "system": ["y'' = 6*y^2 + x"],
    "initial": [1, 0],
    "order": 200_000,
}


@pytest.fixture
def add_task(monkeypatch):
    return lambda name, run: monkeypatch.setitem(TASKS, name, Task(name, "", run, None))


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


@cache
def local_answers():
    """Return the answers to the sample requests, from workers that this session forks."""
    return run_batch(REQUESTS)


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


def test_crashes_and_lack_of_memory_are_survived(add_task):
    def hog(problem):
        data = b"x" * 2**30
        time.sleep(600)
        return data

    add_task("abort", lambda problem: os.abort())
    add_task("killed", lambda problem: os.kill(os.getpid(), 9))
    add_task("raises", lambda problem: 1 // 0)
    add_task("hog", hog)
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
        limited = run_batch([ENDLESS, *requests(2)], executor=pool, timeout=3)
        answers = run_batch(REQUESTS, executor=pool, timeout=300)
    assert outcomes(limited) == [("timeout", "limit"), 0, 1]
    assert [a["result"] for a in answers] == [a["result"] for a in local_answers()]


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


def strictly(line):
    def refuse(word):
        raise ValueError(word)

    return json.loads(line, parse_constant=refuse, parse_float=Decimal)


@pytest.mark.parametrize("number", ["1e-400", "0.1234567890123456789012345", "1E400", "7" * 5000])
def test_numbers_are_exact(tmp_path, number):
    line = f'{{"id": [{number}], "task": "series", "system": "y\' = 0", "initial": [{number}]}}'
    output = tmp_path / "out.jsonl"
    (answer,) = run_batch(write(tmp_path / "in.jsonl", [line]), output)
    ((_, value),) = load_answer(answer)[0].terms()
    assert (value.numerator(), value.denominator()) == Decimal(number).as_integer_ratio()
    assert output.read_text().startswith(f'{{"id": [{number}], ')
    assert run_batch(tmp_path / "in.jsonl", output, resume=True) == []


def test_requests_that_differ_in_a_late_digit_are_told_apart(tmp_path):
    lines = [f'{{"task": "series", "system": "y", "at": 0.1{"0" * 20}{k}}}' for k in (1, 2)]
    run_batch(write(tmp_path / "in.jsonl", lines[1:]), tmp_path / "out.jsonl")
    (added,) = run_batch(write(tmp_path / "in.jsonl", lines), tmp_path / "out.jsonl", resume=True)
    assert added["result"]["request"]["at"] == f"{10**21 + 1}/{10**22}"
    late = '{"task": "series", "system": "y", "order": 2.00000000000000000001}'
    tiny = '{"task": "puiseux", "system": "z = y", "functions": {"y": [[1e-400, 1]]}}'
    answers = run_batch(write(tmp_path / "in.jsonl", [late, tiny]))
    assert outcomes(answers) == [("error", "input")] * 2


def test_an_output_of_format_1_still_resumes(tmp_path):
    stored = Path(__file__).parent / "stored" / "format-1-batch"
    output = tmp_path / "out.jsonl"
    output.write_text((stored / "answers.jsonl").read_text())
    assert run_batch(stored / "requests.jsonl", output, resume=True) == []


def test_an_id_that_json_lacks_is_echoed_as_text(tmp_path, capfd):
    lines = [
        f'{{"id": {word}, "task": "dimension", "system": "y"}}' for word in ("NaN", "[-Infinity]")
    ]
    assert main(["batch", write(tmp_path / "in.jsonl", lines)]) == 0
    answers = [strictly(line) for line in capfd.readouterr().out.splitlines()]
    assert [a["id"] for a in answers] == ["NaN", ["-Infinity"]] and outcomes(answers) == [0, 0]


@pytest.mark.parametrize("depth", [101, 600, 100_000])
@pytest.mark.parametrize("array", [False, True])
def test_deep_nesting_costs_at_most_one_answer(tmp_path, depth, array):
    deep = '[{"]": ' * depth + "0" + "}]" * depth
    lines = [
        f'{{"id": "{key}", "task": "dimension", "system": "y", "{key}": {deep}}}'
        for key in ("note", "initial", "id")
    ]
    lines += [deep, json.dumps(requests(2)[1])]
    source = write(tmp_path / "in.jsonl", ["[" + ",\n".join(lines) + "]"] if array else lines)
    answers = run_batch(source, tmp_path / "out.jsonl")
    assert outcomes(answers) == [0, *[("error", "input")] * 3, 1]
    assert [a["id"] for a in answers] == ["note", "initial", None, None, 1]
    assert "initial is nested deeper" in answers[1]["error"]["message"]


def test_python_requests_that_are_no_json_cost_at_most_one_answer():
    endless, (base,) = [], requests(1)
    endless += [endless, endless]
    odd = [{"note": endless}, {"note": lambda: 0, 1: 2}, {"unknowns": lambda: 0}]
    assert outcomes(run_batch([base | keys for keys in odd])) == [0, 0, ("error", "input")]


@pytest.mark.parametrize(
    ("task", "option"),
    [
        ("thomas", {"initial": [1]}),
        ("series", {"degree": 2}),
        ("general", {"at": 1}),
        ("rational", {"derivation": "x"}),
        ("puiseux", {"max_vanishing_order": 3}),
        ("vanishing-order", {"functions": {"y": "x"}}),
        ("exists", {"differential": False}),
    ],
)
def test_an_option_that_a_task_cannot_honour_is_refused(task, option):
    base = {"task": task, "system": "y' = y^2"}
    idle = {"comment": 1, "initial": [], "order": None, "differential": True}
    refused, answered = run_batch([base | option, base | idle])
    assert f"cannot honour {next(iter(option))}" in refused["error"]["message"]
    assert answered["status"] == "ok"


def test_the_memory_of_the_session_does_not_count():
    held = b"x" * (500 << 20)
    slow = {**ENDLESS, "order": 600}
    assert [a["status"] for a in run_batch([slow, slow], memory=400)] == ["ok", "ok"] and held


@pytest.mark.parametrize("library", EXHAUSTING)
def test_a_library_out_of_memory_is_a_limit(add_task, library):
    add_task("hog", lambda problem: exhaust(library))
    answers = run_batch([{"task": "hog", "system": "y"}, *requests(1)])
    assert outcomes(answers) == [("error", "limit"), 0]
    assert answers[0]["error"]["message"] == "out of memory"


def test_an_error_that_sage_catches_in_pari_kills_no_worker(add_task):
    def recovering(problem):
        with pytest.raises(RuntimeError):
            pari(1) / pari(0)
        return TASKS["thomas"].run(problem)

    add_task("recovering", recovering)
    assert run_batch([{"task": "recovering", "system": "y"}])[0]["status"] == "ok"
