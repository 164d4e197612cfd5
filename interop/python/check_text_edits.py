"""libhdf5 frees the heap object of each text that it overwrites. No other text may share it."""

import sys

import h5py

names = ["flat", "chunked", "regrown"]
with h5py.File(sys.argv[1], "r+") as f:
    for name in names:
        f[name][1] = "b"
    f["log"].resize((3,))
    f["log"][2] = "c"
with h5py.File(sys.argv[1], "r+") as f:  # libhdf5 needs write access to read a text fill value of an absent chunk
    for name in names:
        assert list(f[name].asstr()) == ["a", "b", "none", "none"], name
    assert list(f["log"].asstr()) == ["a", "b", "c"]
    assert f.attrs["title"] == "new"
