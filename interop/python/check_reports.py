"""Independent readers take the JUnit and SARIF reports, and hostile names stay text in every format."""

import json
import os
import pathlib
import subprocess
import sys
import urllib.parse

import h5py
import junitparser
import sarif_pydantic

tbx, scratch = sys.argv[1:]
os.chdir(scratch)
nasty = '<a>&"]]> %0A\n::error::x ##[error]y ##vso[a] \x1b[2J\u009b\ufffe [z](http://a)'
odd_file = "::error::a,b #1 ä%.h5"
for name, datasets in {odd_file: [nasty.replace("/", ""), "raw/x", "v"], "good.h5": []}.items():
    with h5py.File(name, "w") as f:
        for dataset in datasets:
            f[dataset] = 1
            f[dataset].attrs["note"] = nasty
pathlib.Path("cut.h5").write_bytes(pathlib.Path(odd_file).read_bytes()[:900])
pathlib.Path("lab.yaml").write_text("""
__name__: lab
__contact__: https://example.org
units: {target_method: create_dataset, validator: $units, default_value: $EMPTY, description: "Units.\\n::error::z"}
note: {target_method: create_dataset, validator: $int, severity: warning, description: A number.}
""")
pathlib.Path("waivers.yaml").write_text("- {rule: 'required:*', path: /raw/**, reason: From the camera.}")


def report(form):
    args = [tbx, "check", ".", "--convention", "lab.yaml", "--waivers", "waivers.yaml", "--format", form]
    result = subprocess.run(args, capture_output=True, text=True)
    assert result.returncode == 2, result
    assert not any(mark in result.stdout for mark in ["\x1b", "\u009b", "##[", "##vso["]), result.stdout
    return result.stdout


junit = junitparser.JUnitXml.fromstring(report("junit").encode())
stated = (junit.tests, junit.failures, junit.errors, junit.skipped)
junit.update_statistics()
assert stated == (junit.tests, junit.failures, junit.errors, junit.skipped) == (5, 1, 1, 1), stated
assert [suite.name for suite in junit] == [odd_file, "cut.h5", "good.h5"]

(run,) = sarif_pydantic.Sarif.model_validate_json(report("sarif")).runs
assert sorted(r.level.value for r in run.results) == ["error"] * 4 + ["warning"] * 3
assert [run.tool.driver.rules[r.rule_index].id for r in run.results] == [r.rule_id for r in run.results]
pathlib.Path("report.sarif").write_text(report("sarif"))
uris = {urllib.parse.urlsplit(r.locations[0].physical_location.artifact_location.uri) for r in run.results}
assert {os.path.normpath(urllib.parse.unquote(u.path)) for u in uris if not u.scheme and not u.fragment} == {odd_file, "cut.h5"}

commands = [line for line in report("github").splitlines() if line.lstrip().startswith("::")]
assert len(commands) == 6 and all(c.startswith(("::error file=", "::warning file=")) and "%0A" not in c for c in commands), commands
assert commands[0].split("::")[1].count(",") == 1
assert not any(line.lstrip().startswith("::") for line in report("text").splitlines())
parsed = json.loads(report("json"))
assert parsed["waived"] == 1 and parsed["files"][0]["findings"][0]["path"] == "/" + nasty.replace("/", "")
