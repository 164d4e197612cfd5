data_type: experimental
time: {data: [0, 0.5, 1], units: s, make_scale: true}
flow:
  vel: {data: [3.0, 4.0, 5.0], units: m/s, attach_scales: [/time]}
samples: {data: [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20], units: "", make_scale: true}
flow/pressure: {shape: [21], units: Pa, attach_scales: [/samples]}
contact:
  attrs: {name: Pipe lab operator}
