# What every file of the lab must say about itself.
__name__: pipe-lab
__contact__: https://example.org/pipe-lab

$dataTypes: [experimental, numerical, analytical]

data_type:
  target_method: __init__
  validator: $dataTypes
  default_value: $EMPTY
  description: How the data came about.

measured_on:
  target_method: __init__
  validator: $dateFormat
  default_value: $EMPTY
  description: The day of the measurement.

standard_name_table:
  target_method: __init__
  validator: $standard_name_table
  default_value: relpath(names.yaml)
  description: The names that datasets can have.

units:
  target_method: create_dataset
  validator: $units
  default_value: $EMPTY
  description: The physical unit, or '' for none.

standard_name:
  target_method: create_dataset
  validator: $standard_name
  default_value: $EMPTY
  alternative_standard_attribute: long_name
  severity: warning
  description: What the dataset measures.
