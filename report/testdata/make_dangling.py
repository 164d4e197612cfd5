"""Write a file in which things point nowhere: python make_dangling.py, in this folder."""

import h5py
import numpy as np

with h5py.File("dangling.h5", "w", libver="latest", userblock_size=512) as f:
    for name in "u", "w", "x", "y":
        f[name] = np.arange(2.0)
    for user, scale in ("u", "x"), ("w", "y"):
        f[scale].make_scale(scale)
        f[user].dims[0].attach_scale(f[scale])
    f.attrs["best"] = f["w"].ref
    rows = [(1, f["w"].ref), (2, f["u"].ref), (3, h5py.Reference()), (4, f["x"].ref)]
    f["table"] = np.array(rows, [("id", "i4"), ("target", h5py.ref_dtype)])
    f.create_dataset("raw", (8,), "u1", external=[("raw.bin", 4, h5py.h5f.UNLIMITED)])

    endless = h5py.h5s.create_simple((0,), (h5py.h5s.UNLIMITED,))
    endless.select_hyperslab((0,), (1,), block=(h5py.h5s.UNLIMITED,))
    plist = h5py.h5p.create(h5py.h5p.DATASET_CREATE)
    plist.set_virtual(endless, b"absent.h5", b"v", endless)
    h5py.h5d.create(f.id, b"growing", h5py.h5t.STD_U8LE, endless, plist)
    del f["w"], f["x"]
