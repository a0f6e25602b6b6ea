properties:
  survey:
    type: object
    additionalProperties: false
    description: The output `survey`
    properties:
      atlas_rows:
        type: integer
        minimum: 1
        maximum: 100
        default: 8
        description: How many grains the atlas shows; the largest are taken first
