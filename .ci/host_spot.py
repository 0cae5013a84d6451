"""The module `spot` under emulation. Spot has no aarch64 wheel, so each call goes to the host's, by a pipe."""

import atexit
import os
import subprocess

import rpyc

# rpyc is pure Python, so the host borrows this copy of it.
_SERVER = """
import sys
sys.path.append(sys.argv[1])
import rpyc
rpyc.classic.connect_stdpipes().serve_all()
"""
_host = subprocess.Popen(
    [os.environ["BUCHI_HOST_PYTHON"], "-c", _SERVER, os.path.dirname(__file__)],
    stdin=subprocess.PIPE,
    stdout=subprocess.PIPE,
    stderr=subprocess.DEVNULL,
)
_connection = rpyc.classic.connect_pipes(_host.stdout, _host.stdin)
atexit.register(_host.wait)
atexit.register(_connection.close)
# rpyc looks here for the class of each object that it fetches, which must not start the same fetch again.
_asked = set()


def __getattr__(name):
    if not name or name.startswith("__") or name in _asked:
        raise AttributeError(name)
    _asked.add(name)
    globals()[name] = getattr(_connection.modules.spot, name)
    return globals()[name]
