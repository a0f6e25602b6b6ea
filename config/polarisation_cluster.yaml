# polarisation.yaml at the size of a cluster: 60 shapes, 12 sizes and finer lattices.
# See docs/polarisation.md and docs/cluster.md.

study: polarisation_cluster
outputs: [polarisation]

grains:
  shapes: []
  random_ellipsoids: 60
  material: astrodust
  radii_um: [0.005, 0.01, 0.02, 0.03, 0.04, 0.055, 0.075, 0.1, 0.14, 0.2, 0.28, 0.4]

light:
  spectra: [isrf]
  psi_deg: [0]

environment:
  grain_density_g_cm3: 2.74

physics:
  infrared_drag: true
  gas_noise: true
  h2_noise: true
  infrared_noise: true
  paramagnetic_noise: true

environments:
  ordinary: {}
  weakly_magnetic: {superparamagnetic_factor: 30}
  superparamagnetic: {superparamagnetic_factor: 1000}

scattering:
  resolution: null
  accuracy: 0.03
  tolerance: 1e-4

alignment:
  accuracy: 0.01
  time_yr: [1e6, 1e7, 1e8]

polarisation:
  sizes: astrodust
  wavelengths_um: [0.3, 0.35, 0.4, 0.45, 0.5, 0.55, 0.6, 0.7, 0.8, 1, 1.25, 1.65, 2.2, 3.5, 5, 8, 10,
                   12, 20, 50, 100, 350, 850, 1000]
  prescribed: {fitted: astrodust, perfect: perfect}
  accuracy: 0.02
  radii_per_octave: 3
  largest_size_parameter: 12
  compare_with_astrodust: true
