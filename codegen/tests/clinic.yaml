# A made-up API with one of each thing that a lock records.
openapi: 3.1.0
info: {title: A clinic, version: '1'}
servers: [{url: 'https://clinic.example/v1'}]
security: [{key: []}]
paths:
  /referrals:
    post:
      operationId: refer
      parameters:
        - {name: from, in: query, required: true, schema: {type: string}}
        - {name: to, in: query, required: true, schema: {type: string}}
        - {name: wards, in: query, schema: {type: array, items: {type: string}}}
      requestBody:
        content:
          application/json:
            schema:
              required: [edition, patient, doctor]
              properties:
                edition: {type: string, const: first}
                patient: {$ref: '#/components/schemas/Person'}
                doctor: {type: string}
                note: {type: string, maxLength: 80}
                is_urgent: {type: boolean}
                sign: {type: string, enum: ['+', '-', plain]}
      responses:
        200: {content: {application/json: {schema: {$ref: '#/components/schemas/Referral'}}}}
  /wards/{ward}/beds/{bed}:
    get:
      operationId: bed
      parameters:
        - {name: ward, in: path, required: true, schema: {type: string}}
        - {name: bed, in: path, required: true, schema: {type: string}}
      responses:
        200:
          content:
            application/json:
              schema:
                oneOf:
                  - {required: [free], properties: {free: {type: boolean}}}
                  - {required: [taken], properties: {taken: {type: boolean}}}
                  - {properties: {closed: {type: boolean}}}
                  - {type: string}
  /results:
    get:
      operationId: result
      responses:
        200:
          content:
            application/json:
              schema:
                oneOf: [{$ref: '#/components/schemas/Clear'}, {$ref: '#/components/schemas/Found'}]
                discriminator: {propertyName: kind}
components:
  securitySchemes:
    key: {type: apiKey, in: header, name: X-Key}
  schemas:
    Person:
      required: [given, family]
      properties:
        given: {type: string}
        family: {type: string}
        home: {required: [street, town], properties: {street: {type: string}, town: {type: string}}}
        work: {required: [town, street], properties: {street: {type: string}, town: {type: string}}}
    Referral:
      required: [id]
      properties:
        id: {type: string}
        red_flags: {type: array, items: {type: string}}
        visit: {$ref: '#/components/schemas/Visit'}
    Visit:
      properties:
        referral: {$ref: '#/components/schemas/Referral'}
        at: {type: integer, x-fraudkit-time: unix-seconds}
    Clear: {required: [kind], properties: {kind: {type: string}}}
    Found: {required: [kind], properties: {kind: {type: string}}}
