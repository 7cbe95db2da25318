$schema: https://json-schema.org/draft/2020-12/schema
description: The ledger of raw data, one entry a data set.
type: object
minProperties: 1
additionalProperties:
  type: object
  additionalProperties: false
  required: [kind, origin]
  allOf:
    - if: {properties: {kind: {const: meniscus}}, required: [kind]}
      then: {required: [cell]}
    - if: {properties: {kind: {const: viscosity}}, required: [kind]}
      then: {required: [role], properties: {role: {const: compare}}}
    - if: {properties: {kind: {const: reference}}, required: [kind]}
      then:
        properties: {origin: {const: calculated}}
        propertyNames: {enum: [kind, origin, role, title, citation, stands_in_for, replaces, uncertainty, shared_fraction, exclude, like]}
      else: {required: [file]}
    - if: {required: [like]}
      then: {properties: {kind: {const: reference}}}
  properties:
    file: {type: string, minLength: 1, description: Relative to the ledger.}
    kind:
      enum: [saturation, single_phase, meniscus, virial, ideal_gas, critical_point, viscosity, thermoml, reference]
      description: What the file holds. A reference has no file, and is calculated by CoolProp.
    like: {type: string, minLength: 1, description: "auto, or the fluid of CoolProp from which the reference is estimated."}
    origin: {enum: [measured, calculated], description: Shown wherever the values appear.}
    role: {enum: [fit, compare], description: A set with the role compare enters no fit.}
    trusted: {type: boolean, description: "Take the set at its word, whatever other sets say."}
    laboratory: {type: string, description: Sets with the same laboratory share their errors.}
    title: {type: string, description: What the report calls the set on its first screen.}
    citation: {type: string, description: The source. ThermoML files bring their own.}
    stands_in_for: {type: string, description: The measurements that a calculated set imitates.}
    replaces:
      type: array
      items: {type: string}
      description: Data sets that are no longer fitted.
    uncertainty:
      type: object
      description: Standard uncertainties, with a unit or in percent. A column in the file wins.
      additionalProperties: false
      properties:  # and each quantity of sf6eos/data/quantities.py
        temperature: &size {type: [string, number]}
        pressure: *size
        vapor_pressure: *size
        vapor_density: *size
    shared_fraction:
      type: number
      minimum: 0
      maximum: 1
      description: The part of the uncertainty that all values of a quantity have in common.
    temperature_scale: {enum: [ITS-90, IPTS-68, IPTS-48], description: That of the file.}
    ambient_pressure: {type: string, description: What gauge pressures are relative to.}
    constants:
      type: object
      description: What holds for every row, and has no column.
      additionalProperties: false
      properties:
        temperature: *size
        pressure: *size
        density: *size
        phase: {enum: [liquid, gas, vapour, vapor]}
    coverage_factor:
      type: number
      exclusiveMinimum: 0
      description: Divides the file's uncertainty columns, unless a heading states its own k.
    columns:
      type: object
      description: By heading or by number from 1, what the heading does not say; or the word ignore.
      additionalProperties:
        if: {type: string}
        then: {const: ignore}
        else:
          type: object
          additionalProperties: false
          properties:
            quantity: {type: string}
            unit: {type: [string, number]}
    sheet: {type: [string, integer], description: "The name of a sheet, or its number from 1."}
    compound: {type: string, description: The name or formula of a compound in a ThermoML file.}
    exclude:
      type: array
      description: Rows that enter no fit. They stay in the observations, with the reason.
      items:
        type: object
        additionalProperties: false
        required: [rows, reason]
        properties:
          rows: {type: array, minItems: 1, items: {type: integer, minimum: 1}}
          reason: {type: string, minLength: 1}
    cell:
      type: object
      description: The horizontal cylinder in which a meniscus was observed.
      additionalProperties: false
      required: [dead_volume_fraction, density_offset]
      properties:
        diameter: {type: [string, "null"], description: With its unit. Needed for heights h and for gravity.}
        dead_volume_fraction: {type: [number, "null"], minimum: 0, description: Relative to the cylinder.}
        density_offset:
          type: [number, "null"]
          exclusiveMinimum: -1
          exclusiveMaximum: 1
          description: Mean density over critical density, less 1.
        density_offset_uncertainty: {type: number, minimum: 0, description: Standard; half the last digit if not given.}
        dead_volume_uncertainty: {type: number, minimum: 0, description: Standard; half the last digit if not given.}
        reference_Tc: {type: string, description: The Tc with which the source turned Tc - T into T.}
