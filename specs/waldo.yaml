# yaml-language-server: $schema=editor/extensions.schema.json
# Written from Waldo's pages. They show answers only as samples, so a field is required here
# only where the answer would mean nothing without it.
openapi: 3.1.0
info:
  title: Waldo API
  description: KYC and fraud checks on customers.
  version: '1'
servers:
  - url: https://api.waldo.ai
    description: Both the live service and Waldo's own sandbox; the key pair chooses.
security:
  - token: []
# Waldo lists this header as required on GET too.
x-fraudkit-headers:
  Content-Type: application/json
paths:
  /authenticate:
    post:
      operationId: authenticate
      summary: Exchanges a key pair for a token that lasts an hour.
      description: The client does this by itself. Call it only to get a token for another program.
      security: []
      x-fraudkit-repeatable: true
      x-fraudkit-evidence:
        kind: prose
        source: https://docs.waldo.ai/api-reference/authentication
        doubt: One guide once writes the path as `/authentication`.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [apiKey, clientSecret]
              properties:
                apiKey: {type: string, description: The key from Waldo's dashboard., x-fraudkit-secret: true}
                clientSecret: {type: string, description: The secret issued with it., x-fraudkit-secret: true}
      responses:
        '200':
          description: The token.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/AccessToken'}
              example: {token: sample.token.text}
        '400': {$ref: '#/components/responses/BadRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
  /onboard:
    post:
      operationId: onboard
      summary: Creates a customer and starts their KYC check.
      description: >-
        The answer holds no result yet; wait for the evaluation to get one. Without a fraud check in
        `options` the customer always ends in review, even if one is run later.
      x-fraudkit-group: NewCustomer
      x-fraudkit-evidence:
        kind: prose
        source: https://docs.waldo.ai/api-reference/customer-onboarding
        doubt: >-
          Your own id is `entityId` in Waldo's table and `externalId` in its samples, so both can be
          sent. The table calls `ipAddress` a boolean. Errors, and what a duplicate does, are not stated.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [firstName, lastName, officialId, dob, email, phone, address, city, state, zipCode, country]
              properties:
                firstName: {type: string, description: The given name., x-fraudkit-personal: true}
                lastName: {type: string, description: The family name., x-fraudkit-personal: true}
                officialId: {$ref: '#/components/schemas/OfficialId'}
                dob: {type: string, format: date, description: The date of birth., x-fraudkit-personal: true}
                email: {type: string, description: The email address., x-fraudkit-personal: true}
                phone: {type: string, description: 'The phone number, such as `+12025550147`.', x-fraudkit-personal: true}
                address: {type: string, description: The street and number., x-fraudkit-personal: true}
                city: {type: string, description: The city., x-fraudkit-personal: true}
                state: {type: string, description: 'The state, abbreviated, such as `OR`.'}
                zipCode: {type: string, description: The postal code., x-fraudkit-personal: true}
                country: {type: string, description: 'The country in two letters, such as `US`.'}
                externalId: {type: string, description: 'Your id for the customer, under the name in Waldo''s samples.', x-fraudkit-personal: true}
                entityId: {type: string, description: 'Your id for the customer, under the name in Waldo''s table.', x-fraudkit-personal: true}
                ipAddress: {type: string, description: The customer's IP address., x-fraudkit-personal: true}
                options: {$ref: '#/components/schemas/OnboardOptions'}
            example:
              firstName: Sample
              lastName: Holder
              officialId: {docType: SSN, value: 000-12-3456, country: US}
              dob: '1990-04-05'
              email: holder@example.org
              phone: '+12025550147'
              address: 5 Sample Way
              city: Sampleville
              state: OR
              zipCode: '00001'
              country: US
              options: {includeFraudCheck: true}
      responses:
        '200': {$ref: '#/components/responses/Started'}
        '400': {$ref: '#/components/responses/BadRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
  /check-fraud:
    post:
      operationId: check_fraud
      summary: Starts a new fraud check on a customer.
      description: The answer holds the **previous** score; wait for the evaluation to get the new one.
      x-fraudkit-evidence: {kind: prose, source: 'https://docs.waldo.ai/api-reference/check-fraud'}
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [customerId]
              properties:
                customerId: &customerId {type: string, description: Waldo's id for the customer.}
      responses:
        '200': {$ref: '#/components/responses/Started'}
        '400': {$ref: '#/components/responses/BadRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
  /document:
    post:
      operationId: upload_document
      summary: Uploads one side of a customer's ID and starts its check.
      description: The answer holds no result yet; wait for the evaluation to get one.
      x-fraudkit-evidence:
        kind: prose
        source: https://docs.waldo.ai/api-reference/document-upload
        doubt: >-
          Waldo marks no part as required or optional; `issuingCountry` is optional here because one
          version of the page lacks it. The limit, written "10Mb", is read as 10 MiB.
      requestBody:
        required: true
        content:
          multipart/form-data:
            schema:
              type: object
              required: [customerId, documentType, side, document]
              properties:
                customerId: *customerId
                documentType: {$ref: '#/components/schemas/DocumentType'}
                side: {$ref: '#/components/schemas/DocumentSide'}
                document:
                  type: string
                  contentMediaType: application/octet-stream
                  description: A JPEG, PNG or PDF.
                  x-fraudkit-max-bytes: 10485760
                  x-fraudkit-accepts: [image/jpeg, image/png, application/pdf]
                issuingCountry:
                  type: string
                  minLength: 3
                  maxLength: 3
                  description: The issuer in **three** letters, such as `USA`, unlike the two of `onboard`.
      responses:
        '200': {$ref: '#/components/responses/Started'}
        '400': {$ref: '#/components/responses/BadRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
  /flag:
    post:
      operationId: flag_customer
      summary: Sets or clears a customer's fraud flag.
      description: Waldo uses flags in its service to other organisations too.
      x-fraudkit-evidence:
        kind: prose
        source: https://docs.waldo.ai/api-reference/flag-customer
        doubt: The status that comes with `INVALID_QUERY` is not known; 400 is assumed.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [customerId, flag]
              properties:
                customerId: *customerId
                flag: {type: boolean, description: True sets the flag and false clears it.}
                note: {type: string, description: Why. Waldo takes it only when the flag is set., x-fraudkit-personal: true}
      responses:
        '200':
          description: The customer's new state.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/FlagState'}
              example: {flagged: true, status: REJECTED, customerId: 0000000000000000000000a1, externalId: c-204}
        '400': {$ref: '#/components/responses/BadRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
  /customer:
    get:
      operationId: search_customers
      summary: Finds customers. Set at least one filter.
      description: The filters travel in the URL, so a proxy that ends TLS can log them.
      x-fraudkit-unwrap: customers
      x-fraudkit-evidence:
        kind: prose
        source: https://docs.waldo.ai/api-reference/get-customer
        doubt: How filters combine, whether there are pages, and the answer when nothing matches are not stated.
      parameters:
        - {name: customerId, in: query, description: Matches Waldo's id., x-fraudkit-personal: true, schema: {type: string}}
        - {name: email, in: query, description: Matches the email address., x-fraudkit-personal: true, schema: {type: string}}
        - {name: officialId, in: query, description: Matches the number of the official id., x-fraudkit-personal: true, schema: {type: string}}
        - {name: zipCode, in: query, description: Matches the postal code., x-fraudkit-personal: true, schema: {type: string}}
        - {name: dob, in: query, description: Matches the date of birth., x-fraudkit-personal: true, schema: {type: string, format: date}}
        - {name: externalId, in: query, description: Matches your id., x-fraudkit-personal: true, schema: {type: string}}
      responses:
        '200':
          description: The matches.
          content:
            application/json:
              schema:
                type: object
                required: [customers]
                properties:
                  customers: {type: array, items: {$ref: '#/components/schemas/Customer'}}
              example:
                customers:
                  - customerId: 0000000000000000000000a1
                    createdAt: 1769860800123
                    firstName: Sample
                    lastName: Holder
                    dob: '1990-04-05'
                    officialId: {docType: SSN, value: 000-12-3456, country: US}
                    ipAddress: {valid: true, value: 192.0.2.7}
                    evaluation: {type: idle, status: idle}
                    validation: {status: APPROVED, kyc: PASSED, fraudScore: 0.82, fraudCheck: true, fraudReport: false}
        '400': {$ref: '#/components/responses/BadRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
  /history/kyc/{customerId}:
    get:
      operationId: kyc_history
      summary: Fetches a customer's KYC and document outcomes.
      description: An unknown customer and one not evaluated yet both give a 404.
      x-fraudkit-evidence: {kind: prose, source: 'https://docs.waldo.ai/api-reference/kyc-history'}
      parameters:
        - $ref: '#/components/parameters/CustomerId'
      responses:
        '200':
          description: The outcomes.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/KycHistory'}
              example:
                active: &licence {date: 1769864400500, type: document, outcome: REVIEW, documentType: driving_licence, issuingDate: '2022-06-30'}
                history:
                  - {date: 1769860800123, type: kyc, outcome: PASSED}
                  - *licence
        '400': {$ref: '#/components/responses/BadRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NoHistory'}
  /history/fraud/{customerId}:
    get:
      operationId: fraud_history
      summary: Fetches a customer's fraud scores.
      description: An unknown customer and one not evaluated yet both give a 404.
      x-fraudkit-evidence:
        kind: prose
        source: https://docs.waldo.ai/api-reference/fraud-history
        doubt: This page gives no scale for `score`; it is taken to be that of Waldo's page on fraud evaluation.
      parameters:
        - $ref: '#/components/parameters/CustomerId'
      responses:
        '200':
          description: The scores.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/FraudHistory'}
              example:
                active: {date: 1769864400500, score: 0.35}
                history:
                  - {date: 1769860800123, score: 1}
                  - {date: 1769864400500, score: 0.35}
        '400': {$ref: '#/components/responses/BadRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NoHistory'}
webhooks:
  event:
    post:
      summary: What Waldo posts to the URL set in its dashboard.
      security: []
      requestBody:
        content:
          application/json:
            schema: {$ref: '#/components/schemas/Webhook'}
            examples:
              onboard:
                value:
                  event: onboard
                  customerId: 0000000000000000000000a1
                  validation: {status: ACCEPTED, kyc: ACCEPTED, fraudScore: 0}
              tags_as_object:
                value:
                  event: evaluation
                  customerId: 0000000000000000000000a1
                  evaluation: {type: fraud, status: completed}
                  validation:
                    status: REVIEW
                    fraudScore: 0.4
                    warnings: 1
                    warningTags:
                      sanction: {tag: sanction, label: Sanctions lists, passed: false}
              tags_as_list:
                value:
                  event: evaluation
                  requestId: r-77
                  customerId: 0000000000000000000000a1
                  evaluation: {type: document, status: completed}
                  validation:
                    warningTags:
                      - {tag: image_integrity, label: Picture, passed: true, isDoc: true}
              flag:
                value: {event: flag, flag: false, customerId: 0000000000000000000000a1}
      responses:
        '200':
          description: Waldo does not say what reply it expects.
components:
  securitySchemes:
    token:
      type: http
      scheme: bearer
      description: From `/authenticate`. Each successful call returns a newer one.
      x-fraudkit-token: {lifetimeSeconds: 3600, renewalHeader: Authorization}
  parameters:
    CustomerId:
      name: customerId
      in: path
      required: true
      description: Waldo's id for the customer.
      schema: {type: string}
  responses:
    Started:
      description: The evaluation has begun.
      content:
        application/json:
          schema: {$ref: '#/components/schemas/StartedEvaluation'}
          example:
            requestId: r-76
            event: evaluation
            customerId: 0000000000000000000000a1
            evaluation: {type: fraud, status: initiated}
            validation: {status: REVIEW, kyc: PENDING, fraudScore: 0}
            errors: []
    BadRequest:
      description: An input is absent or wrong.
      content:
        application/json:
          schema: {$ref: '#/components/schemas/ErrorBody'}
          examples:
            bad_value: {value: {code: INVALID_DATA, message: That is no customer id.}}
            authenticate: {value: {code: MISSING_PARAMETERS, message: Both halves of the key pair are needed.}}
            document: {value: {code: MISSING_DATA, message: The form has no side.}}
            flag: {value: {code: INVALID_QUERY, message: Say whether to set or clear the flag.}}
    Unauthorized:
      description: The token, or on `/authenticate` the key pair, is not accepted.
      content:
        application/json:
          schema: {$ref: '#/components/schemas/ErrorBody'}
          examples:
            token: {value: {code: INVALID_TOKEN, message: The token is wrong or has run out.}}
            key: {value: {code: INVALID_API_KEY, message: The key pair is wrong.}}
    Forbidden:
      description: No token was sent, the service is not enabled, or the key is switched off.
      content:
        application/json:
          schema: {$ref: '#/components/schemas/ErrorBody'}
          examples:
            no_token: {value: {code: NOT_AUTHORIZED, message: No token came with the request.}}
            not_enabled: {value: {code: NOT_AUTHORIZED, message: Your plan lacks this service.}}
            revoked: {value: {code: API_KEY_REVOKED, message: The key is switched off.}}
    NoHistory:
      description: The customer is unknown or has not been evaluated.
      content:
        application/json:
          schema: {$ref: '#/components/schemas/ErrorBody'}
          example: {code: NOT_FOUND, message: There is no such history.}
  schemas:
    ErrorBody:
      description: What Waldo sends with a refusal. Read it from `Error::body`.
      type: object
      x-fraudkit-export: true
      required: [code, message]
      properties:
        code:
          type: string
          description: The cause, for programs.
          x-fraudkit-values: [MISSING_PARAMETERS, INVALID_DATA, MISSING_DATA, INVALID_QUERY, INVALID_API_KEY, INVALID_TOKEN, NOT_AUTHORIZED, API_KEY_REVOKED, NOT_FOUND]
        message: {type: string, description: 'The cause, for people.'}
    AccessToken:
      description: A bearer token for Waldo.
      type: object
      required: [token]
      properties:
        token: {type: string, description: What follows `Bearer`., x-fraudkit-secret: true}
    FraudHistory:
      description: A customer's fraud scores.
      type: object
      required: [active, history]
      properties:
        active: {$ref: '#/components/schemas/FraudEntry', description: The score in force. Waldo's sample repeats it in `history`.}
        history: {type: array, items: {$ref: '#/components/schemas/FraudEntry'}, description: 'Every score, in no promised order.'}
    FraudEntry:
      description: The result of one fraud check.
      type: object
      required: [date, score]
      properties:
        date: &date {type: integer, description: When it was evaluated., x-fraudkit-time: unix-milliseconds}
        score:
          type: number
          description: From 0 to 1, where **1 is the safest**. This is the reverse of DeepXL's `likelihood`, where higher is riskier.
    KycHistory:
      description: A customer's KYC and document outcomes.
      type: object
      required: [active, history]
      properties:
        active: {$ref: '#/components/schemas/KycEntry', description: The outcome in force. Waldo's sample repeats it in `history`.}
        history: {type: array, items: {$ref: '#/components/schemas/KycEntry'}, description: 'Every outcome, in no promised order.'}
    KycEntry:
      description: The result of one KYC or document check.
      type: object
      required: [date, type, outcome]
      properties:
        date: *date
        type: {$ref: '#/components/schemas/EvaluationKind', x-fraudkit-name: kind}
        outcome: {$ref: '#/components/schemas/KycOutcome'}
        documentType: {$ref: '#/components/schemas/DocumentType'}
        issuingDate: {type: string, format: date, description: When the document was issued., x-fraudkit-personal: true}
    KycOutcome:
      description: Where an identity check stands.
      type: string
      x-fraudkit-values:
        PENDING: Not decided yet.
        PASSED: The identity held up.
        REVIEW: A person must decide.
        REJECTED: The identity did not hold up.
        ACCEPTED: Seen only in Waldo's oldest samples.
    Decision:
      description: Waldo's overall decision on a customer.
      type: string
      x-fraudkit-values:
        APPROVED: Let through.
        REVIEW: A person must decide. Also shown while onboarding runs.
        REJECTED: Turned away.
        ACCEPTED: Seen only in Waldo's oldest samples.
        PENDING: Not decided yet. Waldo's diagram has this state; its spelling is assumed.
    DocumentType:
      description: A type of ID.
      type: string
      x-fraudkit-values: {driving_licence: From the United States only., passport: From any country.}
    DocumentSide:
      description: A side of an ID.
      type: string
      enum: [front, back]
    EvaluationKind:
      description: What an evaluation examines.
      type: string
      x-fraudkit-values: {kyc: The identity., fraud: The fraud risk., document: An uploaded ID., idle: Nothing at present.}
    EvaluationStatus:
      description: How far an evaluation has come.
      type: string
      x-fraudkit-values:
        initiated: Accepted. Any score is still the previous one.
        in_progress: Running. Any score is still the previous one.
        completed: Done.
        failed: Ended without a result.
        idle: Nothing is running.
    Evaluation:
      description: A customer's latest evaluation.
      type: object
      properties:
        type: {$ref: '#/components/schemas/EvaluationKind', x-fraudkit-name: kind}
        status: {$ref: '#/components/schemas/EvaluationStatus'}
    OfficialId:
      description: A number issued by a government.
      type: object
      required: [docType, value, country]
      properties:
        docType: {type: string, description: What kind of number it is. Waldo shows only `SSN`.}
        value: {type: string, description: The number., x-fraudkit-personal: true}
        country: {type: string, description: 'The issuer in two letters, such as `US`.'}
        format: {type: string, description: 'Appears in Waldo''s request sample, unexplained.'}
    OnboardOptions:
      description: What onboarding runs beside the KYC check.
      type: object
      properties:
        includeFraudCheck: {type: boolean, description: Whether to run a fraud check too.}
        useExpressKYC:
          type: boolean
          description: Whether to ask for a quick first KYC result. Its shape is not known, so it arrives in `extra`.
    StartedEvaluation:
      description: Waldo's receipt for an evaluation. **It holds no result**; pass it to `wait_for_evaluation`.
      type: object
      required: [customerId]
      properties:
        customerId: *customerId
        requestId: &requestId {type: string, description: Ties a webhook to the call that caused it. Not every webhook has it.}
        event: {type: string, description: '`onboard` or `evaluation`.'}
        evaluation: {$ref: '#/components/schemas/Evaluation'}
        validation: {$ref: '#/components/schemas/PreviousValidation', x-fraudkit-name: previous}
        options: {$ref: '#/components/schemas/OnboardOptions'}
        externalId: &externalId {type: [string, 'null'], description: Your id for the customer., x-fraudkit-personal: true}
        uri: &uri {type: string, description: The customer's page in Waldo's dashboard.}
        errors: {type: array, items: {}, description: 'Empty in every sample, so its items have no known shape.', x-fraudkit-personal: true}
    PreviousValidation:
      description: Where a customer stood **before** the evaluation that has just begun.
      type: object
      properties:
        status: {$ref: '#/components/schemas/Decision'}
        kyc: {$ref: '#/components/schemas/KycOutcome'}
        fraudScore:
          type: [number, 'null']
          x-fraudkit-name: stale_fraud_score
          description: '**Not this check''s result.** It is the previous score, or a placeholder 0 if there is none.'
        fraudFlag: {type: boolean, description: Not explained by Waldo.}
    Validation:
      description: Where a customer stands.
      type: object
      properties:
        status: {$ref: '#/components/schemas/Decision'}
        kyc: {$ref: '#/components/schemas/KycOutcome'}
        fraudScore:
          type: [number, 'null']
          x-fraudkit-name: last_fraud_score
          description: >-
            From 0 to 1, where **1 is the safest**, the reverse of DeepXL's `likelihood`. While an
            evaluation runs it is the previous score, and before any fraud check it is a placeholder 0.
            `wait_for_evaluation` gives a score known to be new.
        fraudFlag: {type: boolean, description: Not explained by Waldo.}
        fraudReport: {type: boolean, description: Not explained by Waldo.}
        fraudCheck: {type: boolean, description: Not explained by Waldo.}
        warnings: {type: integer, description: A count that Waldo does not explain.}
        warningTags:
          description: The single checks. Waldo's pages show both a list and an object keyed by tag; both decode.
          x-fraudkit-keyed-by: tag
          oneOf:
            - {type: array, items: {$ref: '#/components/schemas/WarningTag'}}
            - {type: object, additionalProperties: {$ref: '#/components/schemas/WarningTag'}}
    WarningTag:
      description: One check within an evaluation. Despite its name it may have passed.
      type: object
      required: [tag]
      properties:
        tag: {type: string, description: 'Which check, such as `sanction` or `image_integrity`.'}
        label: {type: string, description: Its name for people.}
        passed: {type: boolean, description: Whether the customer passed it.}
        isDoc: {type: boolean, description: True on checks of a document.}
    Customer:
      description: A customer as Waldo holds them.
      type: object
      properties:
        customerId: *customerId
        externalId: *externalId
        uri: *uri
        createdAt: {type: integer, description: When they were onboarded., x-fraudkit-time: unix-milliseconds}
        firstName: {type: string, description: The given name., x-fraudkit-personal: true}
        lastName: {type: string, description: The family name., x-fraudkit-personal: true}
        dob: {type: string, format: date, description: The date of birth., x-fraudkit-personal: true}
        email: {type: string, description: The email address., x-fraudkit-personal: true}
        phone: {type: string, description: The phone number., x-fraudkit-personal: true}
        address: {type: string, description: The street and number., x-fraudkit-personal: true}
        state: {type: string, description: 'The state, abbreviated.'}
        zipCode: {type: string, description: The postal code., x-fraudkit-personal: true}
        officialId: {$ref: '#/components/schemas/OfficialId'}
        ipAddress: {$ref: '#/components/schemas/IpAddress'}
        evaluation: {$ref: '#/components/schemas/Evaluation'}
        validation: {$ref: '#/components/schemas/Validation'}
    IpAddress:
      description: A customer's IP address.
      type: object
      properties:
        valid: {type: boolean, description: Whether Waldo holds it to be valid.}
        value: {type: string, description: The address., x-fraudkit-personal: true}
    FlagState:
      description: A customer after their flag was set or cleared.
      type: object
      required: [flagged]
      properties:
        flagged: {type: boolean, description: Whether the flag is now set.}
        status: {$ref: '#/components/schemas/Decision'}
        customerId: *customerId
        externalId: *externalId
        uri: *uri
    Webhook:
      description: >-
        What Waldo posts to your webhook URL; decode it with `serde_json::from_slice`. **No signature
        scheme is known, so anyone could have sent it.** Before you act on one, confirm it by
        fetching the customer with `search_customers`.
      oneOf:
        - {$ref: '#/components/schemas/EvaluationEvent'}
        - {$ref: '#/components/schemas/FlagEvent'}
        - {$ref: '#/components/schemas/OnboardEvent'}
      discriminator:
        propertyName: event
        mapping:
          evaluation: '#/components/schemas/EvaluationEvent'
          flag: '#/components/schemas/FlagEvent'
          onboard: '#/components/schemas/OnboardEvent'
    CustomerEvent:
      type: object
      required: [event, customerId]
      properties:
        event: {type: string, description: The kind of event.}
        customerId: *customerId
        externalId: *externalId
        uri: *uri
    ValidationEvent:
      allOf:
        - $ref: '#/components/schemas/CustomerEvent'
        - properties:
            requestId: *requestId
            evaluation: {$ref: '#/components/schemas/Evaluation'}
            validation: {$ref: '#/components/schemas/Validation'}
    OnboardEvent:
      description: >-
        Onboarding began, went on or finished, or someone decided in the dashboard. **It need not
        hold a result**: read `evaluation.status`.
      allOf:
        - $ref: '#/components/schemas/ValidationEvent'
        - properties:
            event: {const: onboard}
    EvaluationEvent:
      description: An evaluation began or finished; `evaluation.status` says which.
      allOf:
        - $ref: '#/components/schemas/ValidationEvent'
        - properties:
            event: {const: evaluation}
    FlagEvent:
      description: A customer's fraud flag was set or cleared.
      allOf:
        - $ref: '#/components/schemas/CustomerEvent'
        - required: [flag]
          properties:
            event: {const: flag}
            flag: {type: boolean, description: Whether the flag is now set.}
