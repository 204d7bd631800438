# python3 dask-arrays.py <job> <runs> <threads>: the array jobs of jobs/collections.js, on Dask's threaded scheduler.
import json
import sys
import time

import dask.array as da
import numpy as np

job, runs, threads = sys.argv[1], int(sys.argv[2]), int(sys.argv[3])

JOBS = {
    "transpose": lambda x: (x + x.T).mean(axis=0).sum(),
    "chain": lambda x: ((x * 2 + 1) * x - x / 3 - 1).sum(),
    "center": lambda x: (x - x.mean(axis=0)).std(),
    "mask": lambda x: da.where(x > 0.5, x, 0).sum(axis=1).sum(),
    "exp": lambda x: da.exp(x).mean(),
    "integers": lambda x: ((da.arange(10**8, chunks=10**6) * 3 + 1) % 7).sum(),
    "stored": lambda x: (x * x.T).max(axis=0).sum(),
    "rechunk": lambda x: x.rechunk((200, 5000))[:, ::2].sum(axis=1).max(),
}
STORED = {"stored": "float64", "rechunk": "int32"}

if job in STORED:
    x = da.from_array((np.arange(25_000_000) % 1009).astype(STORED[job]).reshape(5000, 5000), chunks=1000, name=False)
else:
    x = da.random.RandomState(1).random_sample((10_000, 10_000), chunks=1000)

seconds = []
for _ in range(runs + 1):
    start = time.perf_counter()
    answer = float(JOBS[job](x).compute(scheduler="threads", num_workers=threads))
    seconds.append(time.perf_counter() - start)
print(json.dumps({"seconds": seconds[1:], "answer": answer, "scheduler": "threads"}))
