# python3 dask-bags.py <job> <runs> <workers> <lines.txt> <orders.jsonl>: the bag jobs of jobs/collections.js.
# It tries threads and a warm pool of processes once each, and times the faster.
import json
import multiprocessing
import operator
import sys
import time
from concurrent.futures import ProcessPoolExecutor

import dask.bag as db

job, runs, workers, lines, orders = sys.argv[1], int(sys.argv[2]), int(sys.argv[3]), *sys.argv[4:]


def text(path):
    return db.read_text(path, blocksize="8MiB")


def greatest(pairs, how):
    return [n for _, n in pairs.topk(10, key=1).compute(**how)]


def totals(rows, key):
    return rows.foldby(key, lambda total, row: total + row["amount"], 0, operator.add, 0)


JOBS = {
    "words": lambda how: greatest(text(lines).map(str.split).flatten().frequencies(), how),
    "json": lambda how: greatest(totals(text(orders).map(json.loads).filter(lambda row: row["paid"]), "user"), how),
    "numbers": lambda how: db.range(2_000_000, 8).map(lambda n: n * 3).filter(lambda n: n % 2 == 0).sum().compute(**how),
    "distinct": lambda how: text(lines).map(lambda line: line[:6]).distinct().count().compute(**how),
    # Its lines keep their ends.
    "longest": lambda how: [len(line) - 1 for line in text(lines).topk(10, key=len).compute(**how)],
    "records": lambda how: greatest(totals(records, "group"), how),
}


def timed(how):
    start = time.perf_counter()
    answer = JOBS[job](how)
    return time.perf_counter() - start, answer


with ProcessPoolExecutor(workers, multiprocessing.get_context("fork")) as pool:
    ways = [{"scheduler": "threads", "num_workers": workers}, {"scheduler": "processes", "pool": pool, "chunksize": 1}]
    db.range(100, 8).sum().compute(**ways[1])
    if job == "records":
        records = db.from_sequence(({"id": i, "group": f"g{i % 997}", "amount": i % 1009} for i in range(250_000)), npartitions=8)
    best = min(ways, key=lambda how: timed(how)[0])
    seconds, answers = zip(*(timed(best) for _ in range(runs)))
print(json.dumps({"seconds": seconds, "answer": answers[0], "scheduler": best["scheduler"]}))
