# yaml-language-server: $schema=editor/extensions.schema.json
# Applied to deepxl.yaml joined with deepxl.supplement.yaml. Warnings about a field's meaning
# are here, so that they stay in the rustdoc when deepxl.yaml is replaced.
overlay: 1.0.0
info:
  title: fraudkit's names and extensions for DeepXL
  version: 1.0.0
actions:
  - target: $
    description: An operation that names no credential takes the key.
    update:
      security:
        - API Key: []

  - target: $.paths['/v1/detection'].post
    update:
      x-fraudkit-name: detect
      x-fraudkit-unwrap: result
      responses:
        '413': {description: The file is over the limit.}
      x-fraudkit-evidence:
        kind: spec
        source: https://docs.deepxl.ai/openapi.json
        doubt: The 50 MB limit is from DeepXL's guide, which does not say whether MB is 10^6 or 2^20 bytes. The larger is assumed.
  - target: $.paths['/v1/detection'].get
    update:
      x-fraudkit-name: list_detections
      x-fraudkit-paging: {items: data, total: totalCount, id: detectionId, sort: sortBy, sortById: fraudDetectionId, direction: direction}
      x-fraudkit-evidence:
        kind: spec
        source: https://docs.deepxl.ai/openapi.json
        doubt: The sort fields are from DeepXL's SDK. Whether the ends of a range are included is not stated.

  - target: $.paths['/v1/detection'].get.parameters[?@.name == 'sortBy'].schema
    update: {x-fraudkit-type: fraudkit.DetectionSort}
  - target: $.paths['/v1/detection'].get.parameters[?@.name == 'model'].schema
    update: {x-fraudkit-type: fraudkit.Model}
  - target: $.paths['/v1/detection', '/v1/parse', '/v1/verification'].get.parameters[?@.name == 'direction'].schema
    update: {x-fraudkit-type: fraudkit.Direction}
  - target: $.paths['/v1/detection'].get.parameters[?@.name == 'fraudSeverity'].schema
    update: {x-fraudkit-type: fraudkit.Severity}
  - target: $.paths['/v1/detection'].get.parameters[?@.name == 'classification'].schema
    update: {x-fraudkit-type: fraudkit.Classification}
  - target: $.paths['/v1/detection', '/v1/parse', '/v1/verification'].get.parameters[?@.name == 'minTimestamp' || @.name == 'maxTimestamp'].schema
    update: {x-fraudkit-time: unix-seconds}
  - target: $.paths.*.get.parameters[?@.name == 'tagFilter']
    update: {x-fraudkit-name: tag, x-fraudkit-pair: '=', x-fraudkit-personal: true}

  - target: $.components.schemas.Body_analyze_file_v1_detection_post.properties.model
    update: {x-fraudkit-type: fraudkit.Model}
  - target: $.components.schemas.Body_analyze_file_v1_detection_post.properties.file
    update:
      x-fraudkit-max-bytes: 52428800
      description: A JPEG, PNG or WebP, or for the `document` model a PDF.
  - target: $.components.schemas.Body_analyze_file_v1_detection_post.properties.tags
    update:
      x-fraudkit-type: fraudkit.Tags
      description: Adds a label to find the record by later.
  - target: $.components.schemas.Body_analyze_file_v1_detection_post.properties.country
    update: {x-fraudkit-type: fraudkit.Country}

  - target: $.components.schemas.DetectionHistoryResponse
    update: {x-fraudkit-name: DetectionPage}
  - target: $.components.schemas.FraudDetection
    update: {x-fraudkit-name: Detection}
  - target: $.components.schemas.FraudDetection.properties.model
    update: {x-fraudkit-type: fraudkit.Model}
  - target: $.components.schemas.FraudDetection.properties.country
    update: {x-fraudkit-type: fraudkit.Country}
  - target: $.components.schemas.FraudDetection.properties.likelihood
    update:
      description: >-
        How likely fraud is, from 0 to 100. **Higher is riskier**, the reverse of Waldo's score,
        where 1 is the safest. DeepXL does not say what it holds for a rejected document, so
        read `fraud_severity` first.
  - target: $.components.schemas.FraudDetection.properties.fraudSeverity
    update:
      x-fraudkit-type: fraudkit.Severity
      description: The likelihood's band. **`None` (null) means that DeepXL rejected the document**, not that it is safe.
  - target: $.components.schemas.FraudDetection.properties.classification
    update:
      x-fraudkit-type: fraudkit.Classification
      description: >-
        A grade of the file's quality. **`verified` does not mean genuine** and can accompany a
        high fraud likelihood.
  - target: $.components.schemas.FraudDetection.properties.modelResults
    update:
      description: The model's own output, as sent. `technical_checks()` gives a typed view of its checks.

  - target: $.components.schemas.FraudDetection.properties.timestamp
    update: {x-fraudkit-time: unix-seconds}
  - target: $.components.schemas['FraudDetection', 'FileData', 'Parse', 'Verification'].properties.timestampISO
    update:
      description: >-
        The time as DeepXL wrote it. It has no zone, and in DeepXL's samples it differs from
        `timestamp` by up to 100 minutes, so it stays text. Use `timestamp`.
  - target: $.components.schemas.*.properties.parsedData
    update: {x-fraudkit-personal: true}
  - target: $.components.schemas.*.properties['fileName', 'idFileName', 'selfieFileName']
    description: A file's name is often a person's.
    update: {x-fraudkit-personal: true}
  - target: $.paths.*.get.parameters[?@.name == 'fileName']
    update: {x-fraudkit-personal: true}
  - target: $.components.schemas.FileData.properties.url
    description: A link can end in the file's name.
    update: {x-fraudkit-personal: true}
  - target: $.components.schemas.Tag.properties.value
    description: DeepXL suggests tagging records with the customer's name.
    update: {x-fraudkit-personal: true}

  - target: $.components.schemas.FileData
    update: {x-fraudkit-name: StoredFile}
  - target: $.components.schemas.FileData.required[?@ != 'fileName']
    description: The samples in DeepXL's guides leave out the size, the type and both times.
    remove: true
  - target: $.components.schemas.FileData.properties.timestamp
    description: One of DeepXL's guides shows this time in milliseconds.
    update: {x-fraudkit-time: unix-seconds-or-milliseconds}
  - target: $.components.schemas.FileData.properties.category
    update: {x-fraudkit-type: fraudkit.FileCategory}
  - target: $.components.schemas.FileData.properties.fileName
    update:
      description: A name to show. **It is often not the stored name**, so download by `url`.
  - target: $.components.schemas.FileData.properties.url
    update:
      description: What to pass to `download_file`.

  - target: $.components.schemas
    description: Value sets that DeepXL gives in prose. The prefix keeps them clear of DeepXL's own schemas.
    update:
      fraudkit.Model:
        x-fraudkit-name: Model
        description: A fraud-detection model.
        type: string
        x-fraudkit-values:
          document: Judges paperwork. Reads JPEG, PNG, WebP and PDF.
          object: Judges photos, and whether a machine made them. Reads JPEG, PNG and WebP.
      fraudkit.Severity:
        x-fraudkit-name: Severity
        description: A band of fraud likelihood. DeepXL does not say which band owns exactly 30 or 70.
        type: string
        x-fraudkit-values: {low: From 0 to 30., medium: From 30 to 70., high: From 70 to 100.}
      fraudkit.Classification:
        x-fraudkit-name: Classification
        description: A grade of a file's quality, not a fraud verdict. DeepXL's spec and its guides list different values.
        type: string
        x-fraudkit-values:
          verified: Good quality. **It can accompany a high fraud likelihood.**
          unverified: The quality could not be confirmed.
          rejected: Turned away.
          authentic: Named in DeepXL's spec, without a definition.
          suspicious: Named in DeepXL's spec, without a definition.
      fraudkit.Country:
        x-fraudkit-name: Country
        description: Where a document comes from. DeepXL would silently read any other code as `us`, so no other is sent.
        type: string
        enum: [us, mx, br]
        x-fraudkit-values: {us: The United States., mx: Mexico., br: Brazil.}
      fraudkit.Direction:
        x-fraudkit-name: Direction
        description: The direction of a sort.
        type: string
        enum: [asc, desc]
        x-fraudkit-values: {asc: Lowest or oldest first., desc: Highest or newest first.}
      fraudkit.DetectionSort:
        x-fraudkit-name: DetectionSort
        description: What detections can be ordered by.
        type: string
        x-fraudkit-values: [fraudDetectionId, fileName, size, fileType, model, likelihood, createdOn]
      fraudkit.FileCategory:
        x-fraudkit-name: FileCategory
        description: A stored file's role in its record.
        type: string
        x-fraudkit-values:
          original_file: The upload of a detection or a parse.
          heatmap: A picture of where a detection found something.
          id: The document of a verification.
          face: The selfie of a verification.
      fraudkit.Tags:
        description: Labels, sent as one JSON object.
        type: object
        additionalProperties: {type: string}
        x-fraudkit-entry: tag
        x-fraudkit-personal: true
