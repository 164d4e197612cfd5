data_type: experimental
time: {data: [0, 0.5, 1], make_scale: true, attrs: {units: s}}
samples: {data: &samples [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20], make_scale: true, attrs: {units: ""}}
flow/vel: {data: [3.0, 4.0, 5.0], attach_scales: [/time], attrs: {units: m/s}}
flow/pressure: {data: *samples, attach_scales: [/samples], attrs: {units: Pa}}
contact:
  attrs: {name: Pipe lab operator}
