# yaml-language-server: $schema=editor/extensions.schema.json
# Apart from waldo.yaml, so that it still applies where a consumer has replaced that file.
overlay: 1.0.0
info:
  title: fraudkit's Waldo client
  version: 1.0.0
actions:
  - target: $
    update:
      x-fraudkit-client:
        title: Waldo
        summary: KYC and fraud checks on customers
        requires: [api_key, client_secret]
        exchange: {operation: authenticate, key: apiKey, secret: clientSecret, token: token}
