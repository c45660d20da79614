"""Where pieces of work run: on this machine's threads, or on a dask cluster."""

import contextlib
import itertools
import pickle
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from typing import TYPE_CHECKING, Protocol, TypeVar

from distributions.errors import Fault, InputError
from reliability._version import __version__
from reliability.methods.problem import AnalysisError

if TYPE_CHECKING:
    import distributed

_Label = TypeVar("_Label")
_Answer = TypeVar("_Answer")

# So many tasks are under way for each thread, so that none is idle. A cluster needs more, for its delays.
_TASKS_FOR_A_THREAD, _TASKS_FOR_A_REMOTE_THREAD, _FEWEST_REMOTE_TASKS = 2, 4, 8
# In seconds.
_WAIT_FOR_SCHEDULER, _WAIT_FOR_WORKERS = 10, 30


class Runner(Protocol):
    def __call__(self, tasks: Iterable[tuple[_Label, Callable[[], _Answer]]]) -> Iterator[tuple[_Label, _Answer]]:
        """Each task's label with its answer, in the order of finishing."""


class _OnThreads:
    def __init__(self, threads: int) -> None:
        self._threads = threads

    def __call__(self, tasks: Iterable[tuple[_Label, Callable[[], _Answer]]]) -> Iterator[tuple[_Label, _Answer]]:
        waiting = iter(tasks)
        pool = ThreadPoolExecutor(self._threads)
        running: dict[Future[_Answer], _Label] = {}
        try:
            while True:
                for label, work in itertools.islice(waiting, _TASKS_FOR_A_THREAD * self._threads - len(running)):
                    running[pool.submit(work)] = label
                if not running:
                    return
                for future in wait(running, return_when=FIRST_COMPLETED).done:
                    yield running.pop(future), future.result()
        finally:
            pool.shutdown(wait=False, cancel_futures=True)


def _remotely(version: str, packed: bytes) -> object:
    if version != __version__:
        raise AnalysisError(f"A worker has release {__version__} of ship-reliability, and this machine {version}.")
    return pickle.loads(packed)()


class _OnCluster:
    """Each task carries its model and data. The scheduler runs a lost worker's tasks again elsewhere."""

    def __init__(self, client: "distributed.Client") -> None:
        self._client = client

    def __call__(self, tasks: Iterable[tuple[_Label, Callable[[], _Answer]]]) -> Iterator[tuple[_Label, _Answer]]:
        import cloudpickle
        from distributed import KilledWorker, as_completed

        client = self._client
        waiting = iter(tasks)
        finished = as_completed()
        running: dict[distributed.Future, _Label] = {}

        def top_up() -> None:
            wanted = max(_TASKS_FOR_A_REMOTE_THREAD * sum(client.nthreads().values()), _FEWEST_REMOTE_TASKS)
            for label, work in itertools.islice(waiting, max(wanted - len(running), 0)):
                future = client.submit(_remotely, __version__, cloudpickle.dumps(work), pure=False)
                running[future] = label
                finished.add(future)

        try:
            top_up()
            for future in finished:
                yield running.pop(future), future.result()
                top_up()
        except (KilledWorker, OSError, ImportError) as error:
            advice = "Finished work is in the checkpoint, if there is one."
            raise AnalysisError(f"The cluster failed: {error}. {advice}") from None
        finally:
            with contextlib.suppress(Exception):
                client.cancel(list(running))


@contextlib.contextmanager
def runner(client: "distributed.Client | str | None", threads: int) -> Iterator[Runner]:
    """`client` is a dask Client, a scheduler's address, or None for this machine."""
    if client is None:
        yield _OnThreads(threads)
        return
    with contextlib.ExitStack() as stack:
        try:
            from distributed import Client

            connected: Client = client
            if isinstance(client, str):
                connected = stack.enter_context(Client(client, timeout=_WAIT_FOR_SCHEDULER, set_as_default=False))
            connected.wait_for_workers(1, timeout=_WAIT_FOR_WORKERS)
        except ImportError:
            raise InputError('a cluster needs dask; install it with: pip install "ship-reliability[cluster]"') from None
        except (OSError, ValueError, AttributeError) as error:
            raise InputError([Fault("scheduler", f"no workers could be reached: {error}")]) from None
        yield _OnCluster(connected)
