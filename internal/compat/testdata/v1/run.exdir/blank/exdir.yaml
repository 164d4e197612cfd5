exdir:
  type: "dataset"
  version: 1
fill_value: -9
