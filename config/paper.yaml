# The study of Weingartner & Draine (2003). This file's values are the defaults of other studies,
# which need state only what they change. workflow/schemas/ has the sections that the paper does not
# use. See docs/configuration.md.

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

environment:
  gas_density_cm3: 30               # n_H
  gas_temperature_k: 100
  dust_temperature_k: 15
  magnetic_field_ug: 5
  light_intensity: 1                # energy density over the local starlight's, 8.64e-13 erg/cm³
  anisotropy: 0.1                   # γ_rad
  grain_density_g_cm3: 3
  susceptibility: 3.3e-4            # χ0 of eq. 51
  superparamagnetic_factor: 1       # multiplies the electrons' χ0 in eqs. 43, 51 and 71
  drag_shape_factor: 1              # multiplies the sphere's drag time, eq. 56
  h2_efficiency: 1                  # f, l, E and n(H)/n_H of eq. 66
  h2_site_spacing_angstrom: 10
  h2_energy_ev: 0.2
  atomic_fraction: 1
  h2_axis_cosine: 1                 # of the angle between the H2 torque and a1

physics:
  directed_torque: true             # eq. 79
  isotropic_torque: true            # eq. 86
  omit_isotropic_in_positive_state: false  # in eq. 109; see docs/comparison.md
  gas_drag: true                    # eq. 56
  infrared_drag: false              # eq. 57
  drag_scales_with_q: false         # -<q>J/τ as in §4.2, in place of eq. 109's -J/τ
  h2_torque: false                  # eq. 65
  paramagnetic_dissipation: true    # eq. 70
  barnett_precession: true          # eq. 51
  electron_relaxation: true         # the two terms of eq. 43, which set the rate of flipping
  nuclear_relaxation: true
  flip_rate_factor: 1               # multiplies eq. 113
  flip_sampler: paper               # Table 1's three branches, or exact
  gas_noise: false                  # random torques from gas impacts,
  h2_noise: false                   # from H2 formation,
  infrared_noise: false             # from infrared emission,
  paramagnetic_noise: false         # and from the fluctuations that go with eq. 70

environments:                       # named sets of changes to `environment` and `physics`
  default: {}

scattering:
  backend: builtin                  # or ddscat, or tmatrix
  resolution: 16                    # dipoles along a block's edge; null: as `accuracy` needs
  accuracy: 0.02                    # error of the lattice and the spectrum, over the largest torque
  tolerance: 1e-6                   # the same for one solve; Q_iso needs this much
  order: null                       # of the multipoles; null: as `tolerance` needs
  polarizability: filtered          # or filtered_ddscat, or lattice_dispersion
  surface: smooth                   # partly filled cells; or staircase, with whole dipoles only
  max_iterations: 2000
  spectrum_effort: 1                # with DDSCAT: plan a spectral average for accuracy / this
  checkpoint_minutes: 2
  ddscat:
    executable: ddscat              # a path, or a name on PATH
    polarizability: FLTRCD          # or GKDLDR, or LATTDR
    etasca: 0.5
    tolerance: 1e-5
    max_iterations: 1000
    cos_theta_nodes: 33             # odd
    beta_nodes: 32
    minutes_per_job: 5
  tmatrix:
    files: "{shape}_a{radius}.tmat.h5"  # another code's T-matrices, a file for each grain

averaging:                          # the table for each ψ
  j_nodes: 257
  cos_xi_nodes: 257
  phi_nodes: 32                     # at least; more where the torque has finer structure
  interpolation: exact              # or linear, from the paper's 33 × 32 orientations

evolution:
  time_step_yr: 50                  # above τ_φ, which is 1.8 yr; null: from `step_fraction`
  step_fraction: 0.005              # of the shortest time in which the torques change J
  duration_drag_times: 40
  samples: 200                      # points kept of each trajectory
  seeds_per_job: 2000

maps:                               # a trajectory from each J, cos ξ, flip state and realisation
  methods: [paper2, no_flips, flips]  # drawn by the output `maps`
  initial_j:                        # in I1 ω_T; `high` is above every attractor
    paper2: [30, 0.5]
    no_flips: [30]
    flips: [30, 1]
  cos_xi_seeds: 21
  realisations: 1

ensemble:                           # for the output `survey`: grains from thermal starts
  grains: 256
  duration_drag_times: 100          # noise takes this long to lift grains to high J
  step_fraction: 0.02
  samples: 201
  suprathermal_j: 5                 # in maps, the comparison and the survey, a J above this is high
