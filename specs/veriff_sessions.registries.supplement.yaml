# yaml-language-server: $schema=editor/extensions.schema.json
# The checks against registries. A shipped supplement with a name of its own gives way to a consumer who has
# added one of its routes already, so no hand-written code may need these.
openapi: 3.1.0
info:
  title: Veriff's registry checks
  version: '1'
paths:
  /v1/validate-registry:
    post:
      operationId: validate_registry
      summary: Starts a check of a person's details against a registry, with no images.
      description: Give a full name or both names, and a date of birth or an address. The result comes as a decision.
      x-fraudkit-repeatable: false
      x-fraudkit-signs: body
      x-fraudkit-within: verification
      x-fraudkit-evidence:
        kind: prose
        source: https://devdocs.veriff.com/apidocs/v1validate-registry
        doubt: >-
          The reply is said to have a status and the session's basic data. That these are as in `create_session`
          is a guess, so no field is required. Older copies ask for no signature; one program sends it, and
          puts `address` and `vendorData` where they are here. It may need an integration of its own.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [verification]
              properties:
                verification:
                  type: object
                  required: [person]
                  properties:
                    person: {$ref: '#/components/schemas/RegistryPerson'}
                    address: {$ref: '#/components/schemas/RegistryAddress'}
                    callback: {type: string, pattern: '^https://', description: As in `create_session`.}
                    vendorData: {type: string, description: Your own reference., x-fraudkit-personal: true}
                    endUserId: {type: string, description: Your id for the user., x-fraudkit-personal: true}
            example:
              verification: {person: {idNumber: '000123456', fullName: Sample Holder, dateOfBirth: '1990-04-05'}}
      responses:
        2XX:
          description: The check has begun.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/RegistryCheck'}
              example: {status: success, verification: {id: 00000000-0000-4000-8000-000000000001}}
  /v1/sessions/{id}/decision/ine-registry:
    get:
      operationId: get_ine_result
      summary: Gives what Mexico's electoral register says of the session's card.
      x-fraudkit-repeatable: true
      x-fraudkit-signs: '{id}'
      x-fraudkit-evidence:
        kind: prose
        source: https://devdocs.veriff.com/apidocs/v1sessionsiddecisionine-registry-1
        doubt: &legacy >-
          Veriff marks it as legacy. The page gives no value for `version`; 1.0.0 is that of the CURP webhook and
          of one program. What it answers before the check is done is not known.
      parameters: &parameters
        - {name: id, in: path, required: true, description: The session's id., schema: {type: string}}
        - {name: version, in: query, required: true, schema: {type: string, const: 1.0.0}}
      responses:
        '200':
          description: The register's answer.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/IneResult'}
              example: {active: false, documentState: Resultado simulado.}
  /v1/sessions/{id}/decision/curp-registry:
    get:
      operationId: get_curp_result
      summary: Gives what Mexico's population register says of the session's person.
      x-fraudkit-repeatable: true
      x-fraudkit-signs: '{id}'
      x-fraudkit-evidence:
        kind: prose
        source: https://devdocs.veriff.com/apidocs/v1sessionsiddecisioncurp-registry-1
        doubt: *legacy
      parameters: *parameters
      responses:
        '200':
          description: The register's answer.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/CurpResult'}
              example: {curp: XXXX000000XXXXXX00, statusCurp: null}
components:
  schemas:
    RegistryPerson:
      description: The person to look up.
      type: object
      required: [idNumber]
      x-fraudkit-personal: true
      properties:
        idNumber: {type: string, description: The national id number., x-fraudkit-official-id: true}
        fullName: {type: string, description: 'Both names, in place of the two fields for them.'}
        firstName: {type: string, description: The given name.}
        lastName: {type: string, description: The family name.}
        dateOfBirth: {type: string, format: date, description: Needed unless there is an address.}
        phoneNumber: {type: string, description: The phone number.}
    RegistryAddress:
      description: The whole address, or its three parts. The keys for a city and a state are not known.
      type: object
      x-fraudkit-personal: true
      properties:
        fullAddress: {type: string, description: The whole address on one line.}
        street: {type: string, description: The street.}
        houseNumber: {type: string, description: The number in it.}
        postcode: {type: string, description: The postal code.}
    RegistryCheck:
      description: A check that has begun.
      type: object
      properties:
        status: {type: string, description: 'About the call, not the verdict.'}
        verification: {$ref: '#/components/schemas/RegistrySession'}
    RegistrySession:
      description: The session that the check belongs to.
      type: object
      properties:
        id: {type: string, description: 'Its id, for `get_decision`.'}
    IneResult:
      description: The standing of a voter's card.
      type: object
      required: [active]
      properties:
        active: {type: boolean, description: False also for a card that was not found.}
        documentState: {type: string, description: A sentence in Spanish.}
    CurpResult:
      description: The standing of a population key.
      type: object
      required: [curp]
      properties:
        curp: {type: string, description: The key., x-fraudkit-personal: true, x-fraudkit-official-id: true}
        statusCurp:
          type: [string, 'null']
          description: >-
            `AN`, `AH`, `CRA CU`, `RCN` and `RCC` are active. `BD` (dead), `BDA` (a duplicate), `BCC` and `BCN`
            are not. There is none if nothing was found.
