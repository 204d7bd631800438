# python3 dask-tasks.py <count> <threads>: independent empty tasks on Dask's threaded scheduler, from a ready-made graph.
import sys

import dask.threaded

count, threads = map(int, sys.argv[1:])


def nothing(i):
    return i


graph = {f"t{i}": (nothing, i) for i in range(count)}
assert dask.threaded.get(graph, list(graph), num_workers=threads)[-1] == count - 1
