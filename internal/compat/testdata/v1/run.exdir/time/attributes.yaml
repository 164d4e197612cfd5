units: "s"
CLASS: "DIMENSION_SCALE"
NAME: "time"
