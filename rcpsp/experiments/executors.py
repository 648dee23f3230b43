"""Where runs happen: on this machine, or on a Dask cluster. Both yield each run as soon as it is finished."""

import logging
from collections.abc import Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from itertools import islice

from rcpsp.experiments import worker
from rcpsp.experiments.task import Run, Task, failed, perform
from rcpsp.model.errors import RcpspError
from rcpsp.system.interrupts import WAKE_SECONDS, uninterrupted
from rcpsp.system.parallel import wind_down

_CONNECT_SECONDS = 20
_QUEUED_PER_THREAD = 4


def performed(tasks: Sequence[Task], jobs: int, scheduler: str | None) -> Generator[Run, None, None]:
    """Yield the runs. A user's function runs in this process, one call at a time: it may not survive pickling."""
    yield from (perform(task) for task in tasks if callable(task.solver))
    if others := [task for task in tasks if not callable(task.solver)]:
        yield from on_dask(others, scheduler) if scheduler else locally(others, jobs)


def locally(tasks: Sequence[Task], jobs: int) -> Generator[Run, None, None]:
    """Yield the runs of local workers. A run starts only when the one before it has been stored."""
    waiting, running = iter(tasks), set[Future[Run]]()
    with ThreadPoolExecutor(jobs) as pool:
        try:
            while True:
                for task in islice(waiting, jobs - len(running)):
                    with uninterrupted():
                        running.add(pool.submit(worker.run_isolated, task))
                if not running:
                    return
                finished, running = wait(running, timeout=WAKE_SECONDS, return_when=FIRST_COMPLETED)
                yield from (future.result() for future in finished)
        finally:
            wind_down(running, worker.dismiss_all)


def on_dask(tasks: Sequence[Task], address: str) -> Generator[Run, None, None]:
    """Yield the runs of Dask's workers, which need share no file system. Dask repeats those of one that dies."""
    try:
        import distributed
    except ImportError:
        raise RcpspError("--scheduler needs Dask. Install the extra: pip install '.[cluster]'.") from None
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise RcpspError(f"no Dask scheduler answers at {address} ({error}). Check the address.") from None
    with client:
        waiting, submitted = iter(tasks), dict[object, Task]()
        completed = distributed.as_completed(loop=client.loop)

        def top_up() -> None:
            room = _QUEUED_PER_THREAD * max(sum(client.nthreads().values()), 4) - len(submitted)
            for task in islice(waiting, max(room, 0)):
                future = client.submit(worker.run_isolated, task, pure=False)
                submitted[future] = task
                completed.add(future)

        try:
            if not client.nthreads():
                logging.getLogger("rcpsp").info("The scheduler has no workers yet; waiting for them.")
            top_up()
            for future in completed:
                try:
                    run = future.result()
                except distributed.KilledWorker:
                    run = failed(submitted[future], "crash", "every worker that took it died", 0.0)
                del submitted[future]
                yield run
                top_up()
        except Exception as error:  # Dask's own errors have no common base
            cause = f"the cluster failed ({type(error).__name__}: {error})"
            raise RcpspError(
                f"{cause}. Check that its workers have this rcpsp, then run the same command to resume."
            ) from None
