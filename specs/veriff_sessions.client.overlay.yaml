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
