"""Write the small files that the Go tests read: python make_fixtures.py, in this folder."""

import json
import zlib
from typing import Literal

import h5py
import hdf5plugin
import netCDF4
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


def write_sources(name: str) -> None:
    """Values that lie elsewhere, and a file's own bookkeeping."""
    with h5py.File(name, "w", libver="latest", track_order=True, fs_strategy="fsm", fs_persist=True) as f:
        f["z"], f["gone"], f["a"] = np.arange(12).reshape(3, 4), np.zeros(500), np.arange(2.0)
        f.attrs["second"], f.attrs["first"] = 2, 1
        layout = h5py.VirtualLayout((4, 6), "f8")
        layout[0:3, 0:4] = h5py.VirtualSource(".", "z", (3, 4))
        layout[3, 0:4] = h5py.VirtualSource("types.h5", "half", (4,))
        layout[0:2, 5] = h5py.VirtualSource("absent.h5", "x", (2,))
        f.create_virtual_dataset("virtual", layout, fillvalue=-1)
        for path, source in {"loop": (".", "loop"), "escape": ("../secret.h5", "x")}.items():
            layout = h5py.VirtualLayout((2,), "i8")
            layout[:] = h5py.VirtualSource(*source, (2,))
            f.create_virtual_dataset(path, layout)
        f.create_dataset("raw", (4,), "u1", external=[("types.h5", 1, 3), ("types.h5", 1, 1)])
        f.create_dataset("raw_escape", (4,), "u1", external=[("../secret.h5", 0, 4)])
        f["link_escape"] = h5py.ExternalLink("../secret.h5", "x")
        odd = f.create_dataset("odd_filter", (4,), "u1", chunks=(4,), compression=40000, compression_opts=(7,), allow_unknown_filter=True)
        odd.id.write_direct_chunk((0,), bytes([8, 9, 10, 11]))
        del f["gone"]


def write_chunks(name: str) -> None:
    """One chunk for each filter, before and after."""
    twelve_bits = h5py.h5t.STD_I16LE.copy()
    twelve_bits.set_precision(12)
    ramp = np.arange(300) // 7
    cases: dict[str, tuple[np.ndarray, dict]] = {
        "deflate": (ramp, {"compression": "gzip"}),
        "shuffle": (ramp, {"shuffle": True}),
        "fletcher32": (ramp, {"fletcher32": True}),
        "szip": (ramp.astype("i2"), {"compression": "szip"}),
        "szip-wide": (ramp.astype("f4"), {"compression": "szip", "compression_opts": ("ec", 16)}),
        "nbit": (ramp.astype("i2"), {}),
        "scaleoffset": (ramp, {"scaleoffset": 0}),
        "scaleoffset-float": (ramp / 4, {"scaleoffset": 2}),
        "lzf": (ramp, {"compression": "lzf"}),
        "bzip2": (ramp, dict(hdf5plugin.BZip2())),
        "lz4": (ramp, dict(hdf5plugin.LZ4(1000))),
        "zstd": (ramp, dict(hdf5plugin.Zstd())),
    }
    cases |= {f"bitshuffle-{c}": (ramp, dict(hdf5plugin.Bitshuffle(64, cname=c))) for c in ("none", "lz4", "zstd")}
    codecs: list[Literal["blosclz", "lz4", "snappy", "zlib", "zstd"]] = ["blosclz", "lz4", "snappy", "zlib", "zstd"]
    for i, codec in enumerate(codecs):
        cases[f"blosc-{codec}"] = (ramp[:296], dict(hdf5plugin.Blosc(codec, shuffle=(i + 1) % 3)))
    with h5py.File("memory", "w", driver="core", backing_store=False) as f, open(name, "w") as out:
        for case, (values, options) in cases.items():
            if case == "nbit":
                plist = h5py.h5p.create(h5py.h5p.DATASET_CREATE)
                plist.set_filter(h5py.h5z.FILTER_NBIT)
                options = {"dcpl": plist, "dtype": h5py.Datatype(twelve_bits)}
            d = f.create_dataset(case, data=values, chunks=values.shape, **options)
            filter_id, _, params, _ = d.id.get_create_plist().get_filter(0)
            mask, stored = d.id.read_direct_chunk((0,))
            assert mask == 0
            print(
                json.dumps(
                    {
                        "name": case,
                        "id": filter_id,
                        "params": params,
                        "stored": stored.hex(),
                        "crc": zlib.crc32(values.tobytes()),
                        "size": values.nbytes,
                    }
                ),
                file=out,
            )


def write_variables(name: str) -> None:
    """Variables that are not the datasets of their names, in their shapes."""
    with netCDF4.Dataset(name, "w") as f:
        for dim, length in {"time": None, "record": None, "cast": 3, "depth": 2, "letters": 6}.items():
            f.createDimension(dim, length)
        f.createVariable("time", "f8", ("time",))[:] = [0, 10, 20]
        f.createVariable("short", "f4", ("time",), fill_value=-1)[:2] = [1.5, 2.5]
        f.createVariable("long", "i4", ("time",))[:] = [1, 2, 3, 4]
        f.createVariable("logged", "i4", ("record",))[:] = [5, 6]
        f.createVariable("depth", "f8", ("cast", "depth"))[:] = [[1, 5], [2, 6], [3, 7]]
        f.createVariable("ship", "S1", ("cast", "letters"))[:] = np.array([b"Meteor", b"Sonne", b""], "S6").view("S1").reshape(3, 6)
        f.createVariable("grade", "S1", ("cast",))[:] = np.array([b"a", b"b", b"c"])
        f.createVariable("sky", f.createEnumType("i2", "weather", {"clear": 0, "cloudy": 1}), ("cast",))[0] = 1
        f.createDimension("cell", 1 << 18)
        f.createVariable("hits", "i4", ("cell",), zlib=True)[:] = np.ma.masked_array(np.ones(1 << 18, "i4"), np.arange(1 << 18) == 1 << 17)
        inner = f.createGroup("inner")
        inner.createVariable("cast", "i4", ("cast",))[:] = [100, 200, 300]
        inner.createVariable("after", "f8", ("time",))[:1] = [9]
        inner.createVariable("salt", "f8", ("cast",))[:] = [35, 36, 37]
        inner["salt"].coordinates = "ship,grade"


def write_model(name: str) -> None:
    """A calendar of 360 days, longitudes round the world, and a curved grid."""
    y, x = np.mgrid[:3, :4]
    with netCDF4.Dataset(name, "w") as f:
        for dim, length in {"time": 4, "lon": 24, "y": 3, "x": 4}.items():
            f.createDimension(dim, length)
        for variable, dims, values, attrs in (
            ("time", ("time",), [58, 59, 60, 61], {"units": "days since 2000-01-01", "calendar": "360_day"}),
            ("lon", ("lon",), np.arange(0, 360, 15), {"units": "degrees_east"}),
            ("rain", ("time", "lon"), np.arange(96).reshape(4, 24), {"units": "mm"}),
            ("nav_lat", ("y", "x"), 10 + y + 0.3 * x, {"units": "degrees_north"}),
            ("nav_lon", ("y", "x"), 20 + x - 0.3 * y, {"units": "degrees_east"}),
            ("depth", ("y", "x"), 10 * y + x, {"units": "m", "coordinates": "nav_lat nav_lon"}),
        ):
            f.createVariable(variable, "f4", dims)[:] = values
            f[variable].setncatts(attrs)


def write_dangling(name: str) -> None:
    """The addresses of two deleted scales have gone to a dataset and to a scale that labels nothing."""
    with h5py.File(name, "w") as f:
        for signal, scale in ("force", "time"), ("load", "angle"):
            f[signal], f[scale] = [4.0, 5.0, 6.0], [0.0, 0.1, 0.2]
            f[scale].make_scale(scale)
            f[signal].dims[0].attach_scale(f[scale])
        f["rest"] = np.arange(900)
    for gone, new in ("time", "price"), ("angle", "width"):
        with h5py.File(name, "a") as f:
            del f[gone]
            f[new] = [7.0, 8.0, 9.0]
    with h5py.File(name, "a") as f:
        f["width"].make_scale("width")
        assert [f[f[signal].attrs["DIMENSION_LIST"][0][0]].name for signal in ("force", "load")] == ["/price", "/width"]


if __name__ == "__main__":
    write_structures("earliest.h5", "earliest")
    write_structures("latest.h5", "latest")
    write_types("types.h5")
    write_sources("sources.h5")
    write_chunks("chunks.jsonl")
    write_variables("variables.nc")
    write_dangling("dangling.hdf5")
    write_model("model.nc")
