# What every run must contain.
name: pipe-run
specs:
  - id: time
    description: One time axis in s
    kind: dataset
    find: {$name: /time, units: s}
    n: 1
  - id: pressure
    description: At least one pressure signal in Pa
    kind: dataset
    find: {standard_name: static_pressure, units: Pa}
    n: {$gte: 1}
