"""A public file that h5py 3.16 misreads: the evidence, and that tbx has it right."""

import json
import pathlib
import struct
import subprocess
import sys

import h5py
import numpy as np

tbx, path = sys.argv[1:]


def ours(name):
    dump = subprocess.run([tbx, "dump", path, name, "--json", "--data", "100"], capture_output=True, check=True).stdout
    return json.loads(dump, object_hook=lambda o: complex(o["r"], o["i"]) if "r" in o else o)["objects"][0]


def complex_numbers():
    """The file holds the same numbers in several types, which h5py reads alike but for one."""
    with h5py.File(path) as f:
        truth = f["DatasetFloatComplex"][()].tolist()
        for name in f:
            got = ours(name)["data"]
            if "Variable" in name:
                want = [(row.byteswap() if path.endswith("_be.h5") else row).tolist() for row in f[name]]
                assert [np.array(row, "c8").tolist() for row in got] == want, name
            elif "Compound" in name:
                assert np.array_equal(np.array([[v["float_complex_mem"] for v in row] for row in got], "c8"), f[name]["float_complex_mem"])
            elif "LongDouble" in name:
                np.testing.assert_allclose(got, f["DatasetDoubleComplex"][()], rtol=1e-15)
            else:
                want = f[name][()]
                assert np.array_equal(np.array(got, want.dtype), want), name
        if path.endswith("_be.h5"):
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


def assert_swapped(stored_type, by_h5py, truth):
    """The type is a sequence of big-endian items, and the heap has the true ones in that order. h5py gives them swapped."""
    item = stored_type.get_super()
    assert item.get_order() == h5py.h5t.ORDER_BE
    for row, want in zip(by_h5py, truth, strict=True):
        stored = np.array(want, f">u{item.get_size()}").tobytes()
        assert struct.pack("<Q", len(stored)) + stored in pathlib.Path(path).read_bytes()  # a heap object follows its size
        assert row.tobytes() == stored and row.tolist() != want == row.byteswap().tolist()


def code_points():
    """PyTables wrote one word in both byte orders."""
    truth = [[ord(letter) for letter in "para\u0140lel"]]
    with h5py.File(path) as f:
        assert sorted(f) == ["vlunicode_big", "vlunicode_little"]
        assert [row.tolist() for row in f["vlunicode_little"]] == truth
        assert_swapped(f["vlunicode_big"].id.get_type(), f["vlunicode_big"][()], truth)
        for name in f:
            assert ours(name)["data"] == truth, name


def attributes():
    """One of many attributes is a sequence of big-endian numbers."""
    got, truth = ours("/")["attrs"], [[1, 2], [3, 4, 5], [42]]
    with h5py.File(path) as f:
        assert not list(f) and sorted(got) == sorted(f.attrs)
        assert_swapped(f.attrs.get_id("vlen_uint64").get_type(), f.attrs["vlen_uint64"], truth)
        for name, value in f.attrs.items():
            want = np.asarray(value)
            if name == "vlen_uint64":
                assert got[name] == truth
            elif want.dtype.kind == "O":
                assert got[name] == [row.tolist() for row in want], name
            else:
                assert np.array_equal(np.array(got[name], want.dtype), want), name


CHECKS = {"tcomplex": complex_numbers, "tcomplex_be": complex_numbers, "vlunicode_endian": code_points, "attr_datatypes": attributes}
CHECKS[pathlib.Path(path).stem]()
