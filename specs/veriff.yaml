# yaml-language-server: $schema=editor/extensions.schema.json
# Written from Veriff's pages on its feedback API. They mark no field of an answer as required,
# so a field is required here only where the answer would mean nothing without it.
openapi: 3.1.0
info:
  title: Veriff feedback API
  description: Reports of fraud in verification sessions, and Veriff's reviews of them.
  version: '1'
servers:
  - url: https://feedback.api.veriff.com
security:
  - key: []
    signature: []
paths:
  /v1/feedback/fraud-categories:
    get:
      operationId: fraud_categories
      summary: Lists the kinds of fraud that can be reported.
      x-fraudkit-unwrap: categories
      x-fraudkit-evidence: {kind: prose, source: 'https://devdocs.veriff.com/apidocs/get-fraud-categories'}
      responses:
        '200':
          description: The categories.
          content:
            application/json:
              schema:
                type: object
                required: [categories]
                properties:
                  categories: {type: array, items: {$ref: '#/components/schemas/CategoryInfo'}}
              example:
                categories:
                  - {category: document_is_manipulated, description: The ID was edited.}
                  - {category: document_shown_from_screen, description: The ID was filmed off a screen.}
                  - {category: document_is_printed_copy, description: The ID was a printout.}
                  - {category: selfie_shown_from_screen, description: The face was filmed off a screen.}
                  - {category: selfie_is_manipulated, description: The selfie was edited.}
                  - {category: selfie_document_portrait_mismatch, description: The ID shows someone else.}
                  - {category: injected_media, description: The camera was bypassed.}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '429': {$ref: '#/components/responses/RateLimited'}
        '500': {$ref: '#/components/responses/ServerError'}
  /v1/feedback/fraud-reports:
    post:
      operationId: submit_reports
      summary: Reports sessions as fraudulent.
      description: Each report succeeds or fails by itself, and a failed one is **not** an `Err`. Read each result's `status`.
      x-fraudkit-unwrap: reports
      x-fraudkit-evidence:
        kind: prose
        source: https://devdocs.veriff.com/apidocs/report-fraud
        doubt: >-
          The success status, the error statuses, the order of the results and any cap on a request
          are not known. Veriff's pages disagree on whether the body is signed.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [reports]
              properties:
                reports: {type: array, minItems: 1, items: {$ref: '#/components/schemas/NewReport'}, description: One for each session.}
            example:
              reports:
                - {sessionId: 5e551000-0000-4000-8000-00000000000a, categories: [selfie_is_manipulated], comment: null}
      responses:
        2XX:
          description: A result for each report.
          content:
            application/json:
              schema:
                type: object
                required: [reports]
                properties:
                  reports: {type: array, items: {$ref: '#/components/schemas/Submission'}}
              example:
                reports:
                  - {sessionId: 5e551000-0000-4000-8000-00000000000a, status: reported, reportId: 4e904700-0000-4000-8000-000000000001}
                  - {sessionId: 5e551000-0000-4000-8000-00000000000b, status: error, details: A report on this session already exists.}
        default: {$ref: '#/components/responses/BadRequest'}
  /v1/feedback/fraud-reports/retrieve:
    post:
      operationId: fraud_reports
      summary: Looks up the fraud report of each session.
      x-fraudkit-repeatable: true
      x-fraudkit-batch: {field: sessionIds, results: reports, id: sessionId}
      x-fraudkit-evidence:
        kind: prose
        source: https://devdocs.veriff.com/apidocs/retrieve-fraud-reports
        doubt: >-
          Veriff's pages disagree on whether the body is signed. Its example has the counters inside
          an item and its field list beside the items; both decode.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [sessionIds]
              properties:
                sessionIds:
                  type: array
                  minItems: 1
                  maxItems: 10
                  items: {type: string, format: uuid}
                  description: The sessions to ask about.
      responses:
        '200':
          description: An item for each session.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/ReportBatch'}
              examples:
                counters_beside_items:
                  value:
                    reports:
                      - {sessionId: 5e551000-0000-4000-8000-00000000000b, status: NOT_FOUND, details: null, errorMessage: Nothing is filed here.}
                    processedCount: 1
                    foundCount: 0
                    notFoundCount: 1
                counters_inside_item:
                  value:
                    reports:
                      - sessionId: 5e551000-0000-4000-8000-00000000000a
                        status: FOUND
                        details:
                          reportId: not-a-uuid-1
                          sessionId: not-a-uuid-2
                          reportedBy: analyst@example.org
                          status: Reviewed
                          verifiedAt: '2026-01-30T08:00:00Z'
                          reportedAt: '2026-01-31T09:15:00.250+02:00'
                          reviewedAt: null
                          fraudTypeReported: [injected_media, CATEGORY_9]
                          customerComment: The video loops.
                          initialDecision: Approve
                          finalDecision: Decline
                          reviewDecision: Disagree
                          resetFp: false
                          decisionErrorDescription: liveness → missed
                        processedCount: 1
                        foundCount: 1
                        notFoundCount: 0
        '400': {$ref: '#/components/responses/BadRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '422': {$ref: '#/components/responses/BadRequest'}
        '429': {$ref: '#/components/responses/RateLimited'}
        '500': {$ref: '#/components/responses/ServerError'}
components:
  securitySchemes:
    key:
      type: apiKey
      in: header
      name: VRF-AUTH-CLIENT
      description: The integration's API key.
    signature:
      type: apiKey
      in: header
      name: VRF-HMAC-SIGNATURE
      description: >-
        Made with the shared secret from the path, a line feed and the body; from the path alone
        when there is no body. Some of Veriff's pages say the path alone for POST too. The hash and
        its encoding are assumed to be those of Veriff's other API.
      x-fraudkit-signature: hmac-sha256-hex
  responses:
    BadRequest:
      description: The request is malformed, or its list is empty or too long.
      content:
        application/json:
          schema: {$ref: '#/components/schemas/ErrorBody'}
          example: {code: BAD_REQUEST, message: Send between one and ten ids.}
    Unauthorized:
      description: The key or the signature is wrong. The message can repeat the key.
      content:
        application/json:
          schema: {$ref: '#/components/schemas/ErrorBody'}
          example: {code: '1803', message: No integration has the key sample-key.}
    RateLimited:
      description: Too many requests. No limit is stated.
      content:
        application/json:
          schema: {$ref: '#/components/schemas/ErrorBody'}
          example: {code: RATE_LIMIT_EXCEEDED, message: Slow down.}
    ServerError:
      description: A fault on Veriff's side.
      content:
        application/json:
          schema: {$ref: '#/components/schemas/ErrorBody'}
          example: {code: INTERNAL_SERVER_ERROR, message: Something broke.}
  schemas:
    ErrorBody:
      type: object
      properties:
        code: {type: string}
        message: {type: string}
    Category:
      description: A kind of fraud. `fraud_categories` gives the current list.
      type: string
      x-fraudkit-values:
        document_is_manipulated: The ID was edited.
        document_shown_from_screen: The ID was filmed off a screen.
        document_is_printed_copy: The ID was a printout.
        selfie_shown_from_screen: The face was filmed off a screen.
        selfie_is_manipulated: The selfie was edited.
        selfie_document_portrait_mismatch: The ID shows someone else.
        injected_media: The camera was bypassed.
    CategoryInfo:
      description: A kind of fraud that can be reported.
      type: object
      required: [category]
      properties:
        category: {$ref: '#/components/schemas/Category', description: What to send in a report.}
        description: {type: string, description: Its name for people.}
    NewReport:
      description: Your report that a session was fraudulent.
      type: object
      required: [sessionId, categories]
      properties:
        sessionId: {type: string, format: uuid, description: The session.}
        categories: {type: array, minItems: 1, uniqueItems: true, items: {$ref: '#/components/schemas/Category'}, description: What was wrong with it.}
        comment: {type: [string, 'null'], maxLength: 500, description: Your note for the reviewer., x-fraudkit-personal: true}
    Submission:
      description: What became of one submitted report. Match it by `session_id`, as no order is promised.
      type: object
      required: [sessionId, status]
      properties:
        sessionId: {type: string, description: The session.}
        status:
          x-fraudkit-values: {reported: Veriff took the report., error: Veriff did not take it; `details` says why.}
          type: string
          description: Whether Veriff took the report.
        reportId: {type: [string, 'null'], description: Veriff's id for a report that it took.}
        details: {type: [string, 'null'], description: Why a report failed.}
    ReportBatch:
      type: object
      required: [reports]
      properties:
        reports: {type: array, items: {$ref: '#/components/schemas/ReportLookup'}}
        processedCount: &processed {type: integer, description: 'Ids in the request that carried this item, if Veriff put the count here.'}
        foundCount: &found {type: integer, description: How many of those had a report.}
        notFoundCount: &notFound {type: integer, description: How many of those had none.}
    ReportLookup:
      description: Veriff's answer about one session.
      type: object
      required: [sessionId, status]
      properties:
        sessionId: {type: string, format: uuid, description: The session asked about.}
        status: {$ref: '#/components/schemas/LookupStatus'}
        details: {$ref: '#/components/schemas/FraudReport', description: 'The report, if one was found.'}
        errorMessage:
          type: [string, 'null']
          description: Why none was found. Veriff's example has it on a found report too, so go by `status`.
        processedCount: *processed
        foundCount: *found
        notFoundCount: *notFound
    LookupStatus:
      description: Whether a session has a report.
      type: string
      enum: [FOUND, NOT_FOUND]
      x-fraudkit-values:
        FOUND: It has one, in `details`.
        NOT_FOUND: It has none, **or your integration may not see it**.
    FraudReport:
      description: A filed report and Veriff's review of it.
      type: [object, 'null']
      properties:
        # Veriff calls these two UUIDs, but those in its own example are not.
        reportId: {type: string, description: Veriff's id for the report. It may not be a valid UUID.}
        sessionId: {type: string, description: 'The report''s latest session, which may not be the one asked about.'}
        reportedBy: {type: string, description: The email address or automation that filed it., x-fraudkit-personal: true}
        status: {$ref: '#/components/schemas/ReportStatus'}
        verifiedAt: {type: [string, 'null'], format: date-time, description: When the session was verified.}
        reportedAt: {type: string, format: date-time, description: When the report was filed.}
        reviewedAt: {type: [string, 'null'], format: date-time, description: When Veriff reviewed it.}
        fraudTypeReported: {type: array, items: {$ref: '#/components/schemas/Category'}, description: The kinds of fraud alleged.}
        customerComment: {type: [string, 'null'], description: The filer's note., x-fraudkit-personal: true}
        initialDecision:
          anyOf: [{$ref: '#/components/schemas/Decision'}, {type: 'null'}]
          description: What Veriff first decided about the session.
        finalDecision:
          anyOf: [{$ref: '#/components/schemas/Decision'}, {type: 'null'}]
          description: What Veriff decided in the end.
        reviewDecision:
          anyOf: [{$ref: '#/components/schemas/ReviewDecision'}, {type: 'null'}]
        resetFp: {type: [boolean, 'null'], description: Whether it was undone as a false positive.}
        decisionErrorDescription: {type: [string, 'null'], description: 'What the review found wrong with the decision, as free text.'}
    ReportStatus:
      description: How far Veriff has come with a report.
      type: string
      x-fraudkit-values: {Received: Filed and waiting., Reviewed: Examined.}
    Decision:
      description: Veriff's decision on a session. An unrecognized one is not an approval.
      type: string
      x-fraudkit-values:
        Approve: The person passed.
        Decline: The person failed.
        Resubmission: The person must try again.
        Review: Sent for review. Listed for the first decision only.
    ReviewDecision:
      description: The outcome of Veriff's quality review.
      type: string
      x-fraudkit-values: [Agree, Disagree]
