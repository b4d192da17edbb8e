# yaml-language-server: $schema=editor/extensions.schema.json
# Written from Veriff's pages on its public API. The long bodies (decision, person, hits, Full Auto)
# rest mostly on third-party types. Veriff marks no field of an answer as required, so one is
# required here only where the answer would mean nothing without it. Ids are plain strings, as
# Veriff's own samples break the UUID rules. There is no `servers`: each integration has its own.
openapi: 3.1.0
info:
  title: Veriff sessions API
  description: Identity verification sessions, their media and their results.
  version: '1'
security:
  - key: []
    signature: []
paths:
  /v1/sessions:
    post:
      operationId: create_session
      summary: Opens a verification session.
      description: Nothing is required, though some products need more, such as both names for screening.
      x-fraudkit-repeatable: false
      x-fraudkit-signs: body
      x-fraudkit-within: verification
      x-fraudkit-unwrap: verification
      x-fraudkit-evidence:
        kind: prose
        source: https://devdocs.veriff.com/apidocs/v1sessions
        doubt: >-
          A signature is optional here, and is sent so that the reply is signed as the others are. A
          repeat opens a second session. `vendorData` may have 1,000 characters, or 400 by older code.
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
                  properties:
                    callback: {type: string, pattern: '^https://', description: Where the user's browser goes afterwards. It is not the webhook's URL.}
                    person: {$ref: '#/components/schemas/NewPerson'}
                    document: {$ref: '#/components/schemas/NewDocument'}
                    address: {$ref: '#/components/schemas/NewAddress'}
                    proofOfAddress: {$ref: '#/components/schemas/ProofOfAddress'}
                    vendorData: {type: string, maxLength: 1000, description: 'Your own reference, which comes back with each result.', x-fraudkit-personal: true}
                    endUserId: {type: string, description: 'Your id for the user, as a UUID.', x-fraudkit-personal: true}
                    consents: {type: array, items: {$ref: '#/components/schemas/Consent'}, description: What the user has agreed to.}
            example:
              verification: {person: {firstName: Sample, lastName: Holder}, vendorData: loan-4711}
      responses:
        '201': {$ref: '#/components/responses/Session'}
        default: {$ref: '#/components/responses/Failure'}
  /v1/sessions/{id}:
    parameters:
      - $ref: '#/components/parameters/SessionId'
    patch:
      operationId: submit_session
      summary: Hands a session in for its decision, which is what Veriff bills.
      description: Upload all of its media first.
      x-fraudkit-repeatable: false
      x-fraudkit-signs: body
      x-fraudkit-within: verification
      x-fraudkit-unwrap: verification
      x-fraudkit-evidence:
        kind: prose
        source: https://devdocs.veriff.com/apidocs/v1sessionsid-2
        doubt: A repeat is expected to fail although the first call worked; `list_attempts` shows whether it did.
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
                  required: [status]
                  properties:
                    status: {type: string, const: submitted}
      responses:
        '200': {$ref: '#/components/responses/Session'}
        default: {$ref: '#/components/responses/Failure'}
    delete:
      operationId: delete_session
      summary: Deletes a session and its data.
      description: Veriff must switch this on for you, and allows 5 an hour and 10 a day.
      x-fraudkit-repeatable: false
      x-fraudkit-signs: '{id}'
      x-fraudkit-unwrap: verification
      x-fraudkit-evidence:
        kind: prose
        source: https://devdocs.veriff.com/apidocs/v1sessionsid-3
        doubt: A repeat is expected to give 404, and may count against the quota.
      responses:
        '200':
          description: The session is hidden at once, and erased within 12 hours.
          content:
            application/json:
              schema:
                type: object
                required: [verification]
                properties:
                  status: &callStatus {type: string, description: 'About the call, not the verdict.'}
                  verification: {$ref: '#/components/schemas/DeletedSession'}
        default: {$ref: '#/components/responses/Failure'}
  /v1/sessions/{id}/attempts:
    parameters:
      - $ref: '#/components/parameters/SessionId'
    get:
      operationId: list_attempts
      summary: Lists a session's attempts, newest first.
      x-fraudkit-repeatable: true
      x-fraudkit-signs: '{id}'
      x-fraudkit-unwrap: verifications
      x-fraudkit-evidence:
        kind: prose
        source: https://devdocs.veriff.com/apidocs/v1sessionsidattempts-1
        doubt: The page names four statuses and its sample has a fifth, so any of a session's is allowed.
      responses:
        '200':
          description: The attempts.
          content:
            application/json:
              schema:
                type: object
                required: [verifications]
                properties:
                  status: *callStatus
                  verifications: {type: array, items: {$ref: '#/components/schemas/Attempt'}}
              example:
                status: success
                verifications:
                  - {id: 00000000-0000-4000-8000-0000000000a2, status: submitted, createdTime: '2026-01-31T12:10:00.250Z'}
                  - {id: 00000000-0000-4000-8000-0000000000a1, status: resubmission_requested}
        default: {$ref: '#/components/responses/Failure'}
  /v1/sessions/{id}/media:
    parameters:
      - $ref: '#/components/parameters/SessionId'
    post:
      operationId: upload_media
      summary: Adds one picture to a session that has not been submitted.
      x-fraudkit-repeatable: false
      x-fraudkit-signs: body
      x-fraudkit-within: image
      x-fraudkit-unwrap: image
      x-fraudkit-evidence:
        kind: prose
        source: https://devdocs.veriff.com/apidocs/v1sessionsidmedia-3
        doubt: >-
          Clients report both 200 and 201. A repeat probably adds a second file. The limits are 24 MB
          once encoded, and for a PDF 20 MB before encoding, taken as 10^6 bytes each. A PDF of over
          18 MB meets only its own limit. The limit of 1,920 pixels is left to Veriff, and NFC data is not offered, as its key is not known.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [image]
              properties:
                image:
                  type: object
                  required: [context, content]
                  properties:
                    context: {$ref: '#/components/schemas/MediaContext'}
                    content:
                      type: string
                      description: A JPEG, PNG, HEIF or WebP, or by agreement with Veriff a PDF.
                      x-fraudkit-name: file
                      x-fraudkit-personal: true
                      x-fraudkit-data-uri: true
                      x-fraudkit-media-types: {image/jpeg: 17999000, image/png: 17999000, image/heif: 17999000, image/webp: 17999000, application/pdf: 20000000}
                    timestamp: {type: string, format: date-time, description: When the picture was taken.}
      responses:
        '200': {$ref: '#/components/responses/Uploaded'}
        '201': {$ref: '#/components/responses/Uploaded'}
        default: {$ref: '#/components/responses/Failure'}
    get:
      operationId: list_session_media
      summary: Lists the media of a session's latest attempt.
      x-fraudkit-repeatable: true
      x-fraudkit-signs: '{id}'
      x-fraudkit-evidence:
        kind: prose
        source: https://devdocs.veriff.com/apidocs/v1sessionsidmedia-2
        doubt: Sources give `size` and `duration` both as numbers and as text.
      responses:
        '200': {$ref: '#/components/responses/Media'}
        default: {$ref: '#/components/responses/Failure'}
  /v1/attempts/{id}/media:
    get:
      operationId: list_attempt_media
      summary: Lists the media of one attempt.
      x-fraudkit-repeatable: true
      x-fraudkit-signs: '{id}'
      x-fraudkit-evidence:
        kind: prose
        source: https://devdocs.veriff.com/apidocs/v1attemptsidmedia-1
        doubt: One help page puts a session's id here; the reference asks for the attempt's.
      parameters:
        - {name: id, in: path, required: true, description: The attempt's id., schema: {type: string}}
      responses:
        '200': {$ref: '#/components/responses/Media'}
        default: {$ref: '#/components/responses/Failure'}
  /v1/media/{id}:
    get:
      operationId: download_media
      summary: Fetches one picture or video.
      x-fraudkit-repeatable: true
      x-fraudkit-signs: '{id}'
      x-fraudkit-evidence:
        kind: prose
        source: https://devdocs.veriff.com/apidocs/v1mediaid-1
        doubt: The reply's signature is taken to cover the file's bytes. Any media type is accepted, as NFC data comes as JSON.
      parameters:
        - {name: id, in: path, required: true, description: The media item's id., schema: {type: string}}
      responses:
        '200':
          description: The file.
          content:
            '*/*':
              schema: {type: string, format: binary}
        default: {$ref: '#/components/responses/Failure'}
  /v1/sessions/{id}/decision:
    parameters:
      - $ref: '#/components/parameters/SessionId'
    get:
      operationId: get_decision
      summary: Gives a session's latest decision, or nothing while it has none.
      description: After a resubmission this is the **earlier** attempt's decision until the new one is made; waiting for the decision tells them apart.
      x-fraudkit-repeatable: true
      x-fraudkit-signs: '{id}'
      x-fraudkit-unwrap: verification
      x-fraudkit-carry: [technicalData]
      x-fraudkit-echoes: {id: verification.id}
      x-fraudkit-evidence:
        kind: prose
        source: https://devdocs.veriff.com/apidocs/v1sessionsiddecision-1
        doubt: >-
          An older page has a sentence in place of null before the decision; text in `verification`
          reads as none. On very old integrations it may stay null for good.
      responses:
        '200':
          description: The decision, if there is one.
          content:
            application/json:
              schema:
                type: object
                required: [verification]
                properties:
                  status: *callStatus
                  verification:
                    x-fraudkit-loose: true
                    anyOf: [{$ref: '#/components/schemas/Decision'}, {type: 'null'}]
                  technicalData: {$ref: '#/components/schemas/TechnicalData'}
              examples:
                none_yet:
                  value: {status: success, verification: null}
                declined:
                  value:
                    status: success
                    verification:
                      id: 00000000-0000-4000-8000-000000000001
                      attemptId: 00000000-0000-4000-8000-0000000000a1
                      status: declined
                      code: 9102
                      reasonCode: '102'
                      decisionTime: '2026-01-31T12:05:00.123456Z'
                      document: {type: PASSPORT, portraitIsVisible: 'true'}
                    technicalData: {ip: 192.0.2.7}
        default: {$ref: '#/components/responses/Failure'}
  /v1/sessions/{id}/person:
    parameters:
      - $ref: '#/components/parameters/SessionId'
    get:
      operationId: get_person
      summary: Gives what is known of a session's person, if anything.
      x-fraudkit-repeatable: true
      x-fraudkit-signs: '{id}'
      x-fraudkit-unwrap: person
      x-fraudkit-evidence:
        kind: prose
        source: https://devdocs.veriff.com/apidocs/v1sessionsidperson-1
        doubt: No sample is known. The fields are those of third-party clients, and any may be null.
      responses:
        '200':
          description: The person.
          content:
            application/json:
              schema:
                type: object
                required: [person]
                properties:
                  status: *callStatus
                  person:
                    anyOf: [{$ref: '#/components/schemas/Person'}, {type: 'null'}]
        default: {$ref: '#/components/responses/Failure'}
  /v1/sessions/{id}/watchlist-screening:
    parameters:
      - $ref: '#/components/parameters/SessionId'
    get:
      operationId: get_watchlist_screening
      summary: Gives a session's check against PEP and sanctions lists, or nothing while that is pending.
      description: It can take minutes. Without the service Veriff answers 402.
      x-fraudkit-repeatable: true
      x-fraudkit-signs: '{id}'
      x-fraudkit-unwrap: data
      x-fraudkit-echoes: {id: data.sessionId}
      x-fraudkit-evidence:
        kind: prose
        source: https://devdocs.veriff.com/apidocs/v1sessionsidwatchlist-screening-1
        doubt: The 202 and the 402 are known from one third-party client. The body of the 202 is not known, and is not read.
      responses:
        '200':
          description: The result.
          content:
            application/json:
              schema:
                type: object
                required: [data]
                properties:
                  status: *callStatus
                  data: {$ref: '#/components/schemas/Screening'}
              example:
                status: success
                data:
                  matchStatus: possible_match
                  totalHits: '1'
                  searchTerm: {name: Sample Holder, exactMatch: 'false', matchThreshold: 75}
                  hits:
                    - matchedName: Sam Holder
                      dateOfBirth: '1990'
                      listingsRelatedToMatch: {pep: [{source_name: A made-up list}]}
        '202': {description: The screening is still running.}
        default: {$ref: '#/components/responses/Failure'}
    patch:
      operationId: update_watchlist_screening
      summary: Stops the monitoring of a session's person, or records your review of one hit.
      description: Set exactly one of the two.
      x-fraudkit-repeatable: false
      x-fraudkit-signs: body
      x-fraudkit-evidence:
        kind: prose
        source: https://devdocs.veriff.com/apidocs/v1sessionsidwatchlist-screening
        doubt: >-
          `hit` is on one undated copy of the page, which allows a third field that is not known, nor
          is the answer to `hit`. Stopping the monitoring twice gives 400.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              properties:
                monitorStatus: {type: string, enum: [disabled], x-fraudkit-type: MonitorStatus, description: Monitoring can only be switched off.}
                hit: {$ref: '#/components/schemas/HitReview'}
      responses:
        '200':
          description: The new state.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/ScreeningUpdate'}
        default: {$ref: '#/components/responses/Failure'}
webhooks:
  decision:
    post:
      summary: A decision was made. Each attempt can have one.
      requestBody:
        content:
          application/json:
            schema: {$ref: '#/components/schemas/DecisionWebhook'}
      responses: &acknowledged
        '200': {description: Anything else within 5 seconds has it sent again for up to 7 days.}
  event:
    post:
      summary: The user moved through the flow.
      requestBody:
        content:
          application/json:
            schema: {$ref: '#/components/schemas/EventWebhook'}
            example: {id: 00000000-0000-4000-8000-000000000001, action: started, code: '7001', vendorData: null}
      responses: *acknowledged
  watchlist:
    post:
      summary: A screening ended, or monitoring found a change. One client expects it under `data`.
      requestBody:
        content:
          application/json:
            schema: {$ref: '#/components/schemas/Screening'}
      responses: *acknowledged
  userStatus:
    post:
      summary: Your staff set a status on an attempt.
      requestBody:
        content:
          application/json:
            schema: {$ref: '#/components/schemas/UserStatusWebhook'}
      responses: *acknowledged
  fullAuto:
    post:
      summary: A session of the Essential plan was processed. It comes in place of the decision.
      requestBody:
        content:
          application/json:
            schema: {$ref: '#/components/schemas/FullAutoWebhook'}
            example:
              eventType: fullauto
              sessionId: 00000000-0000-4000-8000-000000000001
              data:
                verification:
                  decision: declined
                  decisionScore: 0
                  person: {lastName: {value: HOLDER, sources: [MRZ]}, employer: null}
                  insights: null
      responses: *acknowledged
components:
  securitySchemes:
    key:
      type: apiKey
      in: header
      name: X-AUTH-CLIENT
      description: The integration's API key.
    signature:
      type: apiKey
      in: header
      name: X-HMAC-SIGNATURE
      description: >-
        Made with the shared secret. Five operations document a signed reply and the rest probably
        have one; no captured reply was found, so a missing signature is accepted by default.
      x-fraudkit-signature: hmac-sha256-hex
      x-fraudkit-reply-headers: [X-HMAC-SIGNATURE, VRF-HMAC-SIGNATURE]
  parameters:
    SessionId: {name: id, in: path, required: true, description: The session's id., schema: {type: string}}
  responses:
    Session:
      description: The session.
      content:
        application/json:
          schema:
            type: object
            required: [verification]
            properties:
              status: *callStatus
              verification: {$ref: '#/components/schemas/Session'}
    Uploaded:
      description: The stored picture.
      content:
        application/json:
          schema:
            type: object
            required: [image]
            properties:
              status: *callStatus
              image: {$ref: '#/components/schemas/MediaItem'}
    Media:
      description: The media, best quality first.
      content:
        application/json:
          schema: {$ref: '#/components/schemas/MediaList'}
          example:
            images: [{id: 00000000-0000-4000-8000-0000000000b1, context: face, size: '2048', timestamp: null}]
            videos: [{id: 00000000-0000-4000-8000-0000000000b2, context: selfid_video, size: 90210, duration: 4.5}]
    Failure:
      description: A refusal. Its message can repeat the API key.
      content:
        application/json:
          schema:
            type: object
            properties:
              status: {type: [string, integer]}
              code: {type: [string, integer]}
              message: {type: string}
  schemas:
    SessionStatus:
      description: Where a session or an attempt stands. **Only `Approved` means that the person passed.**
      type: string
      x-fraudkit-values:
        created: Not opened yet.
        started: The user has begun.
        submitted: Handed in, and not decided yet.
        approved: Passed. Final.
        declined: Failed. Final.
        resubmission_requested: The user must try again, at the same URL.
        expired: Not opened within 7 days. Final.
        abandoned: Opened, but not finished within 7 days. Final.
        review: Waiting for a person to decide.
    DocumentType:
      description: A type of identity document.
      type: string
      x-fraudkit-values: [PASSPORT, ID_CARD, DRIVERS_LICENSE, RESIDENCE_PERMIT, VISA, OTHER]
    MediaContext:
      description: What a picture shows. Lists bring many more, such as `face-pre` or `selfid_video`.
      type: string
      x-fraudkit-values:
        document-front: The front of the identity document.
        document-back: Its back.
        face: The person.
        face-reference: A picture to compare the person with.
        generic-document-front: The front of any other document.
        address-front: A proof of address.
    MonitorStatus:
      description: Whether Veriff goes on checking the person against its lists. It can be empty.
      type: string
      x-fraudkit-values: [enabled, disabled]

    NewPerson:
      description: What you know of the person.
      type: object
      x-fraudkit-personal: true
      properties:
        firstName: {type: string, description: The given name.}
        lastName: {type: string, description: The family name.}
        fullName: {type: string, description: Both names. Only an error message of Veriff's mentions it.}
        idNumber: {type: string, description: The national id number., x-fraudkit-official-id: true}
        phoneNumber: {type: string, description: The phone number.}
        gender: {type: string, description: '`M`, `MALE`, `F` or `FEMALE`.'}
        dateOfBirth: {type: string, format: date, description: The date of birth.}
        email: {type: string, description: The email address.}
        maritalStatus: {type: string, description: '`single`, `married`, `divorced` or `widowed`. Sources differ on the letter case.'}
        isDeceased: {type: boolean, description: Whether the person has died.}
    NewDocument:
      description: The document that you expect.
      type: object
      x-fraudkit-personal: true
      properties:
        number: {type: string, description: 'Its number, in letters and digits.'}
        country: {type: string, minLength: 2, maxLength: 2, description: 'The issuing country, in two letters.'}
        type: {$ref: '#/components/schemas/DocumentType', x-fraudkit-name: kind}
        idCardType: {type: string, description: 'For Colombia: `CC`, `CE` or `TI`.'}
        firstIssue: {type: string, format: date, description: When it was first issued.}
    NewAddress:
      description: The address that you expect.
      type: object
      x-fraudkit-personal: true
      properties:
        fullAddress: {type: string, description: The whole address on one line.}
    ProofOfAddress:
      description: Settings for the proof-of-address product.
      type: object
      properties:
        acceptableTypes:
          description: The kinds of document to accept.
          type: array
          items: {$ref: '#/components/schemas/AcceptableType'}
    AcceptableType:
      description: A kind of proof of address.
      type: object
      required: [name]
      properties:
        name: {type: string, description: Its name. The values are not known.}
    Consent:
      description: One thing that the user was asked to agree to.
      type: object
      required: [type, approved]
      properties:
        type: {type: string, description: '`ine`, `bipa` or `aadhaar`.', x-fraudkit-name: kind}
        approved: {type: boolean, description: Whether they agreed.}

    Session:
      description: A verification session.
      type: object
      required: [id]
      properties:
        id: &sessionId {type: string, description: The session's id.}
        url: {type: string, description: 'Where to send the user. **Whoever has it can open their flow**, for 7 days.', x-fraudkit-secret: true}
        sessionToken: {type: string, description: The token inside `url`., x-fraudkit-secret: true}
        host: {type: string, description: The origin of `url`. It is not the API's base URL.}
        baseUrl: {type: string, description: An older name for `host`.}
        status: {$ref: '#/components/schemas/SessionStatus'}
        vendorData: &vendorData {type: [string, 'null'], description: Your own reference., x-fraudkit-personal: true}
        endUserId: &endUserId {type: [string, 'null'], description: Your id for the user., x-fraudkit-personal: true}
    DeletedSession:
      description: A session that has been deleted.
      type: object
      required: [id]
      properties:
        id: *sessionId
    Attempt:
      description: One round of uploads and a decision, within a session.
      type: object
      required: [id, status]
      properties:
        id: &attemptId {type: string, description: The attempt's id.}
        status: {$ref: '#/components/schemas/SessionStatus'}
        createdTime: {type: string, format: date-time, description: When it began.}
        userDefinedData: {type: array, items: {$ref: '#/components/schemas/UserStatus'}, description: The statuses that your staff have set.}
    UserStatus:
      description: A status that your staff set in Veriff's portal.
      type: object
      properties:
        status: {type: string, description: Its label.}
        statusCode: {type: string, description: The label as a slug.}
        reason: {type: string, description: 'Why, as a label or as free text.', x-fraudkit-personal: true}
        reasonCode: {type: [string, 'null'], description: 'The reason as a slug, unless it was typed.'}
        createdAt: {type: string, format: date-time, description: When it was set.}
    MediaList:
      description: An attempt's pictures and videos, best quality first.
      type: object
      required: [images]
      properties:
        status: *callStatus
        images: {type: array, items: {$ref: '#/components/schemas/MediaItem'}, description: The pictures.}
        videos: {type: array, items: {$ref: '#/components/schemas/MediaItem'}, description: The videos. Test integrations have none.}
        nfcDocuments: {type: array, items: {$ref: '#/components/schemas/MediaItem'}, description: Data read from a document's chip.}
    MediaItem:
      description: One stored picture or video.
      type: object
      required: [id]
      properties:
        id: {type: string, description: What to pass to `download_media`.}
        sessionId: *sessionId
        name: {type: string, description: Mostly the same as `context`.}
        context: {$ref: '#/components/schemas/MediaContext'}
        size: {type: number, description: Its length in bytes., x-fraudkit-loose: true}
        mimetype: {type: string, description: Its media type or its extension.}
        url: {type: string, description: Its address at Veriff. Download it by `id`., x-fraudkit-personal: true}
        duration: {type: number, description: A video's length in seconds., x-fraudkit-loose: true}
        timestamp: {description: Null now; it was once an object.}

    Decision:
      description: Veriff's verdict on one attempt.
      type: object
      required: [id, status]
      properties:
        id: *sessionId
        attemptId: *attemptId
        status: {$ref: '#/components/schemas/SessionStatus'}
        code: {type: integer, description: '**Go by `status`**: Veriff''s pages give 9121 to both `review` and `abandoned`.', x-fraudkit-loose: true}
        reason: {type: [string, 'null'], description: Why it was declined or sent back.}
        reasonCode: {type: [integer, 'null'], description: The number of that reason., x-fraudkit-loose: true}
        acceptanceTime: {type: string, format: date-time, description: When the session was **created**.}
        submissionTime: {type: string, format: date-time, description: When it was submitted.}
        decisionTime: {type: [string, 'null'], format: date-time, description: When it was decided.}
        vendorData: *vendorData
        endUserId: *endUserId
        person: {$ref: '#/components/schemas/VerifiedPerson'}
        document: {$ref: '#/components/schemas/VerifiedDocument'}
        additionalVerifiedData: {$ref: '#/components/schemas/AdditionalData'}
        riskScore: {$ref: '#/components/schemas/RiskScore'}
        riskLabels: {type: array, items: {$ref: '#/components/schemas/RiskLabel'}, description: Signs of fraud.}
        biometricAuthentication: {$ref: '#/components/schemas/BiometricMatch'}
        comments: {type: array, items: {}, description: No longer used., x-fraudkit-personal: true}
        highRisk: {type: boolean, description: No longer used.}
        technicalData: {$ref: '#/components/schemas/TechnicalData', description: 'Veriff sends this beside the decision. `get_decision` moves it here; a webhook keeps it where it is.'}
    RiskScore:
      description: Veriff's estimate of the risk.
      type: object
      properties:
        score: {type: number, description: 'Higher is taken to be riskier. **Its scale is not known**; one help page says 0 to 100.'}
    TechnicalData:
      description: About the user's connection.
      type: object
      properties:
        ip: {type: [string, 'null'], description: Their IP address., x-fraudkit-personal: true}
    RiskLabel:
      description: One sign of fraud.
      type: object
      properties:
        label: {type: string, description: What was seen.}
        category: {type: string, description: 'Where, such as `document`, `device` or `crosslinks`.'}
        sessionIds: {type: array, items: {type: string}, description: The other sessions that it links to.}
    BiometricMatch:
      description: The earlier session whose face this one was matched with.
      type: object
      x-fraudkit-personal: true
      properties:
        matchedSessionId: {type: string, description: Its id.}
        matchedSessionEndUserId: {type: string, description: Your id for its user.}
        matchedSessionVendorData: {type: string, description: Your reference on it.}
        details: {type: object, description: 'The rest, as sent.'}
    VerifiedPerson:
      description: The person, as read from the document.
      type: object
      x-fraudkit-personal: true
      properties:
        firstName: {type: string, description: The given name.}
        lastName: {type: string, description: The family name.}
        fullName: {type: string, description: The whole name.}
        extraNames: {type: string, description: Any further names.}
        title: {type: string, description: Their title.}
        dateOfBirth: {type: string, format: date, description: The date of birth.}
        yearOfBirth: {type: string, description: The year of birth., x-fraudkit-loose: true}
        placeOfBirth: {type: string, description: The place of birth.}
        gender: {type: string, description: '`M` or `F`.'}
        idNumber: {type: string, description: The national id number., x-fraudkit-loose: true, x-fraudkit-official-id: true}
        nationality: {type: string, description: The nationality.}
        addresses: {type: array, items: {$ref: '#/components/schemas/Address'}, description: Where they live.}
        occupation: {type: string, description: Their job.}
        employer: {type: string, description: Their employer.}
        foreignerStatus: {type: string, description: Their status as a foreign resident.}
        ifeIdentifier: {type: string, description: From a Mexican IFE card., x-fraudkit-loose: true}
        ineIdentifier: {type: string, description: From a Mexican INE card., x-fraudkit-loose: true}
        electorNumber: {type: string, description: Their number as a voter., x-fraudkit-loose: true, x-fraudkit-official-id: true}
        eyeColor: {type: string, description: As printed.}
        hairColor: {type: string, description: As printed.}
        height: {type: string, description: As printed., x-fraudkit-loose: true}
        weight: {type: string, description: As printed., x-fraudkit-loose: true}
        citizenship: {type: string, description: No longer filled in.}
        pepSanctionMatch: {type: string, description: '**Not reliable**; use `get_watchlist_screening`.'}
    Address:
      description: One address.
      type: object
      x-fraudkit-personal: true
      properties:
        fullAddress: {type: string, description: The whole address on one line.}
        parsedAddress: {$ref: '#/components/schemas/AddressParts'}
    AddressParts:
      description: The same, in parts.
      type: object
      x-fraudkit-personal: true
      properties:
        street: {type: string, description: The street.}
        houseNumber: {type: string, description: The number. One sample has the text `null`., x-fraudkit-loose: true}
        unit: {type: string, description: The flat., x-fraudkit-loose: true}
        city: {type: string, description: The city.}
        state: {type: string, description: 'The state, in either letter case.'}
        postcode: {type: string, description: The postal code., x-fraudkit-loose: true}
        country: {type: string, description: 'The country, in two letters or three.'}
    VerifiedDocument:
      description: The identity document, as read.
      type: object
      x-fraudkit-personal: true
      properties:
        type: {$ref: '#/components/schemas/DocumentType', x-fraudkit-name: kind}
        number: {type: string, description: Its number., x-fraudkit-loose: true}
        country: {type: string, description: The issuing country.}
        state: {type: string, description: The issuing state.}
        validFrom: {type: string, format: date, description: Its first day.}
        validUntil: {type: string, format: date, description: Its last day.}
        firstIssue: {type: string, format: date, description: When it was first issued.}
        placeOfIssue: {type: string, description: Where it was issued.}
        issueNumber: {type: string, description: Which issue it is., x-fraudkit-loose: true}
        issuedBy: {type: string, description: The authority.}
        remarks: {type: string, description: As printed.}
        residencePermitType: {type: string, description: The kind of permit.}
        ineIdentifier: {type: string, description: From a Mexican INE card., x-fraudkit-loose: true}
        nfcValidated: {type: boolean, description: Whether its chip was checked., x-fraudkit-loose: true}
        portraitIsVisible: {type: boolean, description: Whether its photo can be seen., x-fraudkit-loose: true}
        signatureIsVisible: {type: boolean, description: Whether its signature can be seen., x-fraudkit-loose: true}
        specimen: {$ref: '#/components/schemas/Specimen'}
    Specimen:
      description: What Veriff knows of this edition of the document.
      type: object
      properties:
        firstIssuedDate: {type: string, format: date, description: When the edition came out.}
        lastIssuedDate: {type: string, format: date, description: When it was last issued.}
        nistVersion: {type: string, description: Its NIST version., x-fraudkit-loose: true}
        legalStatus: {type: string, description: '`primary`, `secondary` or `tertiary`.'}
        containsContactlessChip: {type: boolean, description: Whether it has a chip.}
        digitalDocument: {type: boolean, description: Whether it is digital.}
        nonStandardDrivingLicense: {type: boolean, description: Whether it is an unusual driving licence.}
        militaryDocument: {type: boolean, description: Whether it is military.}
        temporaryEmergencyDocument: {type: boolean, description: Whether it is temporary.}
        asylumRefugeeDocument: {type: boolean, description: Whether it is for refugees.}
        ICAOStandardizedDocument: {type: boolean, description: Whether it follows ICAO's standard.}
        notNationalIdCard: {type: boolean, description: Whether it is a card other than a national id.}
        hasSecurityRisk: {type: boolean, description: Whether the edition is known to be weak.}
    AdditionalData:
      description: What further products found. Their objects mix types, so they stay as sent.
      type: object
      x-fraudkit-personal: true
      properties:
        estimatedAge: {type: number, description: From the face., x-fraudkit-loose: true}
        estimatedGender: {type: number, description: From 0 for male to 1 for female., x-fraudkit-loose: true}
        processNumber: {type: string, description: The document's process number., x-fraudkit-loose: true, x-fraudkit-official-id: true}
        driversLicenseNumber: {type: string, description: The licence's number., x-fraudkit-loose: true, x-fraudkit-official-id: true}
        driversLicenseCategories: {type: array, items: {}, description: The licence's categories.}
        driversLicenseCategory: {type: object, additionalProperties: {type: [boolean, 'null']}, description: Whether each category is held.}
        driversLicenseCategoryFrom: {type: object, additionalProperties: {type: [string, 'null'], format: date}, description: When each begins.}
        driversLicenseCategoryUntil: {type: object, additionalProperties: {type: [string, 'null'], format: date}, description: When each ends.}
        cpfValidation: {description: The check against Brazil's CPF register.}
        ineBiometricRegistryValidation: {description: The check against Mexico's INE register.}
        registryValidation: {description: The check against another register.}
        proofOfAddress: {description: 'The check of a proof of address. `Decision::proof_of_address_fraud` reads its fraud finding.'}
        validationResults: {description: Further checks.}
        UKTFCheckResult: {description: The checks for the UK's trust framework.}

    Person:
      description: A session's person, from the document or from what you gave.
      type: object
      x-fraudkit-personal: true
      properties:
        id: {type: string, description: Veriff's id for them.}
        firstName: {type: string, description: The given name.}
        lastName: {type: string, description: The family name.}
        idCode: {type: string, description: The national id number., x-fraudkit-loose: true, x-fraudkit-official-id: true}
        dateOfBirth: {type: string, format: date, description: The date of birth.}
        gender: {type: string, description: The gender.}
        nationality: {type: string, description: The nationality.}
        placeOfBirth: {type: string, description: The place of birth.}
        citizenships: {type: array, items: {type: string}, description: Their citizenships.}
        pepSanctionMatches: {type: array, items: {$ref: '#/components/schemas/ProviderResult'}, description: 'Matches on PEP and sanctions lists. **Empty does not show that a screening ran.**'}
    ProviderResult:
      description: One screening provider's matches.
      type: object
      x-fraudkit-personal: true
      properties:
        provider: {type: string, description: Who screened.}
        date: {type: string, description: 'When, in a form that is not known.'}
        numberOfMatches: {type: integer, description: How many matched., x-fraudkit-loose: true}
        matches: {type: array, items: {}, description: 'The matches, as sent.'}
        hits:
          description: The provider's own records.
          type: array
          items: {$ref: '#/components/schemas/ProviderHit'}
    ProviderHit:
      description: One record of a screening provider.
      type: object
      x-fraudkit-personal: true
      properties:
        matchTypes: {type: array, items: {type: string}, description: 'How it matched, such as `name_fuzzy`.'}
        matchTypesDetails: {description: More on that.}
        score: {type: number, description: The provider's own score.}
        doc: {description: The whole record.}
        matchStatus: {type: string, description: The provider's word for the match.}
        isWhitelisted: {type: boolean, description: Whether it has been cleared.}

    Screening:
      description: The check of a person against PEP and sanctions lists.
      type: object
      required: [matchStatus]
      properties:
        sessionId: *sessionId
        attemptId: *attemptId
        vendorData: *vendorData
        endUserId: *endUserId
        checkType: {$ref: '#/components/schemas/CheckType'}
        matchStatus: {$ref: '#/components/schemas/MatchStatus'}
        monitorStatus: {$ref: '#/components/schemas/MonitorStatus'}
        searchTerm: {$ref: '#/components/schemas/SearchTerm'}
        totalHits: {type: integer, description: How many records matched. `hits` can hold fewer., x-fraudkit-loose: true}
        createdAt: {type: string, format: date-time, description: When the result was made.}
        hits: {type: array, items: {$ref: '#/components/schemas/Hit'}, description: The records that matched., x-fraudkit-personal: true}
    CheckType:
      description: Whether it is the first result, or one from monitoring.
      type: string
      x-fraudkit-values: [initial_result, updated_result]
    MatchStatus:
      description: A screening's result. **Only `NoMatch` means that the person is clear.**
      type: string
      x-fraudkit-values: {possible_match: Someone on a list may be this person., no_match: Nobody on the lists matched.}
    SearchTerm:
      description: What was looked up.
      type: object
      x-fraudkit-personal: true
      properties:
        name: {type: string, description: The name.}
        year: {type: string, description: The year of birth.}
        lists: {type: array, items: {type: string}, description: 'The lists, such as `SANCTIONS`.'}
        countries: {type: array, items: {type: string}, description: The countries.}
        exactMatch: {type: boolean, description: Whether names had to be equal., x-fraudkit-loose: true}
        excludeDeceased: {type: boolean, description: Whether the dead were left out., x-fraudkit-loose: true}
        matchThreshold: {type: number, description: How close a name had to be., x-fraudkit-loose: true}
    Hit:
      description: Someone on a list who may be the person.
      type: object
      x-fraudkit-personal: true
      properties:
        id: {description: What a review of this hit names. Its type is not known.}
        matchedName: {type: string, description: Their name.}
        dateOfBirth: {type: string, description: A date or a bare year., x-fraudkit-loose: true}
        dateOfDeath: {type: string, description: A date or a bare year., x-fraudkit-loose: true}
        countries: {type: array, items: {type: string}, description: 'Their countries, as names or codes.'}
        matchTypes: {type: array, items: {type: string}, description: 'How it matched, such as `name_fuzzy`.'}
        aka: {type: array, items: {type: string}, description: Their other names.}
        associates: {type: array, items: {type: string}, description: People linked to them.}
        listingsRelatedToMatch: {$ref: '#/components/schemas/Listings'}
    Listings:
      description: Where they are listed.
      type: object
      properties:
        warnings: {type: array, items: &listing {$ref: '#/components/schemas/Listing'}, description: Warnings by authorities.}
        sanctions: {type: array, items: *listing, description: Sanctions.}
        fitnessProbity: {type: array, items: *listing, description: Bans from office.}
        pep: {type: array, items: *listing, description: Political offices.}
        adverseMedia: {type: array, items: *listing, description: Reports in the press.}
    Listing:
      description: One entry on a list. An old sample spells two of its keys in a second way.
      type: object
      x-fraudkit-personal: true
      properties:
        sourceName: {type: string, description: The list.}
        sourceUrl: {type: string, description: Its address.}
        source_name: {type: string, description: 'The list, under the older key.', x-fraudkit-name: old_source_name}
        source_url: {type: string, description: 'Its address, under the older key.', x-fraudkit-name: old_source_url}
        date: {type: string, description: A date or a time.}
        snippet: {type: string, description: A passage from a report.}
    HitReview:
      description: Your finding on one hit.
      type: object
      required: [id]
      properties:
        id: {type: string, description: The hit's id.}
        matchStatus: {$ref: '#/components/schemas/HitStatus'}
        riskLevel: {$ref: '#/components/schemas/RiskLevel'}
        isWhitelisted: {type: boolean, description: Whether to clear it.}
    RiskLevel:
      description: How grave a true match is.
      type: string
      x-fraudkit-values: [low, high]
    HitStatus:
      description: Whether the hit is the person.
      type: string
      x-fraudkit-values: [false_positive, potential_match, true_match, inconclusive]
    ScreeningUpdate:
      description: The answer to a change of a screening.
      type: object
      properties:
        status: *callStatus
        data: {$ref: '#/components/schemas/Monitoring'}
    Monitoring:
      description: The monitoring's new state.
      type: object
      properties:
        sessionId: *sessionId
        attemptId: *attemptId
        vendorData: *vendorData
        monitorStatus: {$ref: '#/components/schemas/MonitorStatus'}

    DecisionWebhook:
      description: A decision was made.
      type: object
      required: [verification]
      properties:
        status: {type: string, description: '**Not the verdict**, which is `decision.status`.', x-fraudkit-name: delivery_status}
        verification: {$ref: '#/components/schemas/Decision', x-fraudkit-name: decision}
        technicalData: {$ref: '#/components/schemas/TechnicalData'}
    EventWebhook:
      description: The user moved through the flow. It is no verdict.
      type: object
      required: [id, action]
      properties:
        id: *sessionId
        attemptId: *attemptId
        action: {$ref: '#/components/schemas/EventAction'}
        code: {type: integer, description: The action's number. Go by `action`., x-fraudkit-loose: true}
        feature: {type: string, description: 'The product, such as `selfid`.'}
        addressId: {type: string, description: In an old sample for a proof of address.}
        vendorData: *vendorData
        endUserId: *endUserId
    EventAction:
      description: What the user did.
      type: string
      x-fraudkit-values: [started, submitted, waiting_complete, waiting_continued, flow_finished, flow_cancelled, document_type_other_selected]
    UserStatusWebhook:
      description: Your staff set a status on an attempt.
      type: object
      required: [eventType, data]
      properties:
        eventType: {type: string, description: Such as `user-status.created`.}
        time: &sentAt {type: string, format: date-time, description: When it happened.}
        sessionId: *sessionId
        attemptId: *attemptId
        vendorData: *vendorData
        endUserId: *endUserId
        data: {$ref: '#/components/schemas/UserStatusData'}
    UserStatusData:
      description: What was set.
      type: object
      required: [verification]
      properties:
        verification: {$ref: '#/components/schemas/UserStatusChange'}
    UserStatusChange:
      description: The status, and what it is on.
      type: object
      properties:
        id: {type: string, description: Veriff's samples leave open whether this is the session or the attempt.}
        userDefinedData: {$ref: '#/components/schemas/UserStatus'}
    FullAutoWebhook:
      description: The result of a session on the Essential plan.
      type: object
      required: [eventType, sessionId, data]
      properties:
        status: {type: string, description: '**Not the verdict**, which is `data.verification.decision`.', x-fraudkit-name: delivery_status}
        eventType: {type: string, description: '`fullauto`.'}
        version: {type: string, description: The version of this form.}
        sessionId: *sessionId
        attemptId: *attemptId
        vendorData: *vendorData
        endUserId: *endUserId
        acceptanceTime: {type: string, format: date-time, description: When the session was created.}
        time: *sentAt
        data: {$ref: '#/components/schemas/FullAutoData'}
    FullAutoData:
      description: The result.
      type: object
      required: [verification]
      properties:
        verification: {$ref: '#/components/schemas/FullAutoResult'}
    FullAutoResult:
      description: A verdict with no person involved, and what was read.
      type: object
      required: [decision]
      properties:
        decision: {$ref: '#/components/schemas/SessionStatus'}
        decisionScore: {type: [number, 'null'], description: 'From 0 to 1, where **1 is the most genuine**.'}
        person:
          description: What was read of the person, by field, such as `firstName` or `address`.
          type: object
          x-fraudkit-personal: true
          additionalProperties: &reading
            anyOf: [{$ref: '#/components/schemas/Reading'}, {type: 'null'}]
        document:
          description: What was read of the document, by field, such as `number`. Its `type` is in lower case here.
          type: object
          x-fraudkit-personal: true
          additionalProperties: *reading
        insights:
          description: The single checks.
          type: [array, 'null']
          items: {$ref: '#/components/schemas/Insight'}
    Insight:
      description: One check of a Full Auto session.
      type: object
      properties:
        label: {type: string, description: What was checked.}
        result: {type: string, description: '`yes`, `likelyYes`, `no` or `notApplicable`.'}
        category: {type: string, description: '`document`, `biometric` or `fraud`.'}
    Reading:
      description: One field that was read from a document.
      type: object
      properties:
        value: {type: [string, 'null'], description: What was read., x-fraudkit-personal: true, x-fraudkit-loose: true}
        confidenceCategory: {type: [string, 'null'], description: '`high`, `medium` or `low`.'}
        sources: {type: array, items: {type: string}, description: 'Where it was read: `VIZ`, `MRZ`, `NFC` or `BARCODE`.'}
        components: {type: object, description: An address's parts., x-fraudkit-personal: true}
