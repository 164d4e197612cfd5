__name__: bench
__contact__: https://orcid.org/0000-0002-1825-0097

operator: {target_method: __init__, validator: $str, default_value: $EMPTY, description: Who ran the rig. No file has it.}
units: {target_method: create_dataset, validator: $units, default_value: $EMPTY, description: The physical unit.}
long_name: {target_method: create_dataset, validator: $str, default_value: $EMPTY, description: What is measured.}
gain: {target_method: create_dataset, validator: $float, default_value: $NONE, description: The amplifier's gain.}
