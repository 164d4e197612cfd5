name: pipe-lab-names
version: v1.0.0
contact: https://example.org/pipe-lab
standard_names:
  time: {units: s, description: Time since the pump started.}
  static_pressure: {units: Pa, description: Pressure at a tap in the wall.}
  velocity: {units: m/s, description: Velocity of the fluid., vector: true}
affixes:
  component:
    description: Directions in the pipe.
    axial: Along the pipe.
    radial: Towards the wall.
