"""Independent work on processes or on a Dask cluster, with the same results as a serial run."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, TypeVar

from eosfit.errors import InputError

Item = TypeVar("Item")
Result = TypeVar("Result")


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """The matrices here are too small to gain from threads, and a fixed order of summation makes runs repeatable."""
    import scipy.linalg  # noqa: F401  (SciPy's own BLAS must be loaded to be limited)
    from threadpoolctl import threadpool_limits

    with threadpool_limits(limits=1):
        yield


def _run(function: Callable[[Item], Result], item: Item) -> Result:
    with one_blas_thread():
        return function(item)


@dataclass(frozen=True)
class Workers:
    """``jobs`` processes on this machine, or the workers of the Dask scheduler at ``scheduler``."""

    jobs: int = 1
    scheduler: str | None = None

    def __post_init__(self) -> None:
        if self.jobs < 1:
            raise InputError(f"{self.jobs} is no number of processes", "--jobs", "Give 1 or more.")

    def map(self, function: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
        """The results in the order of the items. ``function`` must draw random numbers from its item alone."""
        tasks = list(items)
        if not tasks or (self.scheduler is None and min(self.jobs, len(tasks)) == 1):
            return [_run(function, item) for item in tasks]
        from joblib import Parallel, delayed, parallel_config

        calls = (delayed(_run)(function, item) for item in tasks)
        if self.scheduler is None:
            with parallel_config("loky", inner_max_num_threads=1):
                return list(Parallel(min(self.jobs, len(tasks)), batch_size=1)(calls))
        with self._client() as client, parallel_config("dask", client=client):
            try:
                return list(Parallel(-1, batch_size=1)(calls))
            except TimeoutError:
                mend = f"Start some with 'dask worker {self.scheduler}'."
                raise InputError("the Dask scheduler has no workers", "--scheduler", mend) from None

    def _client(self) -> Any:
        try:
            from distributed import Client
        except ImportError:
            raise InputError(
                "Dask is not installed", "--scheduler", "Install eosfit with its extra 'cluster'."
            ) from None
        try:
            return Client(self.scheduler, timeout=10)
        except (OSError, ValueError):
            mend = "Start one with 'dask scheduler' and give the address that it prints."
            raise InputError(f"no Dask scheduler answers at {self.scheduler}", "--scheduler", mend) from None
