# A start for your own study: copy this file, edit it, and run `./run --configfile <your copy>`.

outputs: [maps]

grains:
  shapes: [shape2]
  radii_um: [0.15]
  material: 1.7+0.03j

light:
  spectra: [0.8]
  psi_deg: [30, 70]

scattering:
  resolution: null
  tolerance: 1e-4

evolution:
  time_step_yr: null

maps:
  methods: [flips]
  initial_j:
    flips: [high, 1]
