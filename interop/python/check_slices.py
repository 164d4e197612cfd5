"""Seeded random strided selections equal h5py's, on every numeric dataset in a folder."""

import pathlib
import random
import subprocess
import sys

import h5py
import hdf5plugin  # noqa: F401  (registers the filters)
import numpy as np

tbx, folder, scratch = sys.argv[1:]
rng, out, compared = random.Random(1), f"{scratch}/part.npy", 0


def compare(name, dataset):
    global compared
    if not isinstance(dataset, h5py.Dataset) or not dataset.shape or dataset.dtype.kind not in "iuf":
        return
    whole = dataset[()]
    for _ in range(10 if dataset.is_virtual or dataset.size > 100_000 else 1):
        parts = [slice(rng.randint(0, n // 2), rng.randint(n // 2, n), rng.choice([1, 2, 3, 17])) for n in dataset.shape]
        parts = [slice(p.stop, p.start, -p.step) if rng.random() < 0.2 else p for p in parts]
        args = [f"--isel=dim_{axis}={p.start}:{p.stop}:{p.step}" for axis, p in enumerate(parts)]
        done = subprocess.run([tbx, "sel", dataset.file.filename, name, "--raw", "-o", out, *args], capture_output=True, check=False)
        assert done.returncode == 0, done.stderr
        assert np.array_equal(np.load(out), whole[tuple(parts)], equal_nan=True), (dataset.file.filename, name, args)
        compared += 1


for path in sorted(pathlib.Path(folder).glob("*.h5")):
    with h5py.File(path) as f:
        f.visititems(compare)
assert compared > 50
print(f"{compared} selections")
