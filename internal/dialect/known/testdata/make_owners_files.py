"""Writes the files beside this one. It needs pynwb, pandas, PyTables, anndata and hdf5storage."""

import decimal
import pathlib
import warnings
from datetime import UTC, datetime

import anndata
import h5py
import hdf5storage
import numpy as np
import pandas as pd
import pynwb
import scipy.sparse
import tables


def session() -> None:
    nwb = pynwb.NWBFile("Bench test", "bench-1", datetime(2024, 3, 1, tzinfo=UTC))
    force = pynwb.TimeSeries(
        name="force", data=np.array([100, 200, 400], np.int16), unit="newtons", conversion=0.01, offset=-0.5, starting_time=2.0, rate=4.0
    )
    licks = pynwb.TimeSeries(name="licks", data=np.array([1, 0, 1], np.uint8), unit="n/a", timestamps=[0.5, 0.75, 3.0])
    shank = nwb.create_electrode_group("shank", "Two wires", "bath", nwb.create_device("amplifier"))
    for _ in range(2):
        nwb.add_electrode(group=shank, location="bath")
    wires = nwb.create_electrode_table_region([0, 1], "Both")
    counts = np.array([[1, 2], [3, 4], [5, 6]], np.int16)
    raw = pynwb.ecephys.ElectricalSeries(
        name="raw", data=counts, electrodes=wires, conversion=0.5, offset=1.0, channel_conversion=[1.0, 4.0], timestamps=licks
    )
    for series in force, licks, raw:
        nwb.add_acquisition(series)
    nwb.add_unit_column("quality", "From 0 to 1")
    nwb.add_unit_column("bursts", "The spikes of each burst", index=2)
    nwb.add_unit(id=3, spike_times=[0.1, 0.2, 0.6], quality=0.9, bursts=[[0.1, 0.2], [0.6]])
    nwb.add_unit(id=5, spike_times=[], quality=0.1, bursts=[[]])
    nwb.add_unit(id=8, spike_times=[1.5], quality=0.5, bursts=[[], [1.5]])
    with pynwb.NWBHDF5IO("session.nwb", "w") as io:
        io.write(nwb, cache_spec=False)


def store() -> None:
    warnings.simplefilter("ignore", pd.errors.PerformanceWarning)
    roomy = pathlib.Path("roomy.h5")
    index = pd.date_range("2024-03-01", periods=3, freq="h", name="time", tz="UTC")
    log = pd.DataFrame(
        {
            "speed": [1.5, 2.5, 4.0],
            "note": ["cold", None, "20 °C"],
            "wait": pd.to_timedelta([1500, None, 3], unit="ms"),
            "load": [7.0, 8.0, 9.0],
        },
        index,
    )
    log.assign(done=[True, False, True]).to_hdf(roomy, key="log", mode="w")
    log.assign(rig=pd.Categorical(["b", None, "a"])).to_hdf(roomy, key="appended", format="table", index=False)
    levels = pd.MultiIndex.from_tuples([("a", 1), ("a", 2), ("b", 1)], names=["rig", "run"])
    pd.Series([4, 5, 6], levels, name="count").to_hdf(roomy, key="counts")
    pd.DataFrame({"n": [1], "price": [decimal.Decimal(2)]}).to_hdf(roomy, key="objects")
    tables.copy_file(str(roomy), "store.h5", overwrite=True, chunkshape=(4,))  # each pickle had a chunk of 1 MB
    roomy.unlink()


def cells() -> None:
    dense = np.array([[0, 2, 0, 0], [0, 0, 0, 0], [5, 0, 0, 7]], np.float32)
    obs = pd.DataFrame({"tissue": pd.Categorical(["root", "leaf", None]), "age": pd.array([3, None, 5], "Int64")}, ["c1", "c2", "c3"])
    var = pd.DataFrame(index=["g1", "g2", "g3", "g4"])
    layers = {"by_gene": scipy.sparse.csc_matrix(dense), "dense": dense}
    anndata.AnnData(scipy.sparse.csr_matrix(dense), obs, var, layers=layers).write_h5ad("cells.h5ad", compression="gzip")


def results() -> None:
    variables = {
        "note": "20 °C",
        "none": np.zeros((0, 3)),
        "blank": "",
        "z": np.array([[1 + 2j, 3 + 4j]]),
        "passed": np.array([[True, False]]),
    }
    hdf5storage.savemat("results.mat", variables, store_python_metadata=False, truncate_existing=True)
    with h5py.File("results.mat", "r+") as f:  # hdf5storage writes neither of these
        letters = np.frombuffer("left rightx😀  ".encode("utf-16-le"), "<u2").reshape(3, 5)
        f.create_dataset("sides", data=letters.T).attrs.update(MATLAB_class=np.bytes_("char"), MATLAB_int_decode=np.int32(2))
        matrix = scipy.sparse.csc_matrix([[0, 2.0, 0], [5, 0, 7]])
        links = f.create_group("links")
        links.attrs.update(MATLAB_class=np.bytes_("double"), MATLAB_sparse=np.uint64(2))
        links.update(data=matrix.data, ir=np.uint64(matrix.indices), jc=np.uint64(matrix.indptr))


for make in session, store, cells, results:
    make()
