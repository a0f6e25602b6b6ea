# The survey at the size of a cluster: 42 shapes and six sizes. See docs/cluster.md.

study: survey_cluster
outputs: [survey]

grains:
  shapes: [shape1, shape2]
  random_ellipsoids: 20
  random_aggregates: 20
  radii_um: [0.03, 0.05, 0.07, 0.1, 0.14, 0.2]

light:
  spectra: [isrf]
  psi_deg: [0, 15, 30, 45, 60, 75, 90]

physics:
  infrared_drag: true

environments:
  diffuse: &noise {gas_noise: true, h2_noise: true, infrared_noise: true, paramagnetic_noise: true}
  superparamagnetic: {<<: *noise, superparamagnetic_factor: 1000}
  noiseless: {}

scattering:
  resolution: null
  accuracy: 0.05
  tolerance: 1e-4

evolution:
  time_step_yr: null
  step_fraction: 0.02

maps:
  initial_j:
    flips: [high, 1]
  cos_xi_seeds: 9

ensemble:
  grains: 1024
