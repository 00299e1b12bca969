"""Connects to a cluster of the user's, and checks that it runs the same code as we do."""

import json
import logging
import re
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from distributed import Client
from distributed.deploy.cluster import Cluster

from mse.errors import UserError
from mse.store.versions import DISTRIBUTION, check_versions, versions


def _address(given: str | Path) -> str:
    """Dask itself would wait for ever for a scheduler file that is not there."""
    if isinstance(given, str) and re.fullmatch(r"\w+://.+|[^/\\]*:\d+", given):
        return given
    try:
        return str(json.loads(Path(given).expanduser().read_bytes())["address"])
    except (OSError, ValueError, KeyError, TypeError):
        raise UserError(
            f'"{given}" is neither an address, such as tcp://host:8786, nor a file that '
            "`dask scheduler --scheduler-file` wrote."
        ) from None


def _connect(given: Any) -> Client:
    if not isinstance(given, str | Path | Cluster):
        raise UserError("`client` must be a dask Client, a cluster, an address or a file's path.")
    target = given if isinstance(given, Cluster) else _address(given)
    try:
        return Client(target, set_as_default=False)
    except (OSError, ValueError) as error:
        raise UserError(
            f"cannot reach a dask scheduler at {target} ({error}). Check the address, and that "
            "the scheduler is running."
        ) from error


def _check(client: Client) -> None:
    """Workers that join later are checked when they get their first task."""
    install = f"Install the same {DISTRIBUTION} and Python there as here."
    try:
        client.run_on_scheduler(versions)
    except Exception as error:
        raise UserError(f"the scheduler cannot run {DISTRIBUTION} ({error}). {install}") from error
    try:
        answers = client.run(versions, on_error="return")
    except ImportError as error:
        raise UserError(f"a worker cannot run {DISTRIBUTION} ({error}). {install}") from error
    for worker, theirs in answers.items():
        if isinstance(theirs, OSError):  # It has just died, as workers may.
            continue
        if isinstance(theirs, Exception):
            raise UserError(f"the worker {worker} cannot run {DISTRIBUTION} ({theirs}). {install}")
        check_versions(versions(), theirs, worker)


@contextmanager
def connected(given: Any) -> Iterator[Client]:
    """A client for an address, a scheduler file or a cluster. The user's own client stays open."""
    with ExitStack() as exits:
        client = given
        if not isinstance(given, Client):
            log = logging.getLogger("distributed.client")  # It shows tracebacks of what we report.
            exits.callback(log.setLevel, log.level)
            log.setLevel(logging.CRITICAL)
            client = exits.enter_context(_connect(given))
        if client.status != "running":
            raise UserError("the dask client is closed. Connect a new one.")
        _check(client)
        yield client
