"""A deletion takes no object that still has a name, and leaves none that a reference can reach."""

import struct
import sys
from pathlib import Path

import h5py
import numpy as np

step, name = sys.argv[1:]

if step == "undercount":
    with h5py.File(name, "w", libver="earliest") as f:
        f["time"] = [1, 2]
        f["time"].make_scale()
        f["a/theirs"] = [3, 4]
        f["a/theirs"].dims[0].attach_scale(f["time"])
        f["x"] = 5
        f["b"], f["c"], f["y"] = f["a"], f["a"], f["x"]
        headers = [h5py.h5o.get_info(f[path].id).addr for path in "ax"]
    with open(name, "r+b") as raw:
        for address in headers:  # in version 1 the count is at byte 4, and no checksum covers it
            raw.seek(address + 4)
            raw.write((1).to_bytes(4, "little"))
    sys.exit()

if step == "bury":  # the header of a dataset that was not detached lives on as the values of another
    raw = Path(name).read_bytes()
    with h5py.File(name, "a") as f:
        address = h5py.h5o.get_info(f["old"].id).addr
        width = 1 << (raw[address + 5] & 3)
        header = raw[address : address + 10 + width + int.from_bytes(raw[address + 6 :][:width], "little")]
        offset = f.create_dataset("grave", data=np.frombuffer(header, "u1")).id.get_offset()
        del f["old"]
    # Which space libhdf5 uses again cannot be steered, so the values are moved. Their header has no checksum.
    raw = Path(name).read_bytes()
    assert raw[address:].startswith(header)
    Path(name).write_bytes(raw.replace(struct.pack("<QQ", offset, len(header)), struct.pack("<QQ", address, len(header))))
    with h5py.File(name) as f:
        assert f["grave"].id.get_offset() == address
        np.save(name + ".npy", f["grave"][:])
    sys.exit()

with h5py.File(name) as f:
    if step == "grave":
        assert np.array_equal(f["grave"], np.load(name + ".npy"))
    elif step == "second-names":
        assert np.array_equal(f["b/ours"], np.arange(20_000) % 1000)
        assert f["y"].attrs["kept"] == 1
        assert len(f["time"].attrs["REFERENCE_LIST"]) == 1
    elif step == "last-names":
        assert "REFERENCE_LIST" not in f["time"].attrs
    else:
        try:
            found = f[f.attrs["reference"]][:3]
        except KeyError:
            found = None
        assert found is None, found
