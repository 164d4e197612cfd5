# tools/toolbox is a clone of tbx, as a submodule.
check-data:
  image: golang:1.26
  variables: {GIT_SUBMODULE_STRATEGY: normal}
  script:
    - go install -C tools/toolbox ./cmd/tbx
    - tbx check data --convention lab.yaml --layout layout.yaml --waivers waivers.yaml --format junit > report.xml
  artifacts:
    when: always
    reports: {junit: report.xml}
