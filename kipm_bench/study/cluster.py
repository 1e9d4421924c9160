"""Run specs on a dask.distributed cluster. Problems travel with their runs, so no file system need be shared."""

import logging
import pickle
from collections.abc import Generator, Sequence
from itertools import islice

from kipm_bench.base.errors import InputError
from kipm_bench.config.grid import RunSpec, algorithm_digest
from kipm_bench.results.records import Record
from kipm_bench.study.execute import execute, failure_record

_CONNECT_SECONDS = 15
_AHEAD = 4  # runs in flight for each thread of the cluster
_LEAST_IN_FLIGHT = 64


def _remote(payload: bytes, algorithm: str) -> Record:
    from threadpoolctl import threadpool_limits

    spec = pickle.loads(payload)
    if algorithm_digest(spec.settings.method) != algorithm:
        raise RuntimeError("it has another version of kipm-bench or of the solver")
    with threadpool_limits(1):
        return execute(spec)[0]


def run_on_cluster(specs: Sequence[RunSpec], address: str) -> Generator[Record, None, None]:
    """The scheduler reruns what a lost worker held. A run that keeps killing workers gets a record that says so."""
    try:
        import distributed
    except ImportError:
        raise InputError("--scheduler needs Dask; get it with `pip install 'dask[distributed]'`") from None
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers here ({error})", address) from None
    with client:
        threads = sum(client.nthreads().values())
        if not threads:
            logging.getLogger("kipm_bench").warning("The scheduler has no workers yet; waiting for them.")
        waiting, running, finished = iter(specs), {}, distributed.as_completed(loop=client.loop)

        def submit(count: int) -> None:
            for spec in islice(waiting, count):
                future = client.submit(_remote, pickle.dumps(spec), algorithm_digest(spec.settings.method), pure=False)
                running[future.key] = spec
                finished.add(future)

        submit(max(_LEAST_IN_FLIGHT, _AHEAD * threads))
        for future in finished:
            spec = running.pop(future.key)
            try:
                record = future.result()
            except Exception as error:
                if future.cancelled() or client.status != "running":
                    raise InputError("the scheduler was lost; run the command again to continue", address) from None
                record = failure_record(spec, f"the Dask worker failed: {type(error).__name__}: {error}")
            submit(1)
            yield record
