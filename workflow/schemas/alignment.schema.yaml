properties:
  outputs: {items: {enum: [alignment]}}
  alignment:
    type: object
    additionalProperties: false
    description: The Fokker-Planck solver, for the outputs `alignment` and `survey`
    properties:
      accuracy:
        type: number
        minimum: 0.0001
        exclusiveMaximum: 1
        default: 0.01
        description: The error allowed in each alignment, at each listed ψ and in the mean over directions
      time_yr:
        type: array
        items: {type: number, minimum: 0}
        minItems: 1
        uniqueItems: true
        default: [1.0e+6, 1.0e+7]
        description: The times in an alignment file, beside the steady state
      tensile_strength_erg_cm3:
        type: number
        exclusiveMinimum: 0
        default: 1.0e+7
        description: Sets the spin that breaks a grain
