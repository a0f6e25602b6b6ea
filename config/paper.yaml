# The study of Weingartner & Draine (2003). Other studies start from it, and state only what they
# change. Any other key has the default on the manual's page Settings; those of `environment` and
# `physics` are the paper's. See docs/configuration.md.
study: paper                        # results go to results/<study>/
outputs: [paper_figures, comparison]  # or torques, maps, alignment, survey, polarisation
seed: 2003                          # of every random stream

grains:                             # each shape at each radius
  shapes: [shape1]                  # shape1, shape2, ellipsoid-<seed>, aggregate-<seed>, or files
  random_ellipsoids: 0              # adds ellipsoid-1, ellipsoid-2, ...
  random_aggregates: 0              # adds aggregate-1, aggregate-2, ...
  radii_um: [0.2]                   # of the sphere of equal volume
  material: silicate                # astrodust, a file, or an index such as 1.7+0.03j; or a list

light:
  spectra: [1.2]                    # each a wavelength in µm, isrf, or a file
  psi_deg: [70]                     # between the light and the magnetic field

environments:                       # named sets of changes to `environment` and `physics`
  default: {}

scattering:
  backend: builtin                  # or ddscat, or tmatrix
  resolution: 16                    # dipoles along a block's edge; null: as `accuracy` needs
  tolerance: 1e-6                   # of one solve, over the largest torque; Q_iso needs this much
  spectrum_effort: 1                # with DDSCAT: plan a spectral average for accuracy / this
  checkpoint_minutes: 2
  tmatrix:
    files: "{shape}_a{radius}.tmat.h5"  # another code's T-matrices, a file for each grain

evolution:
  time_step_yr: 50                  # above τ_φ, which is 1.8 yr; null: from `step_fraction`
  seeds_per_job: 2000

maps:                               # a trajectory from each J, cos ξ, flip state and realisation
  methods: [paper2, no_flips, flips]  # drawn by the output `maps`
  initial_j:                        # in I1 ω_T; `high` is above every attractor
    paper2: [30, 0.5]
    no_flips: [30]
    flips: [30, 1]
  cos_xi_seeds: 21
  realisations: 1

alignment:                          # looser than for one grain in Python, since a study has many
  accuracy: 0.01
  time_yr: [1e6, 1e7]
