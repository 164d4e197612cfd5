exdir:
  type: "dataset"
  version: 1
