"""The corpus files that h5py 3.16 misreads: the evidence, and that tbx has them right.

Each file holds the same complex numbers in several types, which h5py reads alike but for one.
"""

import json
import subprocess
import sys

import h5py
import numpy as np

tbx, corpus = sys.argv[1:]


def ours(path, name):
    dump = subprocess.run([tbx, "dump", path, name, "--json", "--data", "100"], capture_output=True, check=True).stdout
    return json.loads(dump, object_hook=lambda o: complex(o["r"], o["i"]) if "r" in o else o)["objects"][0]["data"]


for path in (f"{corpus}/hdfgroup/tcomplex.h5", f"{corpus}/hdfgroup/tcomplex_be.h5"):
    with h5py.File(path) as f:
        truth = f["DatasetFloatComplex"][()].tolist()
        for name in f:
            got = ours(path, name)
            if "Variable" in name:
                want = [(row.byteswap() if "_be" in path else row).tolist() for row in f[name]]
                assert [np.array(row, "c8").tolist() for row in got] == want, name
            elif "Compound" in name:
                assert np.array_equal(np.array([[v["float_complex_mem"] for v in row] for row in got], "c8"), f[name]["float_complex_mem"])
            elif "LongDouble" in name:
                np.testing.assert_allclose(got, f["DatasetDoubleComplex"][()], rtol=1e-15)
            else:
                want = f[name][()]
                assert np.array_equal(np.array(got, want.dtype), want), name
        if "_be" in path:
            # h5py hands out the big-endian items of a sequence as if they were little-endian.
            first = f["VariableLengthDatasetFloatComplex"][0]
            assert first[0] != truth[0][0] == first.byteswap()[0]
        else:
            # The parts have a 112-bit mantissa. h5py hands out their bytes as x87 numbers, which reads as zeros.
            wide = f["DatasetLongDoubleComplex"]
            with open(path, "rb") as raw:
                raw.seek(wide.id.get_offset())
                stored = raw.read(16)
            assert wide[()][0, 0:1].tobytes()[:16] == stored
            number = int.from_bytes(stored, "little")
            assert (number % 2**112) / 2**111 * 2 ** ((number >> 112) - 16383) == truth[0][0].real != wide[0, 0].real
