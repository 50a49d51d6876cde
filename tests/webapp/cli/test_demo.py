import json
import signal
import urllib.error
import urllib.request

import psutil

from tenants.database.connection import connect
from tests.support.demo import daugia, eventually, run_demo
from tests.support.desk import Desk


def health(demo):
    try:
        with urllib.request.urlopen(f"{demo.url}/healthz") as response:
            return response.status, json.load(response)
    except urllib.error.HTTPError as error:
        return error.code, json.load(error)


def stops_every_child(demo, number):
    children = psutil.Process(demo.process.pid).children(recursive=True)
    demo.process.send_signal(number)
    assert demo.process.wait(30) == 0
    return eventually(lambda: not any(c.is_running() and c.status() != psutil.STATUS_ZOMBIE for c in children), 5)


def test_the_demo_listens_on_loopback_reports_its_health_stops_cleanly_and_keeps_its_data(tmp_path):
    data = tmp_path / ("dữ liệu " + "x" * 100)  # too long a path for a socket
    with run_demo(data) as demo:
        children = psutil.Process(demo.process.pid).children()
        listening = {c.laddr.ip for child in children for c in child.net_connections() if c.status == "LISTEN"}
        assert listening == {"127.0.0.1"}
        assert "another daugia is using" in daugia("demo", "--data", data).stderr
        engine = connect(demo.database_url)
        Desk(engine).draft()
        engine.dispose()

        for word, part in (("beat", "beat"), ("--queues=mail", "worker"), ("valkey-server", "redis")):
            assert eventually(lambda: health(demo)[0] == 200)
            (child,) = (child for child in children if any(word in item for item in child.cmdline()))
            child.suspend()
            eventually(lambda part=part: not health(demo)[1][part])
            assert health(demo)[0] == 503
            child.resume()
        assert stops_every_child(demo, signal.SIGINT)

    assert daugia("export", "ivs", "seatecco", "--out", tmp_path / "out", "--data", data).returncode == 0
    refused = daugia("export", "ivs", "van-tai-mau", "--out", tmp_path / "secret", "--data", data)
    assert refused.returncode == 2 and not (tmp_path / "secret").exists()

    with run_demo(data) as demo:
        engine = connect(demo.database_url)
        assert Desk(engine).state == "draft"
        engine.dispose()
        assert stops_every_child(demo, signal.SIGTERM)
