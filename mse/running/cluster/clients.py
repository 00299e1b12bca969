"""Dask clients: of a new cluster on this machine, or of the user's if it runs the same code."""

import json
import logging
import re
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import dask
from distributed import Client, LocalCluster, Security
from distributed.deploy.cluster import Cluster

from mse.errors import UserError
from mse.running.cluster import waiting
from mse.running.cluster.processes import WorkerProcesses
from mse.running.progress import Progress
from mse.store.versions import DISTRIBUTION, check_versions, versions

LOOPBACK = "127.0.0.1"
_SECONDS_TO_IMPORT = 1.5
_TLS_SETTINGS = (
    "Set DASK_DISTRIBUTED__COMM__TLS__CA_FILE, DASK_DISTRIBUTED__COMM__TLS__CLIENT__CERT and "
    "DASK_DISTRIBUTED__COMM__TLS__CLIENT__KEY to the files of the cluster's certificate authority, "
    "your certificate and its key"
)
UNMONITORED = {
    "distributed.admin.system-monitor.gil.enabled": False,
    "distributed.admin.system-monitor.interval": "10s",
    "distributed.admin.tick.interval": "1s",
    "distributed.worker.profile.enabled": False,
    "distributed.scheduler.http.routes": [],
    "distributed.worker.http.routes": [],
}
"""Dask's settings for no monitoring, which would take time from the model."""


@contextmanager
def local_cluster(processes: WorkerProcesses, progress: Progress) -> Iterator[Client]:
    """A client of a new cluster on loopback. Each process joins once it has imported the model.

    If by then this process is compiling the model's loops, they are held back until it has finished
    a batch, so that they load its machine code instead of each making their own.
    """
    if dask.config.get("distributed.comm.require-encryption", False):
        raise OSError("dask's settings require encryption, which local workers do not use")
    with ExitStack() as exits:
        scratch = exits.enter_context(TemporaryDirectory(prefix="mse-", ignore_cleanup_errors=True))
        exits.enter_context(dask.config.set(UNMONITORED))
        cluster = LocalCluster(
            n_workers=0,
            host=LOOPBACK,
            protocol="tcp://",
            scheduler_port=0,
            dashboard_address=f"{LOOPBACK}:0",
            scheduler_kwargs={"dashboard": False, "local_directory": scratch},
            silence_logs=logging.CRITICAL,
        )
        exits.enter_context(cluster)
        client = exits.enter_context(Client(cluster, set_as_default=False, direct_to_workers=True))
        exits.enter_context(processes)  # They stop first, or the scheduler would wait for them.
        closing = threading.Event()
        exits.callback(closing.set)

        def connect() -> None:
            progress.advanced.wait(processes.started_at + _SECONDS_TO_IMPORT - time.monotonic())
            while progress.compiling and not progress.advanced.is_set():
                if closing.wait(0.1):
                    return
            processes.connect(cluster.scheduler_address, scratch)

        threading.Thread(target=connect, daemon=True).start()
        yield client


def _address(given: str | Path) -> str:
    """A scheduler's address. Its file is read here, as dask waits for ever for a missing one."""
    if isinstance(given, str) and re.fullmatch(r"\w+://.+|[^/\\]*:\d+", given):
        return given
    try:
        return str(json.loads(Path(given).expanduser().read_bytes())["address"])
    except (OSError, ValueError, KeyError, TypeError):
        raise UserError(
            f'"{given}" is neither an address, such as tcp://host:8786, nor a file that '
            "`dask scheduler --scheduler-file` wrote."
        ) from None


def _check_tls_settings(address: str) -> None:
    """Refuse settings that cannot work, for which dask's own errors name no remedy."""
    try:
        security = Security()
        settings = security.get_connection_args("client")
    except (OSError, ValueError) as error:
        raise UserError(f"the files for TLS cannot be read ({error}). {_TLS_SETTINGS}.") from error
    if address.startswith("tls://"):
        if settings["ssl_context"] is None:
            raise UserError(f"the scheduler at {address} needs TLS. {_TLS_SETTINGS}.")
    elif security.require_encryption and address.startswith("tcp://"):
        raise UserError(f"dask's settings require encryption, so {address} must start with tls://.")


def _connect(given: Any, progress: Progress) -> Client:
    if not isinstance(given, str | Path | Cluster):
        raise UserError("`client` must be a dask Client, a cluster, an address or a file's path.")
    target: Cluster | str
    if isinstance(given, Cluster):
        target, address = given, given.scheduler_address
    else:
        target = address = _address(given)
        _check_tls_settings(address)
    try:
        with progress.explaining(lambda: f"Waiting for a scheduler to answer at {address}."):
            return Client(target, set_as_default=False)
    except (OSError, ValueError, RuntimeError, TypeError) as error:
        tls = "If it uses TLS, the address starts with tls://"
        if address.startswith("tls://"):
            tls = f"It may also have refused your certificate. {_TLS_SETTINGS}"
        raise UserError(
            f"cannot reach a dask scheduler at {address} ({error}). Check the address, and that "
            f"the scheduler is running. {tls}."
        ) from error


def _check_cluster(client: Client) -> None:
    """Check the cluster's versions. Workers that are late or silent are checked at a task."""
    install = f"Install the same {DISTRIBUTION} and Python there as here."
    try:
        client.run_on_scheduler(versions)
    except OSError as error:
        raise UserError(f"the connection to the cluster was lost ({error}).") from error
    except Exception as error:
        raise UserError(f"the scheduler cannot run {DISTRIBUTION} ({error}). {install}") from error
    asked = waiting.in_background(lambda: client.run(versions, on_error="return"))
    try:
        answers = asked.result() if waiting.arrives(asked, waiting.SECONDS_TO_ANSWER) else {}
    except ImportError as error:
        raise UserError(f"a worker cannot run {DISTRIBUTION} ({error}). {install}") from error
    for worker, theirs in answers.items():
        if isinstance(theirs, OSError):  # It has just died, as workers may.
            continue
        if isinstance(theirs, Exception):
            raise UserError(f"the worker {worker} cannot run {DISTRIBUTION} ({theirs}). {install}")
        check_versions(versions(), theirs, worker)


@contextmanager
def connected(given: Any, progress: Progress) -> Iterator[Client]:
    """A client for an address, a scheduler file or a cluster. The user's own client stays open."""
    with ExitStack() as exits:
        client = given
        if not isinstance(given, Client):
            log = logging.getLogger("distributed.client")  # It shows tracebacks of what we report.
            exits.callback(log.setLevel, log.level)
            log.setLevel(logging.CRITICAL)
            client = exits.enter_context(_connect(given, progress))
        if client.status != "running":
            raise UserError("the dask client is closed. Connect a new one.")
        with progress.explaining(lambda: waiting.cause_of_delay(client)):
            _check_cluster(client)
        yield client
