"""Make a dataset for each filter, and check it after write_test.go has appended to it."""

import ctypes
import sys

import h5py
import hdf5plugin
import numpy as np

step, path = sys.argv[1:]
FIRST = np.arange(700) % 90
FILTERS = {
    "szip": {"compression": "szip"},
    "scaleoffset": {"scaleoffset": 0, "shuffle": True, "compression": "gzip"},
    "bzip2": hdf5plugin.BZip2(),
    "lz4": hdf5plugin.LZ4(),
    "blosc": hdf5plugin.Blosc(),
    **{f"bitshuffle-{c}": hdf5plugin.Bitshuffle(cname=c) for c in ("none", "lz4", "zstd")},
    "raw-edges": {"shuffle": True},
}

with h5py.File(path, "w" if step == "make" else "r+", libver="latest") as f:
    for name, options in FILTERS.items():
        if step == "make":
            plist = h5py.h5p.create(h5py.h5p.DATASET_CREATE)
            if name == "raw-edges":
                plist.set_chunk((501,))
                assert ctypes.CDLL(h5py.h5p.__file__).H5Pset_chunk_opts(ctypes.c_int64(plist.id), 2) == 0
            f.create_dataset(name, data=FIRST, dtype=">i4", chunks=(501,), maxshape=(None,), dcpl=plist, **options)
        else:
            assert f[name][()].tolist() == [0, -3, *FIRST[2:], *(np.arange(2500) % 1000)], name
            f[name][5:] = np.arange(3195)
if step == "check":
    with h5py.File(path) as f:
        assert all(f[name][5:].tolist() == list(range(3195)) for name in FILTERS)
