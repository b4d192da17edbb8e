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

  # Nothing says how soon a customer is listed, or what a second one with the same ids does. Whether the
  # search finds an `entityId` is not known either, so only `externalId` settles a call. A receipt's
  # `validation` means the one before the call, so the customer's is not copied.
  - target: $.paths['/onboard'].post
    update:
      x-fraudkit-settle:
        lookup: search_customers
        arguments: {externalId: externalId}
        records: customers
        identity: {externalId: input.externalId}
        alike: {officialId.value: input.officialId.value}
        createdAt: createdAt
        reply: {customerId: record.customerId, externalId: input.externalId, options: input.options}

  # `NOT_AUTHORIZED` also stands for a missing token, but every call except `authenticate` has one.
  - target: $
    update:
      x-fraudkit-reasons:
        - {reason: KeyRevoked, status: 403, codes: [API_KEY_REVOKED]}
        - {reason: NotEnabled, status: 403, codes: [NOT_AUTHORIZED], except: [authenticate]}
