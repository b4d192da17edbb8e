# yaml-language-server: $schema=editor/extensions.schema.json
# Apart from deepxl.overlay.yaml, so that it still applies where a consumer has replaced that file.
overlay: 1.0.0
info:
  title: fraudkit's DeepXL client
  version: 1.0.0
actions:
  - target: $
    update:
      x-fraudkit-client:
        name: DeepXl
        title: DeepXL
        summary: document and image forensics
        requires: [api_key]

  # DeepXL recommends five tag names and shows no other in a sample, but its `name` is an open
  # string. It does not say whether the filter is exact, or how soon a record is listed.
  - target: $.paths['/v1/detection'].post
    update:
      x-fraudkit-once:
        tags: tags
        tagName: fraudkitKey
        lookup: list_detections
        filter: tagFilter
        recordTags: tags
        shown: {model: model, file: fileSize}
  - target: $.paths['/v1/parse'].post
    update:
      x-fraudkit-once:
        tags: tags
        tagName: fraudkitKey
        lookup: list_parses
        filter: tagFilter
        recordTags: tags
        shown: {model: model, file: fileSize}
  - target: $.paths['/v1/verification'].post
    update:
      x-fraudkit-once:
        tags: tags
        tagName: fraudkitKey
        lookup: list_verifications
        filter: tagFilter
        recordTags: tags
        shown: {idFile: idFileSize, selfieFile: selfieFileSize}

  # The 402 is known from DeepXL's SDK 1.0.1 alone. A 403 is for a good key that lacks a permission, but a
  # file's link may be refused for other causes.
  - target: $
    update:
      x-fraudkit-reasons:
        - {reason: QuotaExhausted, status: 402}
        - {reason: NotEnabled, status: 403, except: [download_file]}

  # What the command takes from a folder. DeepXL itself judges a file that is named.
  - target: $.components.schemas.Body_analyze_file_v1_detection_post.properties.file
    update: &documents
      x-fraudkit-accepts: [image/jpeg, image/png, image/webp, application/pdf]
  - target: $.paths['/v1/parse'].post.requestBody.content['multipart/form-data'].schema.properties.file
    update: *documents
