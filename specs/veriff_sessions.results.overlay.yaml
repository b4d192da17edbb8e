# yaml-language-server: $schema=editor/extensions.schema.json
# Apart from veriff_sessions.yaml, as the hand-written code needs these where a consumer has replaced
# that file or has a supplement of their own.
overlay: 1.0.0
info:
  title: Veriff's Full Auto decision, collected data and fraud findings
  version: 1.0.0
actions:
  - target: $.paths
    update:
      /v1/sessions/{id}/decision/fullauto:
        get:
          operationId: get_full_auto_decision
          summary: Gives the result of a session on the Essential plan.
          x-fraudkit-repeatable: true
          x-fraudkit-signs: '{id}'
          x-fraudkit-wrappers: [verification, data.verification]
          x-fraudkit-echoes:
            id:
              - id
              - sessionId
              - verification.id
              - verification.sessionId
              - data.sessionId
              - data.verification.id
              - data.verification.sessionId
          x-fraudkit-evidence:
            kind: clients
            source: https://devdocs.veriff.com/docs/essential-plan-full-auto
            doubt: >-
              That page describes the plan and its webhook; none was found for this route, which ten
              public programs call. Most read `decision` at the top of the reply, so the reply is taken
              to be the webhook's `data.verification`. One program's test wraps it in `verification`, and
              it may come as the whole webhook, so each form is read. One takes a 404 or an empty body
              for "not yet", and so does the wait. None of these is a recording.
          parameters:
            - {name: id, in: path, required: true, description: The session's id., schema: {type: string}}
            - {name: version, in: query, required: true, schema: {type: string, const: 1.0.0}}
          responses:
            '200':
              description: The result.
              content:
                application/json:
                  schema: {$ref: '#/components/schemas/FullAutoResult'}
                  example: {decision: declined, decisionScore: 0.25}
            default: {$ref: '#/components/responses/Failure'}
      /v1/sessions/{id}/collected-data:
        post:
          operationId: send_collected_data
          summary: Tells Veriff about the user's device and network.
          description: Veriff recommends it where you upload the media yourself. The session must not be submitted yet.
          x-fraudkit-repeatable: false
          x-fraudkit-signs: body
          x-fraudkit-evidence:
            kind: prose
            source: https://devdocs.veriff.com/apidocs/v1sessionsidcollected-data-1
            doubt: >-
              Only the start of the page was seen. It has more optional fields, which go in `extra`. The
              reply's body is not known, so it is not read, and nor is the error for a submitted session.
              The page's introduction calls `network.ip` a string, but one copy of its schema has an object
              with `addressV4` and `addressV6`, so a string may be refused.
          parameters:
            - {name: id, in: path, required: true, description: The session's id., schema: {type: string}}
          requestBody:
            required: true
            content:
              application/json:
                schema:
                  type: object
                  required: [providerName, device, network]
                  additionalProperties: true
                  properties:
                    providerName: {type: string, maxLength: 255, description: Who gathered the data.}
                    device: {$ref: '#/components/schemas/CollectedDevice'}
                    network: {$ref: '#/components/schemas/CollectedNetwork'}
                    person: {$ref: '#/components/schemas/CollectedPerson'}
                example: {providerName: sample, device: {fingerprint: f1}, network: {ip: 192.0.2.7}}
          responses:
            2XX: {description: The data is with the session.}
            default: {$ref: '#/components/responses/Failure'}

  - target: $.components.schemas
    update:
      CollectedDevice:
        description: The user's device.
        type: object
        required: [fingerprint]
        x-fraudkit-personal: true
        properties:
          fingerprint: {type: string, maxLength: 255, description: Text that stays the same for one device.}
      CollectedNetwork:
        description: Where the user connects from.
        type: object
        required: [ip]
        x-fraudkit-personal: true
        properties:
          ip: {type: string, description: 'The user''s IP address. **Veriff may want an object here**; see the manual''s page on sessions.'}
      CollectedPerson:
        description: How the user can be reached.
        type: object
        x-fraudkit-personal: true
        properties:
          email: {type: string, description: Their email address.}
          phoneNumber: {type: string, description: Their phone number.}
      FraudFinding:
        description: >-
          What Veriff makes of a document's integrity. **An approved decision can carry a risk.** The
          fields are those of recorded decisions, as no page that lists them was seen.
        type: object
        x-fraudkit-export: true
        properties:
          riskLevel: {$ref: '#/components/schemas/FraudRisk'}
          reason: {type: string, description: 'The cause, such as `DIGITAL_PRINT` or `TRUSTED_PDF`.'}
          reasonDescription: {type: string, description: The cause in a sentence.}
          indicators: {type: array, items: {}, description: The single signs., x-fraudkit-personal: true}
      FraudRisk:
        description: How likely a document is to be forged.
        type: string
        x-fraudkit-values:
          LOW_RISK: Seen in a recorded decision.
          MEDIUM_RISK: Seen in a recorded decision that was approved.
          HIGH_RISK: Assumed from the other two.
