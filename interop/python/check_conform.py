"""Usage: check_conform.py CONFORM MODE TBX FOLDER

Runs the judge conform.py as it is, except that its process for each file is a fork. To start Python and
import h5py takes several times as long as to judge a file.
"""

import importlib.util
import os
import subprocess
import sys
import tempfile
import traceback

spec = importlib.util.spec_from_file_location("conform", sys.argv[1])
conform = importlib.util.module_from_spec(spec)
sys.dont_write_bytecode = True
spec.loader.exec_module(conform)
start_anew = subprocess.run


def child(arguments, output):
    os.dup2(output.fileno(), 1)
    os.dup2(os.open(os.devnull, os.O_WRONLY), 2)
    status = 0
    try:
        conform.check_one(*arguments)
    except SystemExit as end:
        status = end.code
    except BaseException:
        traceback.print_exc()
        status = 1
    sys.stdout.flush()
    os._exit(status)


def run(command, **options):
    if command[2:3] != ["--one"]:
        return start_anew(command, **options)
    with tempfile.TemporaryFile("w+") as output:
        if (process := os.fork()) == 0:
            child(command[3:], output)
        status = os.waitstatus_to_exitcode(os.waitpid(process, 0)[1])
        output.seek(0)
        return subprocess.CompletedProcess(command, status, output.read(), "")


subprocess.run = run
sys.exit(conform.main(*sys.argv[2:]))
