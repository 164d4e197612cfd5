gain: 2.5
limits:
- 0
- 10
note: "Zürich, 20 °C"
probe:
  depth: 3
taken: "2024-03-04T05:06:07Z"
units: "Pa"
valid: true
DIMENSION_LIST:
- - "/time"
