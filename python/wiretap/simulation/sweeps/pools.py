"""Where batches run: on this machine's threads, or on a Dask cluster."""

import logging
import pickle
import re
import time
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import closing, contextmanager
from functools import lru_cache
from typing import Any, NamedTuple

from ... import __version__
from ...channels import Channel
from ...core.arrays import Array
from ...core.errors import InputError, log, require
from ...core.workers import Workers, batch_rng, core_count
from ...formats import records
from ...schemes import WiretapCode
from ..trials import wrong_bits

CONNECT_SECONDS = 10.0

_RECOUNT_SECONDS = 2.0
_ADDRESS = re.compile(r"(?:(?:tcp|tls)://)?(?:[\w.-]+|\[[\w:.%]+\]):(\d{1,5})", re.ASCII)


class Batch(NamedTuple):
    """With the code, all that a batch's outcome depends on. Eve's channel is the last."""

    channels: tuple[Channel, ...]
    frames: int
    seed: int
    number: int


def _run(code: WiretapCode, batch: Batch) -> Array:
    *bobs, eve = batch.channels
    return wrong_bits(code, bobs, eve, batch.frames, batch_rng(batch.seed, batch.number))


class Threads:
    def __init__(self, code: WiretapCode) -> None:
        self._code, self._workers = code, Workers(core_count())

    def width(self) -> int:
        """How many batches to have under way."""
        return core_count() + 2

    def submit(self, batch: Batch) -> Any:
        return self._workers.submit(_run, self._code, batch)

    def close(self) -> None:
        self._workers.close()


@lru_cache(maxsize=2)
def _unpack(packed: bytes) -> WiretapCode:
    version, record = pickle.loads(packed)
    require(version == __version__, f"a worker has gr-wiretap {__version__}, not {version}")
    code: WiretapCode = records.from_record(record, WiretapCode, lambda array: array)
    return code


def _run_packed(packed: bytes, batch: bytes) -> Array:
    return _run(_unpack(packed), pickle.loads(batch))


class Cluster:
    """Dask runs a lost worker's batches again, and they come out the same."""

    def __init__(self, code: WiretapCode, client: Any) -> None:
        self._client, self._threads, self._counted = client, -1, -_RECOUNT_SECONDS
        # A record, since kernels do not pickle. A task, since scattered data dies with its worker.
        record = records.to_record(code, lambda array: array)
        self._code = client.submit(bytes, pickle.dumps((__version__, record)), pure=False)

    def width(self) -> int:
        if time.monotonic() - self._counted >= _RECOUNT_SECONDS:
            threads = sum(self._client.nthreads().values())
            if self._threads and not threads:
                log.warning("the cluster has no workers; waiting for one")
            self._threads, self._counted = threads, time.monotonic()
        return 2 * self._threads + 2

    def submit(self, batch: Batch) -> Any:
        # As bytes, so that Dask does not take the tuples apart.
        return self._client.submit(_run_packed, self._code, pickle.dumps(batch), pure=False)


@contextmanager
def open_pool(code: WiretapCode, scheduler: str | None) -> Iterator[Threads | Cluster]:
    if scheduler is None:
        with closing(Threads(code)) as threads:
            yield threads
        return
    address = _ADDRESS.fullmatch(scheduler) if isinstance(scheduler, str) else None
    require(
        address and 0 < int(address[1]) < 1 << 16,
        f"a scheduler's address is like tcp://HOST:8786, not {scheduler!r:.60}",
    )
    try:
        import distributed
    except ImportError:
        raise InputError("a scheduler needs Dask; run: pip install distributed") from None
    try:
        client = distributed.Client(scheduler, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, RuntimeError, TypeError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {scheduler}: {error}") from None
    # When the scheduler goes, Dask logs tracebacks from a thread of its own, even after closing.
    for part in ("client", "batched", "comm"):
        logging.getLogger(f"distributed.{part}").setLevel(logging.CRITICAL)
    try:
        yield Cluster(code, client)
    except Exception as error:
        known = CancelledError, distributed.KilledWorker, ImportError, RuntimeError, OSError
        # Dask's own OSErrors have no number; one that does is this machine's, such as a full disk.
        local = isinstance(error, InputError) or isinstance(error, OSError) and error.errno
        if client.status == "running" and (local or not isinstance(error, known)):
            raise
        raise InputError(
            f"the cluster at {scheduler} failed; its scheduler and workers must be running, and "
            f"have gr-wiretap ({type(error).__name__}: {str(error):.200})"
        ) from error
    finally:
        client.close()
