"""The limit on BLAS threads."""

from contextlib import AbstractContextManager, nullcontext

from threadpoolctl import threadpool_limits

from lcplab import require


def limited_threads(threads: int | None) -> AbstractContextManager[object]:
    if threads is None:
        return nullcontext()
    return threadpool_limits(require.integer("threads", threads, at_least=1))
