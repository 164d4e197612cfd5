exdir:
  type: "group"
  version: 1
