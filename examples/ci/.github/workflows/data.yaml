# tools/toolbox is a clone of tbx, as a submodule.
name: data
on: [push, pull_request]
jobs:
  check:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
        with: {lfs: true, submodules: true}
      - uses: actions/setup-go@v5
        with: {go-version-file: tools/toolbox/go.mod, cache-dependency-path: tools/toolbox/go.sum}
      - run: go install -C tools/toolbox ./cmd/tbx
      - run: tbx check data --convention lab.yaml --layout layout.yaml --waivers waivers.yaml --format github
