# yaml-language-server: $schema=editor/extensions.schema.json
# Apart from veriff.yaml, so that it still applies where a consumer has replaced that file.
overlay: 1.0.0
info:
  title: fraudkit's Veriff client
  version: 1.0.0
actions:
  - target: $
    update:
      x-fraudkit-client:
        title: Veriff
        summary: fraud reports on verification sessions
        baseUrlVariable: VERIFF_FEEDBACK_BASE_URL
        requires: [api_key, shared_secret]
      # These pages give no code for a wrong signature or a key that is switched off. The sessions' codes may
      # apply, but that is not stated.
      x-fraudkit-reasons: []
