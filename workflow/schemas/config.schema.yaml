$schema: https://json-schema.org/draft/2020-12/schema
description: >-
  A radtorque study. config/paper.yaml holds the defaults. Each other schema in this folder adds a
  section, with its defaults, or an output.

$defs:
  switch: &switch {type: boolean}
  positive: &positive {type: number, exclusiveMinimum: 0}
  not_negative: &not_negative {type: number, minimum: 0}
  share: &share {type: number, minimum: 0, maximum: 1}
  count: &count {type: integer, minimum: 1}
  whole: &whole {type: integer, minimum: 0}
  name: &name {type: string, minLength: 1}
  step_fraction: &step_fraction {type: number, exclusiveMinimum: 0, maximum: 0.2}
  section: &section {type: object, additionalProperties: false}
  list: &list {type: array, minItems: 1, uniqueItems: true}
  starts: &starts
    <<: *list
    items: {type: [number, string], exclusiveMinimum: 0, pattern: "^high$", title: a number or high}
  # Applies where a mapping stands in place of a file's path.
  stated_file: &stated_file
    additionalProperties: false
    required: [file]
    properties:
      file: {<<: *name, description: The file's path}
      unit: {<<: *name, description: "The unit of its wavelengths, frequencies or energies"}
      quantity: {<<: *name, description: "What a spectrum holds, such as F_nu"}
      columns: {type: [string, array], items: *name, description: Its columns' names from the left}

<<: *section
properties:
  study:
    description: The results go to results/<study>/
    type: string
    pattern: '^[^./\\{}<\x00-\x1f-](?!.*<[a-z]\w*>)[^/\\{}\x00-\x1f]{0,99}$(?<! )'
    title: a folder's name, with no slash or brace and no dot or hyphen at its start
  outputs:
    description: What to make
    <<: *list
    items: {enum: [paper_figures, comparison, torques, maps, survey]}
  seed: {<<: *whole, description: The seed of every random stream}

  grains:
    description: Each shape is taken at each radius
    <<: *section
    properties:
      shapes:
        description: Names of built-in or seeded random shapes, or files
        type: array
        uniqueItems: true
        items: {<<: *stated_file, type: [string, object], minLength: 1}
      random_ellipsoids: {<<: *whole, description: "Adds this many of ellipsoid-1, ellipsoid-2, ..."}
      random_aggregates: {<<: *whole, description: "Adds this many of aggregate-1, aggregate-2, ..."}
      radii_um: {<<: *list, items: *positive, description: Radii of the sphere of equal volume}
      material:
        description: A built-in material, an index such as 1.7+0.03j or a file; a list for several
        <<: *stated_file
        type: [string, number, array, object]
        minItems: 1
        items: {<<: *stated_file, type: [string, number, object]}

  light:
    description: The starlight
    <<: *section
    properties:
      spectra:
        description: Each a wavelength in µm, isrf, or a file
        <<: *list
        items: {<<: *stated_file, type: [number, string, object], exclusiveMinimum: 0, minLength: 1}
      psi_deg:
        description: Angles between the light and the magnetic field
        <<: *list
        items: {type: number, minimum: 0, maximum: 180}

  environment:
    description: The gas, the field, the light's strength and the grain's own properties
    <<: *section
    properties: &environment
      gas_density_cm3: {<<: *positive, description: "n_H, the density of hydrogen nuclei"}
      gas_temperature_k: {<<: *positive, description: The gas's temperature}
      dust_temperature_k: {<<: *positive, description: The grain's temperature}
      magnetic_field_ug: {<<: *not_negative, description: The magnetic field's strength}
      light_intensity:
        <<: *not_negative
        description: The light's energy density over the local starlight's, 8.64e-13 erg/cm³
      anisotropy: {<<: *share, description: "γ_rad, the share of the light that is directed"}
      grain_density_g_cm3: {<<: *positive, description: The density of the grain's material}
      susceptibility: {<<: *positive, description: χ0 of eq. 51}
      superparamagnetic_factor:
        <<: *positive
        description: Multiplies the electrons' χ0 in eqs. 43, 51 and 71
      drag_shape_factor: {<<: *positive, description: "Multiplies the sphere's drag time, eq. 56"}
      h2_efficiency: {<<: *share, description: "f of eq. 66, the share of atoms that leave as H2"}
      h2_site_spacing_angstrom:
        <<: *positive
        description: l of eq. 66, the spacing of the sites that form H2
      h2_energy_ev: {<<: *positive, description: "E of eq. 66, a new molecule's kinetic energy"}
      atomic_fraction: {<<: *share, description: n(H)/n_H of eq. 66}
      h2_axis_cosine:
        {type: number, minimum: -1, maximum: 1, description: Of the angle from a1 to the H2 torque}

  physics:
    description: Which torques and processes act
    <<: *section
    properties: &physics
      directed_torque: {<<: *switch, description: "The torque of the directed light, eq. 79"}
      isotropic_torque: {<<: *switch, description: "The torque of the isotropic light, eq. 86"}
      omit_isotropic_in_positive_state:
        <<: *switch
        description: Leave that torque out of eq. 109 in the positive flip state
      gas_drag: {<<: *switch, description: "Drag by the gas, eq. 56"}
      infrared_drag: {<<: *switch, description: "Drag by infrared emission, eq. 57"}
      drag_scales_with_q:
        <<: *switch
        description: A drag of -<q>J/τ as in §4.2, in place of eq. 109's -J/τ
      h2_torque: {<<: *switch, description: "The steady torque of H2 formation, eq. 65"}
      paramagnetic_dissipation: {<<: *switch, description: "The Davis-Greenstein torque, eq. 70"}
      barnett_precession: {<<: *switch, description: "Precession about the field, eq. 51"}
      electron_relaxation:
        <<: *switch
        description: The electrons' term of eq. 43, which sets the rate of flipping
      nuclear_relaxation: {<<: *switch, description: The nuclei's term of eq. 43}
      flip_rate_factor: {<<: *not_negative, description: "Multiplies the rate of flips, eq. 113"}
      flip_sampler:
        enum: [paper, exact]
        description: How a step's flips are drawn, by Table 1's three branches or exactly
      gas_noise: {<<: *switch, description: Random torques from gas impacts}
      h2_noise: {<<: *switch, description: Random torques from H2 formation}
      infrared_noise: {<<: *switch, description: Random torques from infrared emission}
      paramagnetic_noise: {<<: *switch, description: The random torques that go with eq. 70}

  environments:
    description: Named sets of changes to `environment` and `physics`
    type: object
    minProperties: 1
    propertyNames: {type: string, pattern: "^[A-Za-z0-9_-]+$", title: "a name of letters, digits, _ and -"}
    additionalProperties:
      <<: *section
      properties: {<<: [*environment, *physics]}

  scattering:
    description: How the light's scattering is solved
    <<: *section
    properties:
      backend:
        enum: [builtin, ddscat, tmatrix]
        description: The built-in solver, the user's DDSCAT, or T-matrices in tmat.h5 files
      resolution:
        {type: [integer, "null"], minimum: 1, description: "Dipoles along a block's edge; null: as `accuracy` needs"}
      accuracy:
        description: The error allowed to the lattice and the spectrum, over the largest torque
        type: number
        minimum: 0.0001
        maximum: 0.5
      tolerance:
        description: The error allowed to one solve on one lattice, over the largest torque
        type: number
        minimum: 0.0000001
        maximum: 0.3
      order:
        description: "The highest order of multipoles; null: as `tolerance` needs"
        type: [integer, "null"]
        minimum: 1
        maximum: 60
      polarizability:
        enum: [filtered, filtered_ddscat, lattice_dispersion]
        description: The dipoles' polarizability
      surface:
        enum: [smooth, staircase]
        description: Whether cells that a smooth surface cuts are partly filled, or whole or empty
      max_iterations: {<<: *count, description: "The most iterations of one solve, after which it fails"}
      spectrum_effort:
        description: With DDSCAT, a spectrum's wavelengths are planned for `accuracy` over this
        type: number
        minimum: 1
      checkpoint_minutes: {<<: *not_negative, description: How often a solve saves its progress}
      ddscat:
        description: For the back end `ddscat`
        <<: *section
        properties:
          executable: {<<: *name, description: "A path, or a name on PATH"}
          polarizability: {enum: [FLTRCD, GKDLDR, LATTDR], description: DDSCAT's CALPHA}
          etasca: {<<: *positive, description: "DDSCAT's ETASCA, which spaces the scattering directions"}
          tolerance: {type: number, exclusiveMinimum: 0, maximum: 0.1, description: DDSCAT's TOL}
          max_iterations: {<<: *count, description: DDSCAT's MXITER}
          cos_theta_nodes:
            description: Values of Θ; odd, so that both poles are among them
            type: integer
            minimum: 3
            not: {multipleOf: 2}
            title: an odd number
          beta_nodes: {type: integer, minimum: 3, description: Values of β}
          minutes_per_job: {<<: *positive, description: The values of β are split into runs of about this length}
      tmatrix:
        description: For the back end `tmatrix`
        <<: *section
        properties:
          files:
            <<: *name
            description: The path of each grain's file, with {shape} and {radius} for its name and size

  averaging:
    description: The table of averaged torques for each ψ
    <<: *section
    properties:
      j_nodes: {type: integer, minimum: 17, maximum: 4097, description: Values of J}
      cos_xi_nodes: {type: integer, minimum: 17, maximum: 2049, description: Values of cos ξ}
      phi_nodes:
        {type: integer, minimum: 8, maximum: 1024, description: The fewest values of φ in a mean over precession}
      interpolation:
        enum: [exact, linear]
        description: The torques themselves, or linear between the paper's 33 × 32 orientations

  evolution:
    description: How a map's trajectories are integrated
    <<: *section
    properties:
      time_step_yr:
        {type: [number, "null"], exclusiveMinimum: 0, description: "The time step; null: from `step_fraction`"}
      step_fraction:
        <<: *step_fraction
        description: The step over the shortest time in which the torques change J
      duration_drag_times: {<<: *positive, description: How long a trajectory lasts}
      samples: {type: integer, minimum: 2, description: Points kept of each trajectory}
      seeds_per_job: {<<: *count, description: A map with more trajectories is split into batches}

  maps:
    description: A map has a trajectory from each J, cos ξ, flip state and realisation
    <<: *section
    properties:
      methods:
        <<: *list
        items: {enum: [paper2, no_flips, flips]}
        description: The methods that the output `maps` draws
      initial_j:
        description: Each method's starting J, in I1 ω_T; `high` is above every attractor
        <<: *section
        properties:
          paper2: {<<: *starts, description: With J held along a1}
          no_flips: {<<: *starts, description: With thermal averages and no flips}
          flips: {<<: *starts, description: With thermal averages and flips}
      cos_xi_seeds: {type: integer, minimum: 2, description: "Starting values of cos ξ, evenly spaced"}
      realisations: {<<: *count, description: "Trajectories from each start, each with its own random stream"}

  ensemble:
    description: Grains that are followed from thermal starts
    <<: *section
    properties:
      grains: {type: integer, minimum: 2, description: How many}
      duration_drag_times: {<<: *positive, description: For how long}
      step_fraction:
        <<: *step_fraction
        description: The step over the shortest time in which the torques change J
      samples: {type: integer, minimum: 5, description: Times kept of each history}
      suprathermal_j:
        <<: *positive
        description: In maps, the comparison and the survey, a J above this is high
