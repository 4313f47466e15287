"""Hosts on one machine: a network namespace for the services, joined by a veth pair to one for each worker.

Nothing is added to the machine's own network, and no host has a route to it.
"""

import os
import subprocess
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass

SERVICES_ADDRESS = "10.77.0.1"
NOBODY = "02:00:00:00:00:01"  # the hardware address of no host


@dataclass(frozen=True)
class Host:
    namespace: str
    address: str

    @property
    def prefix(self) -> tuple[str, ...]:
        return ("ip", "netns", "exec", self.namespace)

    def ip(self, command: str) -> None:
        subprocess.run(["ip", "-netns", self.namespace, *command.split()], check=True)


@dataclass(frozen=True)
class Link:
    """Both of its ends have the same name."""

    name: str
    services: Host
    worker: Host

    @property
    def ends(self) -> tuple[tuple[Host, Host], ...]:
        return (self.services, self.worker), (self.worker, self.services)

    def lay(self) -> None:
        self.services.ip(f"link add {self.name} type veth peer name {self.name} netns {self.worker.namespace}")
        for near, far in self.ends:
            near.ip(f"address add {near.address} peer {far.address} dev {self.name}")
            near.ip(f"link set {self.name} up")

    @contextmanager
    def cut(self) -> Iterator[None]:
        """Packets vanish both ways, and neither end is told, as when a switch between them fails."""
        for near, far in self.ends:
            near.ip(f"neighbour replace {far.address} lladdr {NOBODY} dev {self.name}")
        try:
            yield
        finally:
            for near, far in self.ends:
                near.ip(f"neighbour delete {far.address} dev {self.name}")


@contextmanager
def network(workers: int) -> Iterator[list[Link]]:
    with ExitStack() as made:
        services = made.enter_context(_host("services", SERVICES_ADDRESS))
        hosts = [made.enter_context(_host(f"worker{n}", f"10.77.1.{n}")) for n in range(1, workers + 1)]
        links = [Link(f"link{number}", services, host) for number, host in enumerate(hosts, 1)]
        for link in links:
            link.lay()
        yield links


@contextmanager
def _host(name: str, address: str) -> Iterator[Host]:
    host = Host(f"changegate-{os.getpid()}-{name}", address)
    subprocess.run(["ip", "netns", "add", host.namespace], check=True)
    try:
        host.ip("link set lo up")
        yield host
    finally:
        subprocess.run(["ip", "netns", "delete", host.namespace], check=True)
