"""tbx sel gives every series and every column of numbers of an NWB file as pynwb does."""

import json
import pathlib
import subprocess
import sys
import warnings
from datetime import UTC, datetime

import h5py
import numpy as np
import pynwb
from hdmf.common import DynamicTable, EnumData, VectorIndex

tbx, scratch, *folders = sys.argv[1:]
warnings.simplefilter("ignore")
random = np.random.default_rng(1)
compared = 0


def sel(*args):
    done = subprocess.run([tbx, "sel", *map(str, args), "--json"], capture_output=True, text=True, check=False)
    assert (done.returncode, done.stderr) == (0, ""), (args, done.stderr)
    return json.loads(done.stdout)


def same(found, wanted, where):
    global compared
    compared += 1
    wanted = np.asarray(wanted)
    found = np.array(found, float)
    assert found.shape == wanted.shape or found.size == wanted.size == 0, (where, found.shape, wanted.shape)
    if wanted.size:  # pynwb rounds a product to float32 wherever both factors are
        np.testing.assert_allclose(found, wanted.astype(float), rtol=1e-6, err_msg=str(where))


def flat(cell, rank):
    """The values of a ragged cell, one after the other."""
    return list(cell) if rank == 1 else [value for part in cell for value in flat(part, rank - 1)]


def check_series(file, path, series, stored):
    found = sel(file, path + "/data")
    wanted = series.get_data_in_units() if "channel_conversion" not in series.fields or stored.ndim == 2 else by_channel(series)
    same(found["data"], wanted, (file, path))
    assert found["attrs"].get("units") == (series.unit if "unit" in stored.attrs else None), (file, path)
    times = np.asarray([series.starting_time] if series.rate == 0 else series.get_timestamps())  # pynwb would divide by it
    if len(times) == len(stored):
        assert found["coords"]["time"]["data"] == times.tolist(), (file, path)
    same(sel(file, path + "/data", "--raw")["data"], stored[()], (file, path, "raw"))


def by_channel(series):
    """pynwb multiplies along the last axis, where the schema has the channels on the second."""
    return np.asarray(series.data) * (series.conversion * series.channel_conversion[:])[:, None] + series.offset


def check_table(file, path, table):
    """Gives the paths of the columns that are not as they are stored."""
    rows = sel(file, path)
    assert rows["coords"]["id"]["data"] == list(table.id[:]), (file, path)
    for name in table.colnames:
        column = values = table[name]
        rank = 0
        while isinstance(values, VectorIndex):
            values, rank = values.target, rank + 1
        if isinstance(values, EnumData):
            assert [row[name] for row in rows["data"]] == list(values[:]), (file, path, name)
            yield f"{path}/{name}"
        elif (
            getattr(values.data, "dtype", None) is None
            or np.dtype(values.data.dtype if isinstance(values.data, h5py.Dataset) else "O").kind not in "biuf"
        ):
            continue
        elif rank == 0:
            found = sel(file, f"{path}/{name}")
            assert found["coords"]["id"]["data"] == list(table.id[:]), (file, path, name)
            same([row[name] for row in rows["data"]], values.data[:], (file, path, name))
        else:
            for i, row in enumerate(table.id[:]):
                wanted = flat(column.get(i, index=True) if values.data_type == "DynamicTableRegion" else column[i], rank)
                same(sel(file, f"{path}/{name}", f"id={row}")["data"], wanted, (file, path, name, row))
                same(sel(file, path, "--field", name, f"id={row}")["data"], wanted, (file, path, name, row))
                same(flat(rows["data"][i][name], rank), wanted, (file, path, name, row))


def check(file):
    """Numbers that pynwb gives no meaning, as in the files that it cannot open, must be as they are stored."""
    meant = set()
    with h5py.File(file) as f:
        datasets = []
        f.visititems(lambda path, o: datasets.append((path, o)) if isinstance(o, h5py.Dataset) and o.dtype.kind in "biuf" else None)
        if "neurodata_type" in f.attrs:
            with pynwb.NWBHDF5IO(file) as io:
                for o in io.read().objects.values():
                    path = io.manager.get_builder(o).path.removeprefix("root")[1:]
                    if isinstance(o, pynwb.TimeSeries) and "data" in f[path] and f[path]["data"].dtype.kind in "biuf":
                        check_series(file, path, o, f[path]["data"])
                        meant.add(path + "/data")
                    elif isinstance(o, DynamicTable):
                        meant.update(check_table(file, path, o))
        for path, dataset in datasets:
            if path not in meant:
                same(sel(file, path)["data"], dataset[()], (file, path))


def made():
    nwb = pynwb.NWBFile("Sweep", "sweep", datetime(2024, 3, 1, tzinfo=UTC))
    stamped = pynwb.TimeSeries(name="stamped", data=random.random(5), unit="m", timestamps=np.sort(random.random(5)))
    nwb.add_acquisition(stamped)
    nwb.add_acquisition(pynwb.TimeSeries(name="linked", data=stamped, unit="m", timestamps=stamped))
    nwb.add_acquisition(pynwb.TimeSeries(name="once", data=[7], unit="m", rate=0.0, starting_time=3.0))
    nwb.add_acquisition(pynwb.TimeSeries(name="never", data=np.zeros(0), unit="m", rate=1.0, conversion=2.0))
    for dtype in "i1", "u1", "i2", "u2", "i4", "u4", "i8", "u8", "f4", "f8":
        data = random.integers(0, 100, (5, 2)).astype(dtype)
        nwb.add_acquisition(
            pynwb.TimeSeries(name=dtype, data=data, unit="V", conversion=0.195e-6, offset=-1e-3, rate=29999.9, starting_time=0.1)
        )
    nwb.add_acquisition(
        pynwb.TimeSeries(name="single", data=np.int16([3, 4]), unit="V", conversion=np.float32(0.1), offset=np.float32(1), rate=3.0)
    )
    shank = nwb.create_electrode_group("shank", "Wires", "bath", nwb.create_device("amplifier"))
    for i in range(3):
        nwb.add_electrode(group=shank, location="bath", x=i / 2, id=10 + i)
    for name, shape in ("wires", (6, 3)), ("snippets", (2, 3, 3)):
        wires, data = nwb.create_electrode_table_region([0, 1, 2], "All"), random.integers(-99, 99, shape).astype("i2")
        nwb.add_acquisition(
            pynwb.ecephys.ElectricalSeries(
                name=name, data=data, electrodes=wires, conversion=0.5, offset=1.0, channel_conversion=[1.0, 4.0, -2.0], rate=10.0
            )
        )
    for row, spikes in (7, 3), (2, 1), (9, 4):
        nwb.add_unit(
            id=row,
            spike_times=random.random(spikes),
            obs_intervals=random.random((spikes, 2)),
            electrodes=[0, 2],
            waveform_mean=random.random(4),
            waveforms=random.random((spikes, 2, 4)),
        )
    nwb.add_trial_column("outcome", "How it ended", enum=True)
    nwb.add_trial_column("licks", "When", index=True)
    nwb.add_trial_column("licks_count_index", "No index")
    for i, licks in enumerate([[0.5, 0.7], [], [2.5]]):
        nwb.add_trial(float(i), i + 0.9, outcome=["hit", "miss"][i % 2], licks=licks, licks_count_index=i, tags=["a"], timeseries=[stamped])
    file = pathlib.Path(scratch) / "made.nwb"
    with pynwb.NWBHDF5IO(file, "w") as io:
        io.write(nwb)
    return file


files = sorted(p for folder in folders for p in pathlib.Path(folder).rglob("*.nwb")) if folders else [made()]
for each in files:
    check(each)
assert compared, "there was nothing to compare"
print(f"{compared} arrays in {len(files)} files")
