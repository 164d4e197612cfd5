"""The Python side of the benchmarks: peers.py WORK ARGUMENT...

A work prints its time, which leaves out the imports, and then its answer.
"""

import os
import sys
import time
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import h5py
import numpy as np

UNITS = ["m/s", "Pa", "K", "s", "V"]


def timed(work: Callable[[], Any]) -> Any:
    start = time.perf_counter()
    result = work()
    print(time.perf_counter() - start)
    return result


def checksum(values: np.ndarray) -> str:
    return f"{values.nbytes} {zlib.crc32(np.ascontiguousarray(values).data)}"


def files(path: str) -> list[Path]:
    return sorted(Path(path).iterdir()) if os.path.isdir(path) else [Path(path)]


def prepare(folder: str, scale: str) -> None:
    """Adds to the shared workloads what the other works need."""
    data = Path(folder)
    (data / "sample").mkdir(exist_ok=True)
    for run in files(f"{folder}/runs")[: 20 * int(scale)]:
        (data / "sample" / run.name).write_bytes(run.read_bytes())
    with h5py.File(data / "wide.h5") as wide, h5py.File(data / "graph.h5", "w") as f:
        for name in list(wide)[: 50 * int(scale)]:
            wide.copy(name, f)
    with h5py.File(data / "flat.h5", "w") as f:
        block = np.arange(1_000_000.0)
        x = f.create_dataset("x", (125 * int(scale) * len(block),), "f8")
        for start in range(0, len(x), len(block)):
            x[start : start + len(block)] = block + start
    (data / "small.h5").write_bytes(files(f"{folder}/runs")[0].read_bytes())


def find(path: str) -> None:
    hits: list[bool] = []

    def scan() -> int:
        for name in files(path):
            with h5py.File(name) as f:
                f.visititems(lambda _, o: hits.append(o.attrs.get("units") == "Pa"))
        return sum(hits)

    print(timed(scan))


def check(path: str, convention: str, layout: str) -> None:
    import json

    import h5rdmtoolbox as h5tbx
    from h5rdmtoolbox.database import hdfdb
    from h5rdmtoolbox.layout import Layout

    def search(target: Any, flt: Any, objfilter: str | None) -> Any:
        return hdfdb.ObjDB(target).find(flt, objfilter)

    def add(parent: Any, specs: list[dict[str, Any]]) -> None:
        for spec in specs:
            wanted = {key: tuple(value) if key == "$shape" else value for key, value in spec["find"].items()}
            add(parent.add(search, flt=wanted, objfilter=spec.get("kind"), n=spec.get("n")), spec.get("each", []))

    rules, structure = h5tbx.convention.from_yaml(convention, overwrite=True), Layout()
    h5tbx.use(rules)
    add(structure, json.loads(Path(layout).read_text())["specs"])

    def validate(name: Path) -> tuple[int, int]:
        with h5py.File(name) as f:
            return len(rules.validate(name)), len(structure.validate(f).get_failed())

    found = timed(lambda: [validate(name) for name in files(path)])
    print(sum(n for n, _ in found), "of the convention,", sum(n for _, n in found), "of the layout")


def jsonld(path: str) -> None:
    import h5rdmtoolbox as h5tbx

    graph = timed(lambda: h5tbx.serialize(path, fmt="json-ld", file_uri="https://example.org/"))
    print(graph.count('"hdf:Dataset"'), "datasets,", graph.count('"hdf:data"'), "attributes")


def read(path: str, name: str) -> np.ndarray:
    with h5py.File(path) as f:
        return f[name][()]


def series(path: str) -> None:
    import xarray as xr

    def select(y: float, x: float) -> np.ndarray:
        with xr.open_dataset(path, engine="h5netcdf") as ds:
            return ds["u"].sel(y=y, x=x, method="nearest").values

    select(0, 0)  # xarray imports its back end late
    print(checksum(timed(lambda: select(33.3, 71.1))))


def write(path: str, fill: Callable[[h5py.File], Any]) -> None:
    """Ends when the file and its name are on disk, as tbx's Close does."""

    def work() -> None:
        with h5py.File(path, "w") as f:
            fill(f)
        for name in [path, os.path.dirname(path)]:
            descriptor = os.open(name, os.O_RDONLY)
            os.fsync(descriptor)
            os.close(descriptor)

    timed(work)


def write_cube(path: str, source: str) -> None:
    cube = read(source, "u")
    write(path, lambda f: f.create_dataset("u", data=cube, chunks=(16, 128, 128), shuffle=True, compression="gzip", compression_opts=4))


def create(path: str, count: str) -> None:
    def fill(f: h5py.File) -> None:
        values = np.arange(16.0)
        for i in range(int(count)):
            attrs = f.create_dataset(f"probe_{i}", data=values + i).attrs
            attrs["units"], attrs["long_name"], attrs["gain"] = UNITS[i % len(UNITS)], f"signal of probe {i}", 0.5 * i

    write(path, fill)


def append(path: str, count: str) -> None:
    def fill(f: h5py.File) -> None:
        log, row = f.create_dataset("log", (0, 8), "f8", maxshape=(None, 8), chunks=(1024, 8)), np.arange(8.0)
        for i in range(int(count)):
            log.resize(i + 1, axis=0)
            log[i] = row + i

    write(path, fill)


def digest(path: str) -> None:
    total = 0
    with h5py.File(path) as f:
        for name in sorted(f):
            d = f[name]
            total = zlib.crc32(f"{name} {d.shape} {d.chunks} {d.compression} {sorted(d.attrs.items())} {checksum(d[()])}".encode(), total)
    print(total)


def dump(path: str) -> None:
    def show(name: str, o: Any) -> None:
        print(name, *([o.dtype, o.shape] if isinstance(o, h5py.Dataset) else []))
        for key, value in o.attrs.items():
            print(f"  @{key} = {value}")

    with h5py.File(path) as f:
        show("/", f)
        f.visititems(show)


if __name__ == "__main__":
    if sys.argv[1].startswith("read-"):
        print(checksum(timed(lambda: read(*sys.argv[2:]))))
    else:
        globals()[sys.argv[1].replace("-", "_")](*sys.argv[2:])
