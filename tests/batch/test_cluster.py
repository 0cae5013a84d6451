import json
import socket
import subprocess
import sys
from contextlib import ExitStack

import pytest

from tests.oracles import chain

distributed = pytest.importorskip("distributed")


@pytest.fixture
def cluster(tmp_path):
    """A scheduler and two workers on loopback, in a folder where the models' relative paths lead nowhere."""
    (elsewhere := tmp_path / "elsewhere").mkdir()
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{probe.getsockname()[1]}"
    with ExitStack() as stack:

        def start(*words):
            local = ["--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
            quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
            process = stack.enter_context(
                subprocess.Popen([sys.executable, "-m", "dask", *words, *local], cwd=elsewhere, **quiet)
            )
            stack.callback(process.kill)
            return process

        start("scheduler", "--host", address)
        workers = [start("worker", address, "--host", "127.0.0.1", "--nthreads", "1", "--no-nanny") for _ in range(2)]
        with distributed.Client(address, timeout=60, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=60)
        yield address, workers


def test_the_rows_of_a_local_run_each_once_though_a_worker_is_killed(cluster, process, write, tmp_path):
    for number in range(16):
        write(f"m/{number:02}.hoa", chain(number + 1, closed=number % 2))
    write("m/broken.hoa", "HOA: v1 oops")
    write("m/include.pml", '#include "deep/a.h"\ninit { assert(N == 1) }\n')
    write("m/deep/a.h", '#include "b.h"\n')
    write("m/deep/b.h", "#define N 2\n")
    write("m/lost.pml", '#include "missing.h"\n')
    write("m/robot.yaml", "buchi: 1\nmap: floor.txt\nstart: 0,0\nlabels: {a: '1,0'}\nmission: G F a\n")
    write("m/floor.txt", "type octile\nheight 1\nwidth 2\nmap\n..\n")
    address, workers = cluster
    command = [sys.executable, "-m", "buchi", "batch", "m", "--json", "--scheduler", address]
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, text=True) as run:
        lines = [run.stdout.readline() for _ in range(4)]
        workers[0].kill()
        lines += run.stdout.readlines()

    def comparable(rows):
        return sorted(json.dumps(row | {"seconds": 0}) for row in rows[:-1])

    local = process("batch", "m", "--json", cwd=tmp_path)
    assert comparable([json.loads(line) for line in lines]) == comparable(local.rows)
    assert (run.returncode, len(lines)) == (local.code, 21)
