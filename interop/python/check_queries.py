"""tbx find gives the hits of h5RDMtoolbox's FileDB, by scan and by catalog, on seeded filters that avoid its listed bugs."""

import json
import random
import subprocess
import sys

import h5py
import numpy as np
from h5rdmtoolbox.database import FileDB

tbx, scratch = sys.argv[1:]
rng, path = random.Random(1), f"{scratch}/run.h5"
units, names = ["m/s", "Pa", "K"], ["vel", "vel_x", "p", "probe1"]
with h5py.File(path, "w") as f:
    for group in [f, f.create_group("a"), f.create_group("a/b"), f.create_group("c")]:
        group.attrs["n"] = rng.randint(0, 4)
        for name in names:
            shape = rng.choice([(), (), (3,), (2, 3)])
            storage = rng.choice([{}, {"compression": "gzip", "shuffle": True}, {"compression": "lzf", "fillvalue": 2}]) if shape else {}
            d = group.create_dataset(name, data=np.full(shape, rng.randint(0, 4), rng.choice(["f4", "f8", "i2"])), **storage)
            for attr, value in {"units": rng.choice(units), "n": rng.randint(0, 4), "gain": rng.randint(0, 8) / 2}.items():
                if rng.random() < 0.7:
                    d.attrs[attr] = value
subprocess.run([tbx, "index", path, "--db", f"{scratch}/c.db"], check=True, capture_output=True)


def condition():
    op, x = rng.choice(["$eq", "$gt", "$gte", "$lt", "$lte"]), rng.randint(1, 4)
    return rng.choice(
        [
            {"units": rng.choice(units)},
            {"units": {"$regex": rng.choice(["^m", "[PK]", "(?i)pa"])}},
            {"units": {"$in": rng.sample(units, 2)}},
            {rng.choice(["n", "gain"]): {op: x}},
            {"gain": {"$exists": True}},
            {"$name": rng.choice(["/a/vel", {"$regex": "b/"}, {"$basename": "p"}])},
            {"$basename": rng.choice([*names, "vel.*", "b/p"])},
            {"$shape": rng.choice([(), (3,), (2, 3)])},
            {rng.choice(["$ndim", "$size"]): {op: x}},
            {"$dtype": rng.choice(["f4", "float64", "<i2"])},
            {"$compression": rng.choice(["gzip", "lzf", {"$exists": True}])},
            rng.choice([{"$shuffle": True}, {"$compression_opts": 4}, {"$fillvalue": 2}, {"$chunks": (3,)}, {"$maxshape": (2, 3)}]),
            {op: x},
            {op: {"$mean": x}},
        ]
    )


total = 0
for _ in range(150):
    flt = {key: value for _ in range(rng.randint(1, 2)) for key, value in condition().items()}
    kind = "dataset" if any(key in flt for key in ["$eq", "$gt", "$gte", "$lt", "$lte"]) else rng.choice([None, None, "dataset", "group"])
    want = sorted(hit.name for hit in FileDB(path).find(dict(flt), objfilter=kind))
    for source in [[path], ["--db", f"{scratch}/c.db"]]:
        args = [tbx, "find", json.dumps(flt), *source, *(["--kind", kind] if kind else [])]
        got = sorted(line[len(path) + 1 :] for line in subprocess.run(args, check=True, capture_output=True, text=True).stdout.splitlines())
        assert got == want, (args, got, want)
    total += len(want)
assert total > 100
print(total, "hits")
