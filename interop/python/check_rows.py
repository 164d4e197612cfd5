"""The rows of cmd/appender: after kills, while it writes, and written by h5py."""

import itertools
import pathlib
import subprocess
import sys
import threading
import time

import h5py
import numpy as np


def rows(start, stop):
    n = np.arange(start, stop) + 1
    return np.stack([n, 2 * n, -n, np.full_like(n, 7)], axis=1)


def killed(folder):
    files = sorted(pathlib.Path(folder).glob("kill-*.h5"))
    assert len(files) == 200
    for path in files:
        with h5py.File(path) as f:
            got = f["rows"][()]
            assert len(got) >= int(path.stem.split("-")[2]), path
            assert np.array_equal(got, rows(0, len(got))), path
            assert f.attrs.get("progress", " rows").endswith(" rows")
    print(f"{len(files)} kills")


def follow(appender, path, style):
    with subprocess.Popen([appender, path, style, "0"], stdout=subprocess.PIPE) as writer:
        try:
            writer.stdout.readline()
            try:
                h5py.File(path, "r+")
                raise AssertionError("h5py opened the file for writing beside us")
            except BlockingIOError:
                pass
            with h5py.File(path, swmr=True) as f:
                data, seen = f["rows"], 0
                for _ in range(300):
                    flushed = int(writer.stdout.read1().split()[-2:][0])  # the last line may be cut
                    data.refresh()
                    start = max(seen - 60, 0)
                    seen = len(data)
                    assert seen >= flushed
                    start = max(start, seen - 2000)
                    assert np.array_equal(data[start:], rows(start, seen))
                assert seen > 300
        finally:
            writer.kill()


def write(path, chunk_rows, crash):
    f = h5py.File(path, "w", libver="latest")
    data = f.create_dataset(
        "rows", (0, 4), "i8", maxshape=(None, 4), chunks=(int(chunk_rows), 4), compression="gzip" if chunk_rows != "1" else None
    )
    f.swmr_mode = True
    print(flush=True)
    for n in range(0, 6000, 3):
        data.resize(n + 3, axis=0)
        data[n:] = rows(n, n + 3)
        data.flush()
    if crash == "true":
        print(flush=True)
        time.sleep(30)  # until it is killed
    f.close()


def reuse(path):
    """Gives the space of a dataset, which the disk still lists, to another."""
    with h5py.File(path, "w") as f:
        f["draft"], f["notes"] = np.full(20_000, 1), np.zeros(20_000)
        f.flush()
        del f["draft"]
        f["final"] = np.full(20_000, 2)
        print(flush=True)
        sys.stdin.readline()


def reopen(appender, path, style):
    """A writer that is descheduled while it tries the lock refuses several opens in a row, which count once."""
    opened = [True]
    with subprocess.Popen([appender, path, style, "0"], stdout=subprocess.PIPE) as writer:
        try:
            writer.stdout.readline()
            threading.Thread(target=writer.stdout.read, daemon=True).start()
            while len(opened) <= 3000 and writer.poll() is None:
                try:
                    h5py.File(path, swmr=True).close()
                    opened.append(True)
                except BlockingIOError:
                    opened.append(False)
        finally:
            writer.kill()
    print(f"{opened.count(False)} of {len(opened) - 1} opens met a lock")
    assert sum(before and not now for before, now in itertools.pairwise(opened)) <= 3 < opened.count(True)


def hold(path, mode):
    with h5py.File(path, mode) as f:
        x = f["x"]
        print(flush=True)
        sys.stdin.readline()
        print(int(x[()].sum()), flush=True)


globals()[sys.argv[1]](*sys.argv[2:])
