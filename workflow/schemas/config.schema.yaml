$schema: https://json-schema.org/draft/2020-12/schema
description: A radtorque study. config/paper.yaml explains each key and holds its default.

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

<<: *section
properties:
  study:
    type: string
    pattern: '^[^./\\{}\x00-\x1f-][^/\\{}\x00-\x1f]{0,99}$(?<! )'
    title: a folder's name, with no slash or brace and no dot or hyphen at its start
  outputs: {<<: *list, items: {enum: [paper_figures, comparison, torques, maps, survey]}}
  seed: *whole

  grains:
    <<: *section
    properties:
      shapes: {type: array, uniqueItems: true, items: *name}
      random_ellipsoids: *whole
      random_aggregates: *whole
      radii_um: {<<: *list, items: *positive}
      material: {type: [string, number, array], minItems: 1, items: {type: [string, number]}}

  light:
    <<: *section
    properties:
      spectra: {<<: *list, items: {type: [number, string], exclusiveMinimum: 0, minLength: 1}}
      psi_deg: {<<: *list, items: {type: number, minimum: 0, maximum: 180}}

  environment:
    <<: *section
    properties: &environment
      gas_density_cm3: *positive
      gas_temperature_k: *positive
      dust_temperature_k: *positive
      magnetic_field_ug: *not_negative
      light_intensity: *not_negative
      anisotropy: *share
      grain_density_g_cm3: *positive
      susceptibility: *positive
      superparamagnetic_factor: *positive
      drag_shape_factor: *positive
      h2_efficiency: *share
      h2_site_spacing_angstrom: *positive
      h2_energy_ev: *positive
      atomic_fraction: *share
      h2_axis_cosine: {type: number, minimum: -1, maximum: 1}

  physics:
    <<: *section
    properties: &physics
      directed_torque: *switch
      isotropic_torque: *switch
      gas_drag: *switch
      infrared_drag: *switch
      drag_scales_with_q: *switch
      h2_torque: *switch
      paramagnetic_dissipation: *switch
      barnett_precession: *switch
      electron_relaxation: *switch
      nuclear_relaxation: *switch
      flip_rate_factor: *not_negative
      flip_sampler: {enum: [paper, exact]}
      gas_noise: *switch
      h2_noise: *switch
      infrared_noise: *switch
      paramagnetic_noise: *switch

  environments:
    type: object
    minProperties: 1
    propertyNames: {type: string, pattern: "^[A-Za-z0-9_-]+$", title: "a name of letters, digits, _ and -"}
    additionalProperties:
      <<: *section
      properties: {<<: [*environment, *physics]}

  scattering:
    <<: *section
    properties:
      backend: {enum: [builtin, ddscat]}
      resolution: {type: [integer, "null"], minimum: 1}
      accuracy: {type: number, minimum: 0.0001, maximum: 0.5}
      tolerance: {type: number, minimum: 0.0000001, maximum: 0.3}
      order: {type: [integer, "null"], minimum: 1, maximum: 60}
      polarizability: {enum: [filtered, filtered_ddscat, lattice_dispersion]}
      max_iterations: *count
      spectrum_effort: {type: number, minimum: 1}
      checkpoint_minutes: *not_negative
      ddscat:
        <<: *section
        properties:
          executable: *name
          polarizability: {enum: [FLTRCD, GKDLDR, LATTDR]}
          etasca: *positive
          tolerance: {type: number, exclusiveMinimum: 0, maximum: 0.1}
          max_iterations: *count
          cos_theta_nodes: {type: integer, minimum: 3, not: {multipleOf: 2}, title: an odd number}
          beta_nodes: {type: integer, minimum: 3}
          minutes_per_job: *positive

  averaging:
    <<: *section
    properties:
      j_nodes: {type: integer, minimum: 17, maximum: 4097}
      cos_xi_nodes: {type: integer, minimum: 17, maximum: 2049}
      phi_nodes: {type: integer, minimum: 8, maximum: 1024}
      interpolation: {enum: [exact, linear]}

  evolution:
    <<: *section
    properties:
      time_step_yr: {type: [number, "null"], exclusiveMinimum: 0}
      step_fraction: *step_fraction
      duration_drag_times: *positive
      samples: {type: integer, minimum: 2}
      seeds_per_job: *count

  maps:
    <<: *section
    properties:
      methods: {<<: *list, items: {enum: [paper2, no_flips, flips]}}
      initial_j:
        <<: *section
        properties: {paper2: *starts, no_flips: *starts, flips: *starts}
      cos_xi_seeds: {type: integer, minimum: 2}
      realisations: *count

  ensemble:
    <<: *section
    properties:
      grains: {type: integer, minimum: 2}
      duration_drag_times: *positive
      step_fraction: *step_fraction
      samples: {type: integer, minimum: 5}
      suprathermal_j: *positive
