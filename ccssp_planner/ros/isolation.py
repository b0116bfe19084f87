"""Keeps the demo, the tests and the benchmarks away from any stack that runs beside them."""

import os
import socket
import uuid
from contextlib import suppress
from pathlib import Path

from ccssp_planner.errors import InputError

# ROS advises 0 to 101. These are the only others whose ports Linux does not hand out at random.
DOMAINS = range(215, 232)
FIRST_PORT, PORTS_A_DOMAIN = 7400, 250  # as RTPS lays them out
# Each of these can make DDS look for peers elsewhere, whatever its range of discovery.
LEADING_OUT = (
    "CYCLONEDDS_URI",
    "FASTDDS_DEFAULT_PROFILES_FILE",
    "FASTRTPS_DEFAULT_PROFILES_FILE",
    "ROS_DISCOVERY_SERVER",
    "ROS_STATIC_PEERS",
    "ROS_SUPER_CLIENT",
)

_claims: list[socket.socket] = []


def isolate() -> None:
    """Keep our DDS traffic, and our children's, on this machine and in a domain that is unused."""
    os.environ["ROS_DOMAIN_ID"] = str(_claim_domain())
    os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
    for name in LEADING_OUT:
        os.environ.pop(name, None)
    if os.environ.get("ROS_DISTRO") == "humble":
        os.environ["ROS_LOCALHOST_ONLY"] = "1"


def private_topics() -> list[str]:
    """ROS arguments that share no topic even with a stack that joins the domain later."""
    rules = [f"__ns:=/ccssp_{uuid.uuid4().hex[:8]}"]
    rules += [f"/{topic}:={topic}" for topic in ("clock", "diagnostics", "tf", "tf_static")]
    return [word for rule in rules for word in ("-r", rule)]


def _claim_domain() -> int:
    """Holding a domain's last port, which DDS would reach last, shows others that it is taken."""
    taken = {(port - FIRST_PORT) // PORTS_A_DOMAIN for port in _open_ports()}
    for domain in DOMAINS:
        if domain in taken or str(domain) == os.environ.get("ROS_DOMAIN_ID"):
            continue
        claim = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        try:
            claim.bind(("127.0.0.1", FIRST_PORT + PORTS_A_DOMAIN * (domain + 1) - 1))
        except OSError:  # another process was quicker
            claim.close()
            continue
        while _claims:
            _claims.pop().close()
        _claims.append(claim)
        return domain
    raise InputError(f"every DDS domain from {DOMAINS[0]} to {DOMAINS[-1]} is in use")


def _open_ports() -> set[int]:
    """This machine's UDP ports, from Linux's own tables."""
    ports = set()
    for table in ("udp", "udp6"):
        with suppress(OSError):
            for row in Path("/proc/net", table).read_text().splitlines()[1:]:
                ports.add(int(row.split()[1].rpartition(":")[2], 16))
    return ports
