"""The processes and settings of `deploy/`, with no containers, no systemd and no shared disk."""

import json
import re
import secrets
import sys
from http.client import HTTPConnection
from pathlib import Path

import boto3
import pytest
import yaml
from moto.server import ThreadedMotoServer
from prometheus_client.parser import text_string_to_metric_families

from assessment.market_data.models import Clearing, StoredSession
from assessment.market_data.viewer.clearing import clear_session
from changegate.demo.processes import Processes
from changegate.operating import health
from tests.limits.outages import free_port

DEPLOY = Path(__file__).resolve().parents[2] / "deploy"
COMMANDS = {
    unit.stem.removeprefix("changegate-"): re.search("ExecStart=/opt/changegate/bin/(.*)", unit.read_text())[1]
    for unit in (DEPLOY / "systemd").iterdir()
}


def test_compose_and_systemd_start_the_same_commands():
    services = yaml.safe_load((DEPLOY / "compose.yaml").read_text())["services"]
    assert {name: services[name]["command"] for name in ("web", "worker", "scheduler")} == COMMANDS


@pytest.fixture
def bucket(settings, monkeypatch):
    server = ThreadedMotoServer("127.0.0.1", 0, verbose=False)
    server.start()
    for name, value in {
        "AWS_ENDPOINT_URL": "http://{}:{}".format(*server.get_host_and_port()),
        "AWS_ACCESS_KEY_ID": "test",
        "AWS_SECRET_ACCESS_KEY": "test",
        "AWS_EC2_METADATA_DISABLED": "true",
        "NO_PROXY": "127.0.0.1",
        "CHANGEGATE_S3_BUCKET": "files",
    }.items():
        monkeypatch.setenv(name, value)
    boto3.Session().client("s3", region_name="us-east-1").create_bucket(Bucket="files")
    storage = {"BACKEND": "storages.backends.s3.S3Storage", "OPTIONS": {"bucket_name": "files"}}
    settings.STORAGES = settings.STORAGES | {"default": storage}
    yield
    server.stop()


@pytest.mark.slow
def test_production_runs_with_no_shared_disk(bucket, live_world, server_environment, monkeypatch, tmp_path):
    port = free_port()
    example = dict(re.findall(r"(?m)^(\w+)=(.*)$", (DEPLOY / "changegate.env").read_text()))
    own = {"SECRET_KEY": secrets.token_urlsafe(50), "CHANGEGATE_METRICS_TOKEN": "scraper", "EMAIL_URL": "dummymail://"}
    own |= {"GUNICORN_CMD_ARGS": f"--bind=127.0.0.1:{port}", "PYTHONPATH": str(DEPLOY.parent)}
    for name, value in (example | server_environment | own).items():
        monkeypatch.setenv(name, value)

    def get(path, **headers):
        connection = HTTPConnection("127.0.0.1", port, timeout=60)
        try:
            connection.request("GET", path, headers=headers)
            answer = connection.getresponse()
            return answer.status, answer.read().decode()
        except ConnectionError:
            return None, ""
        finally:
            connection.close()

    with Processes(tmp_path) as processes:
        for name, command in COMMANDS.items():
            monkeypatch.setenv("CHANGEGATE_DATA_DIR", str(tmp_path / name))
            processes.start(name, sys.executable, "-m", *command.split())
        processes.wait_until(lambda: get("/readyz")[0] == 200, "web")
        processes.wait_until(lambda: all(json.loads(get("/readyz")[1]).values()), "scheduler")
        assert json.loads(get("/readyz")[1]).keys() >= {"database", "storage", "broker", "scheduler"}
        assert (get("/")[0], get("/", **{"X-Forwarded-Proto": "https"})[0]) == (301, 200)

        live_world.data_set()
        clear_session(live_world.secretariat, StoredSession.objects.get())
        processes.wait_until(Clearing.objects.exclude(file_name="").exists, "worker")

        assert get("/metrics")[0] == get("/metrics", Authorization="Bearer other")[0] == 404
        families = text_string_to_metric_families(get("/metrics", Authorization="Bearer scraper")[1])
        assert {family.name: family.samples[0].value for family in families}["changegate_broker_up"] == 1
    assert list(tmp_path.glob("*/files")) == []
    lines = [json.loads(line) for line in (tmp_path / "web.log").read_text().splitlines() if line.startswith("{")]
    assert ("WARNING", "Not Found: /metrics") in [(line["levelname"], line["message"]) for line in lines]


@pytest.mark.parametrize(("down", "status"), [("broker", 200), ("storage", 503)])
def test_the_site_is_ready_without_its_broker_but_not_without_its_files(live_world, monkeypatch, down, status):
    def refuse():
        raise ConnectionRefusedError

    monkeypatch.setitem(health.CHECKS, down, refuse)
    answer = live_world.client().get("/readyz")
    assert (answer.status_code, answer.json()[down]) == (status, False)
