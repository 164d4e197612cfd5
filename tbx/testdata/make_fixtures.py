"""Write the small files that the Go tests read: python make_fixtures.py, in this folder."""

import h5py
import numpy as np


def write_structures(name: str, libver: str) -> None:
    """The same content in the oldest and in the newest structures."""
    with h5py.File(name, "w", libver=libver, userblock_size=512) as f:
        f.attrs["title"] = "größe"
        time = f.create_dataset("time", data=np.arange(6) * 0.5)
        time.make_scale("time")
        time.attrs["units"] = "s"
        values = np.arange(60).reshape(6, 10)
        f.create_dataset("flat", data=values, dtype=">i4").dims[0].attach_scale(time)
        f["flat"].dims[1].label = "probe"
        for index, maxshape in {"fixed": None, "rows": (None, 10), "columns": (6, None), "both": (None, None)}.items():
            f.create_dataset(f"chunked/{index}", data=values, chunks=(4, 3), maxshape=maxshape, shuffle=True, compression="gzip")
        f.create_dataset("chunked/sparse", (6, 10), "i2", chunks=(2, 5), fillvalue=-1)[2:4, 5:] = 7
        many = f.create_group("many")
        for i in range(20):
            many[f"link{i:02d}"] = h5py.SoftLink("/flat")
            many.attrs[f"attr{i:02d}"] = i
        f["many/up"] = f["/"]
        f["twin"] = time
        f["loop"] = h5py.SoftLink("loop")
        f["dangling"] = h5py.SoftLink("/nowhere")
        f["outer"] = h5py.ExternalLink("types.h5", "/half")


def write_types(name: str) -> None:
    with h5py.File(name, "w") as f:
        f["half"] = np.array([0.5, -2, np.inf, 2**-24], "f2")
        f["big"] = np.array([2**64 - 1, 2**53 + 1], "u8")
        f["flags"] = [True, False]
        f["complex"] = np.array([1 + 2j], "c8")
        f["words"] = ["größe", ""]
        f["opaque"] = np.void(b"\x01\xff")
        f["null"] = h5py.Empty("f4")
        f["named"] = np.dtype("i2")
        f.create_dataset("committed", data=[1, 2], dtype=f["named"])
        f.create_dataset("colour", data=[2, 0], dtype=h5py.enum_dtype({"red": 0, "blue": 2}, "u1"))
        f.create_dataset("ragged", (2,), h5py.vlen_dtype("i4"))[0] = [1, 2, 3]
        row = np.dtype([("id", "i8"), ("label", "S4"), ("xy", ">f4", (2,)), ("inner", [("ok", "?")])])
        f["table"] = np.array([(2**53 + 1, b"ab", (0.5, 1), (True,)), (-1, b"cdef", (2, 3), (False,))], row)
        f.create_dataset("refs", (2,), h5py.ref_dtype)[0] = f["half"].ref
        f.create_dataset("region", (1,), h5py.regionref_dtype)[0] = f["half"].regionref[1:3]
        packed = f.create_dataset("packed", data=np.array([0, 4, -99], "i2"))
        packed.attrs.update(scale_factor=0.25, add_offset=10.0, _FillValue=np.int16(-99))
        text = f.create_group("text").attrs
        text["variable"], text["fixed"], text["one"] = "Pa", np.bytes_("Pa"), np.array([b"Pa"])
        text["null"], text["nul"], text["latin1"] = h5py.Empty("S1"), np.bytes_(""), np.bytes_(b"\xb0C")


if __name__ == "__main__":
    write_structures("earliest.h5", "earliest")
    write_structures("latest.h5", "latest")
    write_types("types.h5")
