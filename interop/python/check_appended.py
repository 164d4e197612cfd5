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
    "szip-entropy": {"compression": "szip", "compression_opts": ("ec", 10)},
    "szip-short": {"compression": "szip", "dtype": "<i2"},
    "nbit": {},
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
            if name == "nbit":
                narrow = h5py.h5t.STD_I32BE.copy()
                narrow.set_precision(13)
                plist.set_chunk((501,))
                plist.set_filter(h5py.h5z.FILTER_NBIT, h5py.h5z.FLAG_OPTIONAL)
                space = h5py.h5s.create_simple(FIRST.shape, (h5py.h5s.UNLIMITED,))
                h5py.h5d.create(f.id, b"nbit", narrow, space, plist).write(h5py.h5s.ALL, h5py.h5s.ALL, FIRST)
            else:
                f.create_dataset(name, data=FIRST, chunks=(501,), maxshape=(None,), dcpl=plist, **{"dtype": ">i4", **options})
        else:
            assert f[name][()].tolist() == [0, -3, *FIRST[2:], *(np.arange(2500) % 1000)], name
            assert [f[name].id.get_chunk_info(i).filter_mask for i in range(7)] == [0] * 7, f"{name} was skipped"
            f[name][5:] = np.arange(3195)
if step == "check":
    with h5py.File(path) as f:
        assert all(f[name][5:].tolist() == list(range(3195)) for name in FILTERS)
