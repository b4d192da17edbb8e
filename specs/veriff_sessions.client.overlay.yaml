# yaml-language-server: $schema=editor/extensions.schema.json
# Apart from veriff_sessions.yaml, so that it still applies where a consumer has replaced that file.
overlay: 1.0.0
info:
  title: fraudkit's client for Veriff's sessions
  version: 1.0.0
actions:
  - target: $
    update:
      x-fraudkit-client:
        title: Veriff
        summary: identity verification sessions
        variablePrefix: VERIFF
        requires: [api_key, shared_secret]

  # That these statuses follow a submission is inferred from their meanings. With several attempts, or after
  # an expiry or a request to resubmit, nothing shows which submission was processed.
  - target: $.paths['/v1/sessions/{id}'].patch
    update:
      x-fraudkit-settle:
        lookup: list_attempts
        arguments: {id: id}
        records: verifications
        state: status
        done: [submitted, approved, declined, review]
        notProcessed: [created, started]
        reply: {verification.id: input.id, verification.status: record.status}
