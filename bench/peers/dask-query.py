# python3 dask-query.py <csv> <output> <threads> <query as JSON>: a group-by whose aggregates are each a sum or a mean.
import json
import re
import sys

import dask.dataframe as dd

path, output, threads, query = sys.argv[1:]
query = json.loads(query)
how = {name: re.match(r"\w+", forms[0])[0] for name, forms in query["agg"].items()}
frame = dd.read_csv(path, usecols=query["by"] + list(how))
frame.groupby(query["by"]).agg(how).compute(num_workers=int(threads)).to_csv(output)
