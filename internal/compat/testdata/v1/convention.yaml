__name__: pipe-lab
__contact__: https://example.org/pipe-lab

$dataTypes: [experimental, numerical]

data_type:
  target_method: __init__
  validator: $dataTypes
  default_value: $EMPTY
  description: How the data came about.

units:
  target_method: create_dataset
  validator: $units
  description: The physical unit.
