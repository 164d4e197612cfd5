"""tbx sel gives the columns and the index of every frame and series as pandas does."""

import datetime
import json
import pathlib
import shutil
import subprocess
import sys
import warnings

import h5py
import numpy as np
import pandas as pd
import tables

tbx, scratch, *folders = sys.argv[1:]
warnings.simplefilter("ignore")


def sel(*args):
    done = subprocess.run([tbx, "sel", *map(str, args), "--json"], capture_output=True, text=True, check=False)
    assert (done.returncode, done.stderr) == (0, ""), (args, done.stderr)
    return json.loads(done.stdout)


def name_of(label):
    if isinstance(label, tuple):
        return ".".join(name_of(part) for part in label if part != "")
    return label.isoformat() if isinstance(label, pd.Timestamp) else str(label)


def plain(value):
    """A value as tbx spells it, with None for every gap."""
    if isinstance(value, pd.Period):
        value = value.start_time
    if isinstance(value, tuple):
        return name_of(value)
    if pd.isna(value):
        return None
    if isinstance(value, pd.Timedelta):
        return value / pd.Timedelta(1, "s")
    if isinstance(value, datetime.date):
        value = pd.Timestamp(value)
        return (value.tz_convert(None) if value.tz else value).isoformat()
    return value


def same(found, wanted, where):
    found = [None if value in ("", "NaN") else value for value in found]
    dtype = getattr(wanted, "dtype", None)
    if dtype == np.complex128:
        found = [complex(value["r"], value["i"]) for value in found]
    elif dtype == np.float32:
        found = [value and float(np.float32(value)) for value in found]
    wanted = [plain(value) for value in wanted]
    assert found == wanted and [isinstance(v, bool) for v in found] == [isinstance(v, bool) for v in wanted], (where, found[:9], wanted[:9])


def check(file, key, stored):
    found, index = sel(file, key), stored.index
    names = [name or (f"level_{i}" if index.nlevels > 1 else "index") for i, name in enumerate(index.names)]
    assert list(found["coords"]) == names, (file, key, list(found["coords"]))
    for i, name in enumerate(names):
        same(found["coords"][name]["data"], index.get_level_values(i), (file, key, name))
    if isinstance(stored, pd.Series):
        same(found["data"], stored, (file, key))
        return
    for label, column in stored.items():
        same([row[name_of(label)] for row in found["data"]], column, (file, key, label))
    if len(stored) > 1:
        same(sel(file, key, "--field", name_of(label), "--isel", "dim_0=::-2")["data"], column.iloc[::-2], (file, key, label))
    out = pathlib.Path(scratch) / "out.csv"
    subprocess.run([tbx, "sel", file, key, "-o", out], check=True)
    headings = [h.removesuffix(" [s]").removesuffix(".real") for h in pd.read_csv(out) if not h.endswith(".imag")]
    assert headings[-stored.shape[1] :] == [name_of(label) for label in stored], (file, key, headings)


def objects():
    times = pd.to_datetime(["2024-03-31 00:30:00.123456789", None, "1969-12-31 23:59:59.5"], format="ISO8601")
    columns = {
        "x": [1.5, np.nan, 3],
        "two words": [1, 2, 2**62 + 1],
        "y": [4.0, 5, 6],
        "é": ["a", None, "20 °C"],
        "word": ["nan", "b.", "c"],
    }
    columns |= {"on": [True, False, True], "z": [1j, 2, 3], "small": np.float32([0.1, 2, 3]), "byte": np.uint8([1, 2, 255])}
    for unit in "s", "ms", "us", "ns":
        columns |= {f"at_{unit}": times.as_unit(unit), f"for_{unit}": pd.to_timedelta([1, None, -3], unit="s").as_unit(unit)}
    columns["local"] = times.tz_localize("Europe/Berlin")
    yield "columns", pd.DataFrame(columns), {}
    yield "searchable", pd.DataFrame(columns).drop(columns="z"), {"format": "table", "data_columns": True}
    yield "packed", pd.DataFrame(columns), {"complevel": 5}
    yield "empty", pd.DataFrame(columns).iloc[:0, :3], {"format": "fixed"}
    yield "latin", pd.DataFrame({"word": ["é", "Ã©"]}, ["ü", "b"]), {"encoding": "latin-1"}
    yield "objects", pd.DataFrame({"a": ["x", "y", None], "b": ["u", "v", "w"]}, dtype=object), {}
    kinds = {"text": ["b", None, "a"], "whole": [5, 1, 5], "gap": [5, None, 1], "when": times, "none": [None] * 3}
    yield "categories", pd.DataFrame({name: pd.Categorical(values) for name, values in kinds.items()}), {"format": "table"}
    yield "periods", pd.DataFrame({"month": pd.period_range("1969-12", periods=3, freq="M")}), {}
    hours = pd.date_range("2024-03-31", periods=3, freq="h", name="time")
    indexes = [hours.as_unit(unit) for unit in ("s", "ms", "us", "ns")]
    indexes += [hours.tz_localize(zone) for zone in ("UTC", "Asia/Tokyo", datetime.timezone(datetime.timedelta(hours=-3)))]
    indexes += [pd.period_range("1969-12-31", periods=3, freq=step) for step in ("Y", "Q", "M", "D", "h", "min", "s")]
    indexes += [times, hours - hours[0], pd.Index([0.5, 1.5, 2.5], name="x2"), pd.Index(["é", None, "nan"])]
    indexes += [
        pd.CategoricalIndex(["b", "a", "b"]),
        pd.MultiIndex.from_arrays([["a", "a", "b"], hours, [1, 2, 1]], names=["rig", "time", None]),
    ]
    for i, index in enumerate(indexes):
        yield f"frame{i}", pd.DataFrame({"v": [1.0, 2, 3], "w": [4.0, 5, 6]}, index), {}
    for i, index in enumerate([indexes[0], indexes[-1]]):
        yield f"series{i}", pd.Series([1, 2, 3], index, name="count"), {}
    yield "dates", pd.Series([1, 2, 3], hours.date), {"format": "fixed"}  # from a table, pandas gets back only their ordinals
    yield "words", pd.Series(["a", None, "c"]), {}
    for i, labels in enumerate([[3, 1], [0.5, 2.0], hours[:2], pd.MultiIndex.from_tuples([("p", "in"), ("p", "out")])]):
        yield f"labels{i}", pd.DataFrame([[1.0, 2], [3, 4]], columns=labels), {}


def made():
    file = pathlib.Path(scratch) / "made.h5"
    for key, stored, options in objects():
        for form in [options["format"]] if "format" in options else ["fixed", "table"]:
            stored.to_hdf(file, key=f"as_{form}/{key}", **(options | {"format": form}))
    return file


def is_store(path):
    if not path.is_file() or not h5py.is_hdf5(path):
        return False
    with h5py.File(path) as f:
        return "PYTABLES_FORMAT_VERSION" in f.attrs


def renewed(file):
    """A copy whose attributes are text. pandas no longer reads the bytes that Python 2 wrote, nor the classes in its pickles."""
    copy = shutil.copyfile(file, pathlib.Path(scratch) / "renewed.h5")
    with tables.open_file(copy, "a") as f:
        for node in f.walk_nodes():
            for key in node._v_attrs._f_list():
                if isinstance(node._v_attrs[key], bytes):
                    node._v_attrs[key] = {} if key == "info" else node._v_attrs[key].decode()
    return copy


count = 0
for each in sorted(p for folder in folders for p in pathlib.Path(folder).rglob("*") if is_store(p)) if folders else [made()]:
    with pd.HDFStore(renewed(each) if folders else each, "r") as store:
        held = {key: store[key] for key in store.keys()}
    for name, value in held.items():
        check(each, name, value)
        count += 1
assert count, "there was nothing to compare"
print(f"{count} frames and series")
