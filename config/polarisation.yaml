# Can radiative torques alone give the polarisation that is seen? Six irregular grains of astrodust,
# aligned by starlight. What is not stated is as in paper.yaml. See docs/polarisation.md.

study: polarisation
outputs: [polarisation]             # add polaris_catalogues for POLARIS

grains:
  shapes: []
  random_ellipsoids: 6
  material: astrodust
  radii_um: [0.01, 0.03, 0.05, 0.075, 0.11, 0.16, 0.24]   # where the alignment is computed

light:
  spectra: [isrf]
  psi_deg: [0]                      # the mean over the light's direction places its own angles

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
  superparamagnetic: {superparamagnetic_factor: 1000}

scattering:
  resolution: null
  accuracy: 0.05
  tolerance: 1e-4

alignment:
  accuracy: 0.02
  time_yr: [1e6, 1e7]

polarisation:
  sizes: astrodust                  # the distribution of Hensley & Draine (2023)
  wavelengths_um: [0.3, 0.4, 0.55, 0.7, 1, 1.25, 1.65, 2.2, 5, 10, 20, 100, 350, 850, 1000]
  prescribed:                       # the same shapes, for comparison
    fitted: astrodust               # with the aligned share that those authors fit
    perfect: perfect
  accuracy: 0.05
  radii_per_octave: 2
  largest_size_parameter: 7
  compare_with_astrodust: true
