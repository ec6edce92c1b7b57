"""Errors, signals, threads and clusters."""

import json
import os
import signal
import subprocess
import sys
import threading
import time

import pytest
import sympy
from conftest import katsura

import staircase_algebra as sa


def test_bad_input_has_the_commands_message(command, tmp_path):
    (tmp_path / "input").write_text("x^^2")
    run = subprocess.run([command, "gb", "input"], cwd=tmp_path, capture_output=True, text=True)
    with pytest.raises(ValueError) as error:
        sa.groebner("x^^2")
    assert run.returncode == 2
    assert str(error.value) in run.stderr and "input" in str(error.value)


@pytest.mark.parametrize(
    ("kind", "message", "call"),
    [
        (ValueError, "prime", lambda: sa.groebner("x", characteristic=6)),
        (ValueError, "order", lambda: sa.groebner("x", order="--help")),
        (ValueError, "digits", lambda: sa.solve("x", digits=-1)),
        (ValueError, "not a polynomial", lambda: sa.groebner([sympy.exp(sympy.Symbol("x"))])),
        (ValueError, "characteristic", lambda: sa.gcd([sa.Ring("x", p)("x") for p in (5, 7)])),
        (ValueError, "different rings", lambda: sa.Ring("x")("x") + sa.Ring("y")("y")),
        (TypeError, "not a polynomial", lambda: sa.groebner([None])),
        (TypeError, "True or False", lambda: sa.groebner([sympy.Symbol("x") == 1])),
        (TypeError, "ordre", lambda: sa.groebner("x", ordre="lex")),
        (ZeroDivisionError, "zero", lambda: sa.Ring("x", 7)("x") / 7),
        (sa.LimitError, "time", lambda: sa.groebner(katsura(16), time_limit=0.2)),
        (sa.LimitError, "memory", lambda: sa.groebner(katsura(16), memory_limit="1M")),
        (sa.LimitError, "exponent", lambda: sa.groebner("x^99999999999 - 1")),
    ],
)
def test_errors(kind, message, call):
    with pytest.raises(kind, match=message):
        call()
    assert len(sa.groebner(["x", "y"])) == 2


def test_a_missing_cluster_is_an_error(tmp_path):
    with pytest.raises((ValueError, RuntimeError), match=r"client\.toml"):
        sa.groebner("x", cluster=sa.Cluster(tmp_path / "client.toml"))


def interrupt(_step):
    # A shell starts a job in the background with this signal ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    os.kill(os.getpid(), signal.SIGINT)


def test_ctrl_c_stops_the_work(endless):
    with pytest.raises(KeyboardInterrupt):
        sa.groebner(endless, progress=interrupt)
    # The work would last for hours, so a quiet process has given it up.
    for _ in range(100):
        before = time.process_time()
        time.sleep(0.2)
        if time.process_time() - before < 0.02:
            return
    pytest.fail("it still computes")


def test_one_thread_finishes_while_another_computes(endless):
    started, finished, stopped = threading.Event(), threading.Event(), []

    def step(_):
        started.set()
        if finished.is_set():
            raise InterruptedError

    def long():
        with pytest.raises(InterruptedError) as error:
            sa.groebner(endless, progress=step, threads=1)
        stopped.append(error)

    thread = threading.Thread(target=long)
    thread.start()
    try:
        assert started.wait(60)
        assert sa.hilbert(katsura(5), threads=1).degree == 2**5
        assert not stopped
    finally:
        finished.set()
        thread.join()
    assert stopped


def test_a_forked_child_computes():
    code = """if True:
        import multiprocessing, staircase_algebra as sa
        sa.solve("x^2 = 2")
        with multiprocessing.get_context("fork").Pool(1) as pool:
            print(pool.apply(sa.groebner, (["x^2 - y", "x*y - 1"],)))"""
    printed = subprocess.check_output([sys.executable, "-c", code], text=True, timeout=120)
    assert printed == "[y^2-x, x*y-1, x^2-y]\n"


def test_progress_is_shown_and_cleared(capsys):
    sa.groebner(katsura(7), progress=True)
    shown = capsys.readouterr().err
    assert shown.strip() and shown.endswith("\r")


def test_a_job_is_submitted_and_fetched(cluster, command):
    job = cluster.submit(sa.groebner, katsura(5), order="grevlex")
    assert job.result() == sa.groebner(katsura(5))
    assert job.status()["state"] == "done"
    asked = [command, "workers", "--cluster", cluster.path, "--format", "json"]
    assert json.loads(subprocess.check_output(asked))


def test_a_job_is_cancelled(cluster, endless):
    job = cluster.submit(sa.groebner, endless)
    job.cancel()
    assert job.status()["state"] == "cancelled"
    with pytest.raises(RuntimeError, match="cancelled"):
        job.result()


def test_ctrl_c_cancels_a_call_on_a_cluster(cluster, endless, command):
    with pytest.raises(KeyboardInterrupt):
        sa.groebner(endless, cluster=cluster, progress=interrupt)
    jobs = subprocess.check_output([command, "jobs", "--cluster", cluster.path], text=True)
    assert "cancelled" in jobs and "running" not in jobs


def test_errors_on_a_cluster_keep_their_kind(cluster, endless):
    with pytest.raises(ValueError, match="input"):
        sa.groebner("x^^2", cluster=cluster)
    with pytest.raises(sa.LimitError, match="time"):
        sa.groebner(endless, cluster=cluster, time_limit=1)
