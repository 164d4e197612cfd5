name: pipe-flow
specs:
  - id: pressure
    description: One pressure signal
    kind: dataset
    find: {standard_name: air_pressure}
    alternatives:
      - kind: dataset
        find: {units: {$convertible: bar}}
    n: 1
    schema: {required: [gain]}
    sizes: [steps]
    each:
      - id: time
        find: {$name: /time}
        rebase: true
        n: {$gte: 1}
        sizes: [steps]
      - id: own
        func: itself
        n: {$gte: 1, $lte: 2}
  - id: log
    find: {$basename: log}
    recursive: false
    n: 1
    sizes: [null, 2]
  - id: no-blank
    find: {$basename: blank}
    n: 0
    severity: warning
