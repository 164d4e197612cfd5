"""Write three files into a folder, and have h5RDMtoolbox insert them into a collection."""

import sys
from pathlib import Path
from typing import Any

import h5py
import h5rdmtoolbox as h5tbx
import numpy as np
import pymongo
from h5rdmtoolbox.database.mongo import MongoDB


class Collection(pymongo.collection.Collection):
    """Flattens the field slice, because FerretDB stores no list of lists."""

    def insert_many(self, documents: Any, *args: Any, **options: Any) -> Any:
        for d in documents:
            if "slice" in d:
                d["slice"] = [n for axis in d["slice"] for n in axis]
        return super().insert_many(documents, *args, **options)


uri, database, collection, folder = sys.argv[1:]
client: pymongo.MongoClient[Any] = pymongo.MongoClient(uri)
with client:
    db = MongoDB(Collection(client[database], collection))
    for name, run in [("c.h5", 2), ("a.h5", 1)]:
        with h5py.File(Path(folder, name), "w") as f:
            f.attrs["run"] = run
            time = f.create_dataset("flow/time", data=[0.0, 0.5, 1.0])
            p = f.create_dataset("flow/p", data=np.arange(6, dtype="f4").reshape(3, 2))
            p.attrs.update(units="Pa", gain=1.0 * run, limits=[0, 10])
            f.create_dataset("flow-rate", data=1.5).attrs["name"] = "probe"
            f.create_dataset("pipe", data=[1, 2]).attrs["shape"] = "round"
            db.insert_group(f, recursive=True, update=run == 1)
            if run == 2:
                db.insert_dataset(p, axis=0, dims=[time], update=False)
    with h5tbx.File(Path(folder, "tree.h5"), "w") as f:
        f.create_dataset("rig/p", data=[1.0, 2.0], attrs={"units": "Pa", "gain": 3.0})
        f.create_group("rig/valve", attrs={"name": "probe"})
        db.insert_group(f, recursive=False, flatten_tree=False)
        db.insert_group(f["rig"], recursive=True, flatten_tree=False)
    client[database][collection].insert_one({"filename": "an attribute's value", "file_creation_time": 0, "hdfobj": "group"})
