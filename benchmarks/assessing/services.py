"""PostgreSQL, Redis and SeaweedFS's S3 server, started for one benchmark on its own host."""

import json
import re
import secrets
import shutil
import subprocess
from pathlib import Path

from benchmarks.assessing.network import Host, Link
from changegate.demo.processes import Processes

BUCKET = "files"
OWNER = "postgres"  # the system's account, since PostgreSQL will not run as root


def start(processes: Processes, host: Host, folder: Path, weed: Path) -> dict[str, str]:
    """Returns the settings that lead to them, once the database answers."""
    processes.start(
        "redis", *host.prefix, "redis-server", "--bind", host.address, "--protected-mode", "no", "--save", ""
    )
    settings = _storage(processes, host, folder / "storage", weed)
    return settings | {
        "REDIS_URL": f"redis://{host.address}:6379/0",
        "DATABASE_URL": _database(processes, host, folder / "database"),
    }


def asks_for_work(link: Link) -> bool:
    """Whether the broker has just heard its worker ask."""
    command = [*link.services.prefix, "redis-cli", "-h", link.services.address, "client", "list"]
    clients = subprocess.check_output(command, text=True)
    return bool(re.search(rf" addr={re.escape(link.worker.address)}:.* idle=[01] .* cmd=brpop", clients))


def _database(processes: Processes, host: Host, data: Path) -> str:
    programs = Path(subprocess.check_output(["pg_config", "--bindir"], text=True).strip())
    as_owner = ("setpriv", f"--reuid={OWNER}", f"--regid={OWNER}", "--clear-groups", "--pdeathsig=keep")
    data.parent.chmod(0o711)
    data.mkdir()
    shutil.chown(data, OWNER)
    subprocess.check_output(
        [*as_owner, programs / "initdb", "--auth=trust", "--no-sync", "--encoding=UTF8", data], cwd=data
    )
    (data / "pg_hba.conf").write_text("host all all 10.77.0.0/16 trust\n")
    processes.start(
        "database", *host.prefix, *as_owner, programs / "postgres", "-D", data, "-h", host.address, "-k", ""
    )
    ready = [*host.prefix, programs / "pg_isready", "--quiet", "--host", host.address, "--username", OWNER]
    processes.wait_until(lambda: not subprocess.call(ready), "database")
    return f"postgres://{OWNER}@{host.address}/postgres"


def _storage(processes: Processes, host: Host, data: Path, weed: Path) -> dict[str, str]:
    key, secret = "benchmark", secrets.token_hex(16)
    identity = {"name": key, "credentials": [{"accessKey": key, "secretKey": secret}], "actions": ["Admin"]}
    data.mkdir()
    (data / "s3.json").write_text(json.dumps({"identities": [identity]}))
    options = {
        "dir": data,
        "ip": host.address,
        "master.telemetry": "false",
        "master.volumeSizeLimitMB": 256,
        "volume.max": 30,
        "volume.preStopSeconds": 0,
        "filer.localSocket": data / "filer.sock",
        "s3": "true",
        "s3.config": data / "s3.json",
        "s3.localSocket": data / "s3.sock",
    }
    processes.start("storage", *host.prefix, weed, "server", *(f"-{name}={value}" for name, value in options.items()))
    return {
        "CHANGEGATE_S3_BUCKET": BUCKET,
        "AWS_ENDPOINT_URL": f"http://{host.address}:8333",
        "AWS_ACCESS_KEY_ID": key,
        "AWS_SECRET_ACCESS_KEY": secret,
        "AWS_DEFAULT_REGION": "us-east-1",
        "AWS_EC2_METADATA_DISABLED": "true",
    }
