exdir:
  type: "file"
  version: 1
