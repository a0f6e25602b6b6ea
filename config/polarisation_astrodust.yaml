# The astrodust model of Hensley & Draine (2023), with its own shape, sizes and aligned share: a test
# of the chain against published work. See docs/polarisation.md.

study: polarisation_astrodust
outputs: [polarisation]

grains:
  shapes: [spheroid-1.4]
  material: astrodust

environment:
  grain_density_g_cm3: 2.74

polarisation:
  sizes: astrodust
  wavelengths_um: [0.3, 0.35, 0.4, 0.45, 0.5, 0.55, 0.6, 0.7, 0.8, 1, 1.25, 1.65, 2.2, 3.5, 5, 8, 10,
                   12, 20, 100, 350, 850]
  radii_per_octave: 12              # a spheroid's Q_pol ripples with size; an irregular grain's less
  computed: false
  prescribed: {fitted: astrodust}
  compare_with_astrodust: true
