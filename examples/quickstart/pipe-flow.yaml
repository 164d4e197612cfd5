name: pipe-flow
specs:
  - id: units-everywhere
    kind: dataset
    find: {}
    each:
      - find: {units: {$exists: true}}
        n: 1
  - id: pressure
    description: One pressure signal in Pa
    kind: dataset
    find: {$name: {$regex: pressure}, $shape: [21], units: Pa}
    n: 1
