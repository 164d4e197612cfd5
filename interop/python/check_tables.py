"""What tbx imports and exports is what pandas, openpyxl, pyarrow, Pillow and h5RDMtoolbox wrote or read."""

import datetime
import json
import pathlib
import subprocess
import sys

import h5py
import numpy as np
import openpyxl
import pandas as pd
import pyarrow.parquet as pq
import xarray as xr
from numpy.testing import assert_array_equal
from PIL import Image

part, tbx, scratch, *samples = sys.argv[1:]
scratch = pathlib.Path(scratch)
rng = np.random.default_rng(1)


def run(*args, status=0):
    """Run tbx and return what it says on standard error."""
    done = subprocess.run([tbx, *map(str, args)], capture_output=True, text=True, check=False)
    assert done.returncode == status, (args, done.stderr)
    return done.stderr


def imported(source):
    run("import", source, f"{source}.h5")
    return h5py.File(f"{source}.h5")


def tables():
    frame = pd.DataFrame(
        {
            "when": pd.date_range("2024-03-04 10:15:30", periods=40, freq="19h"),
            "id": [f"{i:03}" for i in range(40)],
            "T [°C]": np.where(np.arange(40) % 7, rng.normal(0, 1e3, 40).round(6), np.nan),
            "n": rng.integers(-(10**12), 10**12, 40),
            "ok": rng.random(40) < 0.5,
            "note": ['Köln; "Süd"', "a,\nb"] * 20,
        }
    )
    frame.to_csv(scratch / "plain", index=False)
    frame.to_csv(scratch / "german", index=False, sep=";", decimal=",", encoding="cp1252", date_format="%d.%m.%Y %H:%M:%S")
    frame.to_csv(scratch / "windows", index=False, sep="\t", encoding="utf-16", lineterminator="\r\n", date_format="%m/%d/%Y %I:%M:%S %p")
    frame.to_excel(scratch / "book.xlsx", index=False, startrow=2, startcol=1)
    for name in ["plain", "german", "windows", "book.xlsx"]:
        with imported(scratch / name) as f:
            assert sorted(f) == ["T", "id", "n", "note", "ok", "when"], name
            assert (f["T"].attrs["units"], f["n"].dtype, f["ok"].dtype) == ("°C", "i8", bool)
            assert_array_equal(pd.to_datetime(f["when"].asstr()[:]), frame["when"])
            assert_array_equal(f["T"], frame["T [°C]"])
            assert_array_equal(f["n"], frame["n"])
            assert_array_equal(f["ok"], frame["ok"])
            assert (list(f["id"].asstr()), list(f["note"].asstr())) == (list(frame["id"]), list(frame["note"]))
    values = rng.normal(size=(5, 2))
    np.savetxt(scratch / "numpy", values, header="x y")
    with imported(scratch / "numpy") as f:
        assert_array_equal(np.stack([f["x"], f["y"]], 1), values)


def images():
    def noise(*channels, dtype="u1"):
        return Image.fromarray(rng.integers(0, np.iinfo(dtype).max + 1, (5, 11, *channels), dtype))

    def indexed():
        image = noise()
        image.putpalette(bytes(range(256)) * 3)
        return image

    kinds = {
        "gray": noise,
        "deep": lambda: noise(dtype="u2"),
        "rgb": lambda: noise(3),
        "rgba": lambda: noise(4),
        "bilevel": lambda: noise().convert("1"),
        "indexed": indexed,
        "alpha": lambda: noise(2),
    }
    for kind, make in kinds.items():
        frames = [make() for _ in range(11)]
        sources = [scratch / kind]
        sources[0].mkdir()
        for i, frame in enumerate(frames):
            frame.save(sources[0] / f"frame{i}.png")
        for compression in ["raw", "tiff_lzw", "tiff_adobe_deflate", "packbits"] * (kind != "alpha"):
            sources.append(scratch / f"{kind}-{compression}.tif")
            first, *others = (frame.copy() for frame in frames)  # an image remembers how it was last saved
            first.save(sources[-1], save_all=True, append_images=others, compression=compression)
        want = np.stack([np.asarray(frame) for frame in frames])
        for source in sources:
            with imported(source) as f:
                assert_array_equal(f["images"], want, source.name)
                assert (f["images"].dtype.itemsize, f["images"].chunks) == (want.itemsize, (1, *want.shape[1:]))
                assert ("palette" in f["images"].attrs) == (kind == "indexed")
    Image.fromarray(np.ones((2, 2), "f4")).save(scratch / "float.tif")
    assert "unsigned integers" in run("import", scratch / "float.tif", scratch / "float.h5", status=2)


def export(source, name):
    """Return the array as pandas, openpyxl and pyarrow read it."""
    for suffix in ["csv", "xlsx", "parquet"]:
        run("sel", source, name, "-o", scratch / f"{name}.{suffix}")
    cells = list(openpyxl.load_workbook(scratch / f"{name}.xlsx").active.iter_rows())
    assert all(cell.data_type != "f" for row in cells for cell in row)
    rows = [[cell.value for cell in row] for row in cells]
    return pd.read_csv(scratch / f"{name}.csv"), rows, pq.read_table(scratch / f"{name}.parquet")


def exports():
    coords = {"time": [0.5, 1, 2], "probe": ["b", "a"]}
    cube = xr.DataArray(rng.normal(size=(3, 2, 4)), coords, ["time", "probe", "z"], "p", {"units": "Pa"})
    cube[1, 1, 1] = np.nan
    cube.time.attrs["units"] = "s"
    cube.to_netcdf(scratch / "cube.nc", engine="h5netcdf")
    want = cube.to_dataframe().reset_index()
    text, rows, table = export(scratch / "cube.nc", "p")
    assert list(text) == rows[0] == ["time [s]", "probe", "z", "p [Pa]"]
    assert json.loads(table.schema.metadata[b"units"]) == {"p": "Pa", "time": "s"}
    for got in [text.set_axis(want.columns, axis=1), pd.DataFrame(rows[1:], columns=want.columns), table.to_pandas()]:
        pd.testing.assert_frame_equal(got, want, check_exact=True)

    texts = ["=1+1", "@SUM(A1)", "_x0041_", " padded ", "plain"]
    numbers = {kind: np.array([np.iinfo(kind).min, np.iinfo(kind).max], kind) for kind in ["i1", "u2", "u4", "i8", "u8"]}
    numbers |= {"f4": np.array([0.1, -np.inf], "f4"), "flag": np.array([True, False])}
    with h5py.File(scratch / "types.h5", "w") as f:
        f.update(numbers | {"texts": texts, "half": np.array([0.5], "f2"), "record": np.array([(1, 2j)], [("b", "i2"), ("a", "c16")])})
        f.create_dataset("state", data=[1], dtype=h5py.enum_dtype({"off": 0, "on": 1}, "i1"))
    for name, values in numbers.items():
        text, rows, table = export(scratch / "types.h5", name)
        assert_array_equal(table[name].to_numpy(), values, strict=True)
        assert_array_equal(text[name].to_numpy(values.dtype), values)
        assert [str(row[1]) for row in rows[1:]] == [str(value) for value in values], rows
    text, rows, table = export(scratch / "types.h5", "texts")
    assert list(text["texts"]) == ["'=1+1", "'@SUM(A1)", *texts[2:]]
    assert table["texts"].to_pylist() == texts
    assert [openpyxl.utils.escape.unescape(row[1]) for row in rows[1:]] == texts, rows
    assert export(scratch / "types.h5", "record")[2].to_pylist() == [{"dim_0": 0, "record.b": 1, "record.a.real": 0, "record.a.imag": 2}]
    assert [export(scratch / "types.h5", name)[1][1][1] for name in ["half", "state"]] == [0.5, 1]

    times = [datetime.datetime.fromisoformat(t) for t in ["2024-03-04T10:15:30.250", "1969-12-31T00:00:00.000"]]
    (scratch / "log").write_text("\n".join(["when", *map(str, times)]))
    imported(scratch / "log").close()
    text, rows, table = export(scratch / "log.h5", "when")
    assert list(pd.to_datetime(text["when"], format="ISO8601")) == [row[1] for row in rows[1:]] == table["when"].to_pylist() == times


def descriptions():
    import h5rdmtoolbox as h5tbx

    def content(f):
        objects = {"/": f}
        f.visititems(lambda name, o: objects.update({name: o} if not name.startswith("h5rdmtoolbox") else {}))
        return {name: (dict(o.attrs), (o.dtype, o[()].tolist()) if isinstance(o, h5py.Dataset) else None) for name, o in objects.items()}

    for i, sample in enumerate(samples):
        with h5tbx.File(scratch / f"theirs{i}.h5", "w") as f:
            f.create_from_yaml(sample)
        run("import", sample, scratch / f"ours{i}.h5")
        with h5py.File(scratch / f"theirs{i}.h5") as theirs, h5py.File(scratch / f"ours{i}.h5") as ours:
            assert content(ours) == content(theirs), (content(ours), content(theirs))


{"tables": tables, "images": images, "exports": exports, "descriptions": descriptions}[part]()
