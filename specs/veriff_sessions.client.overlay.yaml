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
        # The date and the new hosts are known at second hand, from two integrators. Veriff's own notice was
        # not seen, and nor was what the old host answers now.
        retiredHosts:
          stationapi.veriff.com: >-
            it was to end on 9 December 2026, and by second-hand reports the hosts are now api-saas.veriff.com
            (self-serve), api-eu.veriff.com and api-us.veriff.com (enterprises); your account shows which is yours
      # Veriff's tables of codes give no status. 1101 is its example for any error, and 1815 is general, so
      # neither has a row. The 402 and the 403 are known from other programs, and their bodies are not.
      x-fraudkit-reasons:
        - {reason: KeyRevoked, codes: [1804]}
        - {reason: SignatureRefused, codes: [1812, 1813, 1814, 1818, 1819]}
        - {reason: NotEnabled, codes: [1301]}
        - {reason: NotEnabled, status: 402, operations: [get_watchlist_screening]}
        - {reason: NotEnabled, status: 403, operations: [delete_session]}
        - {reason: WrongState, codes: [1304]}
        - {reason: WrongState, codes: [1305, 1306], operations: [delete_session]}
        - {reason: WrongState, status: 409, operations: [upload_media]}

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
