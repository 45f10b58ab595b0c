import socket
import sys

import psutil
import pytest
from browsing import serving


def test_a_taken_port_is_named(subpair):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert f"port {port}" in subpair.refusal("--port", port)


@pytest.mark.slow
@pytest.mark.parametrize("start", ["subpair", "streamlit"])
def test_the_server_listens_on_loopback_only(start):
    plain = (sys.executable, "-m", "streamlit", "run", "app.py", "--server.port")
    with serving(*([plain] if start == "streamlit" else [])) as (_, process):
        sockets = psutil.Process(process.pid).net_connections()
        assert {each.laddr.ip for each in sockets if each.status == "LISTEN"} == {"127.0.0.1"}
