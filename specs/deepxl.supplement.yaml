# yaml-language-server: $schema=editor/extensions.schema.json
# Operations known only from DeepXL's prose and its Python SDK. Where deepxl.yaml has the same
# operation or component, that one wins and inherits our extensions from here.
#
# These records are read from samples, so little is required: the id, the time and the verdict.
openapi: 3.1.0
info:
  title: DeepXL operations outside its published spec
  version: 1.1.0
paths:
  /v1/detection/{detectionId}:
    get:
      operationId: get_detection
      summary: Fetches one detection.
      x-fraudkit-unwrap: result
      x-fraudkit-evidence:
        kind: prose
        source: https://docs.deepxl.ai/api-reference/fraud-detection/get-fraud-detection-by-id
        doubt: The status for an unknown id is not stated.
      parameters:
        - {name: detectionId, in: path, required: true, description: The record's number., schema: {type: integer}}
      responses:
        '200':
          description: The record.
          content:
            application/json:
              schema: {$ref: 'deepxl.yaml#/components/schemas/DetectionResponse'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '404': {$ref: '#/components/responses/NoRecord'}
        '422': {$ref: '#/components/responses/Invalid'}
  /v1/detection-models:
    get:
      operationId: list_detection_models
      summary: Lists the models that `detect` can use.
      x-fraudkit-evidence:
        kind: sdk
        source: https://pypi.org/project/deepxl-python-sdk/1.2.1/
        doubt: The answer's shape rests on the SDK's type hints, which are wrong elsewhere.
      responses:
        '200':
          description: The models.
          content:
            application/json:
              schema:
                type: array
                items: {$ref: '#/components/schemas/ModelInfo'}
              example:
                - {name: document, description: For paperwork., validFileTypes: [jpg, jpeg, png, webp, pdf]}
                - {name: object, description: For photos., validFileTypes: [jpg, jpeg, png, webp]}
        '401': {$ref: '#/components/responses/Unauthorized'}
  /v1/parse:
    post:
      operationId: parse
      summary: Uploads a document and returns the fields read from it.
      description: This is no fraud check; `detect` is.
      x-fraudkit-unwrap: result
      x-fraudkit-evidence:
        kind: prose
        source: https://docs.deepxl.ai/en/guides/document-parsing
        doubt: The pages differ on which documents the `performance` model reads.
      requestBody:
        required: true
        content:
          multipart/form-data:
            schema:
              type: object
              required: [model, file]
              properties:
                model: {$ref: '#/components/schemas/ParseModel'}
                file:
                  type: string
                  contentMediaType: application/octet-stream
                  description: A JPEG, PNG, WebP or PDF.
                  x-fraudkit-max-bytes: 52428800
                tags: &tags
                  type: string
                  description: Adds a label to find the record by later.
                  x-fraudkit-type: fraudkit.Tags
                country:
                  type: string
                  description: Where the document comes from. Without it DeepXL assumes `us`.
                  x-fraudkit-type: fraudkit.Country
      responses:
        '200': {$ref: '#/components/responses/OneParse'}
        '400': {$ref: '#/components/responses/UnknownValue'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '415': {$ref: '#/components/responses/WrongFormat'}
        '422': {$ref: '#/components/responses/Invalid'}
    get:
      operationId: list_parses
      summary: Lists past parses.
      x-fraudkit-paging: {items: data, total: totalCount, id: parseId, sort: sortBy, sortById: parseId, direction: direction}
      x-fraudkit-evidence:
        kind: sdk
        source: https://pypi.org/project/deepxl-python-sdk/1.2.1/
        doubt: The default order is not stated, and the bounds are those of the other two lists.
      parameters:
        - &limit {name: limit, in: query, description: Rows on one page., schema: {type: integer, minimum: 1, maximum: 100, default: 25}}
        - &offset {name: offset, in: query, description: Rows to skip., schema: {type: integer, minimum: 0, default: 0}}
        - name: sortBy
          in: query
          description: What the rows are ordered by.
          schema: {$ref: '#/components/schemas/ParseSort'}
        - &direction {name: direction, in: query, description: Which end of the order comes first., schema: {type: string, enum: [asc, desc]}}
        - &tagFilter
          name: tagFilter
          in: query
          description: Keeps records that carry this tag.
          schema: {type: string}
        - &minTimestamp {name: minTimestamp, in: query, description: The earliest time to keep., schema: {type: integer, minimum: 0, maximum: 2147483647}}
        - &maxTimestamp {name: maxTimestamp, in: query, description: The latest time to keep., schema: {type: integer, minimum: 0, maximum: 2147483647}}
        - {name: mediaType, in: query, description: Keeps one kind of media., schema: {type: string}}
        - {name: fileType, in: query, description: Keeps one file format., schema: {type: string}}
        - {name: fileName, in: query, description: Keeps uploads of this name., schema: {type: string}}
        - {name: minSize, in: query, description: 'The smallest file to keep, in bytes.', schema: {type: integer}}
        - {name: maxSize, in: query, description: 'The largest file to keep, in bytes.', schema: {type: integer}}
        - {name: model, in: query, description: Keeps the results of one model., schema: {$ref: '#/components/schemas/ParseModel'}}
        - {name: documentType, in: query, description: Keeps one type of document., schema: {type: string}}
      responses:
        '200':
          description: One page of parses.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/ParsePage'}
              example:
                totalCount: 1
                count: 1
                data:
                  - {parseId: 9, timestamp: 1769860800, likelihood: -1, documentType: other, parsedData: {}}
        '400': {$ref: '#/components/responses/UnknownValue'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '422': {$ref: '#/components/responses/Invalid'}
  /v1/parse/{parseId}:
    get:
      operationId: get_parse
      summary: Fetches one parse.
      x-fraudkit-unwrap: result
      x-fraudkit-evidence:
        kind: sdk
        source: https://pypi.org/project/deepxl-python-sdk/1.2.1/
        doubt: The status for an unknown id is not stated.
      parameters:
        - {name: parseId, in: path, required: true, description: The record's number., schema: {type: integer}}
      responses:
        '200': {$ref: '#/components/responses/OneParse'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '404': {$ref: '#/components/responses/NoRecord'}
        '422': {$ref: '#/components/responses/Invalid'}
  /v1/parsing-models:
    get:
      operationId: list_parsing_models
      summary: Lists the models that `parse` can use.
      x-fraudkit-evidence:
        kind: sdk
        source: https://pypi.org/project/deepxl-python-sdk/1.2.1/
        doubt: The answer's shape rests on the SDK's type hints, which are wrong elsewhere.
      responses:
        '200':
          description: The models.
          content:
            application/json:
              schema:
                type: array
                items: {$ref: '#/components/schemas/ModelInfo'}
              example:
                - {name: light, description: For identity cards., validFileTypes: [jpg, jpeg, png, webp, pdf]}
                - {name: performance, description: For longer documents., validFileTypes: [jpg, jpeg, png, webp, pdf]}
        '401': {$ref: '#/components/responses/Unauthorized'}
  /v1/verification:
    post:
      operationId: verify
      summary: Uploads an ID and a selfie, and returns whether they show the same live person.
      x-fraudkit-unwrap: result
      x-fraudkit-evidence:
        kind: prose
        source: https://docs.deepxl.ai/guides/id-verification
        doubt: No size limit is stated, so that of the other uploads is assumed. The pages list different file formats.
      requestBody:
        required: true
        content:
          multipart/form-data:
            schema:
              type: object
              required: [idFile, selfieFile]
              properties:
                idFile:
                  type: string
                  contentMediaType: application/octet-stream
                  description: The document, as JPEG, PNG or WebP. One page adds PDF.
                  x-fraudkit-max-bytes: 52428800
                selfieFile:
                  type: string
                  contentMediaType: application/octet-stream
                  description: The selfie, as JPEG, PNG, WebP or MP4. One page adds MOV and WebM.
                  x-fraudkit-max-bytes: 52428800
                tags: *tags
      responses:
        '200': {$ref: '#/components/responses/OneVerification'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '415': {$ref: '#/components/responses/WrongFormat'}
        '422': {$ref: '#/components/responses/Invalid'}
    get:
      operationId: list_verifications
      summary: Lists past verifications.
      x-fraudkit-paging: {items: data, total: totalCount, id: verificationId, sort: sortBy, sortById: verificationId, direction: direction}
      x-fraudkit-evidence:
        kind: prose
        source: https://docs.deepxl.ai/api-reference/id-verification/list-verification-history
        doubt: The filters and sort fields are from the SDK, and some name fields that have since been renamed. The default order is not stated.
      parameters:
        - *limit
        - *offset
        - name: sortBy
          in: query
          description: What the rows are ordered by.
          schema: {$ref: '#/components/schemas/VerificationSort'}
        - *direction
        - *tagFilter
        - *minTimestamp
        - *maxTimestamp
        - {name: idName, in: query, description: Keeps ID files of this name., schema: {type: string}}
        - {name: idFileType, in: query, description: Keeps ID files of this format., schema: {type: string}}
        - {name: selfieName, in: query, description: Keeps selfies of this name., schema: {type: string}}
        - {name: selfieFileType, in: query, description: Keeps selfies of this format., schema: {type: string}}
        - {name: minIdSize, in: query, description: 'The smallest ID file to keep, in bytes.', schema: {type: integer}}
        - {name: maxIdSize, in: query, description: 'The largest ID file to keep, in bytes.', schema: {type: integer}}
        - {name: minSelfieSize, in: query, description: 'The smallest selfie to keep, in bytes.', schema: {type: integer}}
        - {name: maxSelfieSize, in: query, description: 'The largest selfie to keep, in bytes.', schema: {type: integer}}
        - {name: verified, in: query, description: Keeps one outcome., schema: {type: boolean}}
      responses:
        '200':
          description: One page of verifications.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/VerificationPage'}
              example:
                totalCount: 1
                count: 1
                data:
                  - {verificationId: 4, timestamp: 1769860800, verified: false}
        '400': {$ref: '#/components/responses/UnknownValue'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '422': {$ref: '#/components/responses/Invalid'}
  /v1/verification/{verificationId}:
    get:
      operationId: get_verification
      summary: Fetches one verification.
      x-fraudkit-unwrap: result
      x-fraudkit-evidence:
        kind: prose
        source: https://docs.deepxl.ai/api-reference/id-verification/get-verification
        doubt: The status for an unknown id is not stated.
      parameters:
        - {name: verificationId, in: path, required: true, description: The record's number., schema: {type: integer}}
      responses:
        '200': {$ref: '#/components/responses/OneVerification'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '404': {$ref: '#/components/responses/NoRecord'}
        '422': {$ref: '#/components/responses/Invalid'}
  /v1/files/{name}:
    get:
      operationId: download_file
      summary: Opens an original or a heatmap that a record links to.
      x-fraudkit-evidence:
        kind: prose
        source: https://docs.deepxl.ai/guides/file-retrieval
        doubt: How long files are kept, and how unusual characters in a name are stored, is not stated.
      parameters:
        - name: name
          in: path
          required: true
          description: A stored file's `url`, or the name at the end of it. Its display name will not do.
          x-fraudkit-name: url
          x-fraudkit-link: true
          schema: {type: string}
      responses:
        '200':
          description: The file, under its own media type.
          content:
            '*/*': {}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '404':
          description: The file is not your organisation's.
components:
  responses:
    # But for the 401, these are assumed to be as on the two published operations.
    UnknownValue:
      description: The model, the sort field or the direction is not one that DeepXL knows.
    NoRecord:
      description: No record has this id.
    TooLarge:
      description: A file is over the limit.
    WrongFormat:
      description: The model does not read this file format.
    Invalid:
      description: An input is absent, out of bounds or of the wrong type.
    Unauthorized:
      description: The credential is absent or wrong.
      content:
        application/json:
          schema:
            type: object
            properties:
              statusCode: {type: integer}
              error: {type: string}
              message: {type: string}
          example: {statusCode: 401, error: Unauthorized, message: Unauthorized}
    OneParse:
      description: The record.
      content:
        application/json:
          schema: {$ref: '#/components/schemas/ParseResponse'}
          example:
            result:
              parseId: 10
              mediaType: image
              fileType: png
              fileName: licence.png
              fileSize: 30720
              timestamp: 1769864400
              timestampISO: '2026-01-31T13:00:00.000000'
              model: light
              likelihood: 100.0
              documentType: usa_driver_license
              parsedData: {firstName: SAMPLE, lastName: HOLDER}
              tags: []
              files:
                - {category: original_file, fileName: licence.png, url: 'https://api.deepxl.ai/v1/files/parse_10_licence.png'}
    OneVerification:
      description: The record.
      content:
        application/json:
          schema: {$ref: '#/components/schemas/VerificationResponse'}
          example:
            result:
              verificationId: 5
              idFileName: licence.png
              idFileType: png
              idFileSize: 30720
              selfieFileName: selfie.jpg
              selfieFileType: jpeg
              selfieFileSize: 20480
              timestamp: 1769864400
              model: verification
              verified: true
              modelResults:
                technicalChecks:
                  - {type: LIVENESS, status: PASS, confidence: 0.97, details: No replay was seen.}
              files:
                - {category: face, fileName: selfie.jpg, timestamp: 1769864400250, url: 'https://api.deepxl.ai/v1/files/v_face_5_selfie.jpg'}
  schemas:
    ModelInfo:
      description: A model that DeepXL offers.
      type: object
      required: [name]
      properties:
        name: {type: string, description: What to send as the model.}
        description: {type: [string, 'null'], description: What it is for.}
        category: {type: [string, 'null'], description: Its family.}
        ownedBy: {type: [string, 'null'], description: Who maintains it.}
        version: {type: [string, 'null'], description: Its release.}
        tags: {type: array, items: {type: string}, description: DeepXL's labels for it.}
        validInputTypes: {type: array, items: {type: string}, description: The kinds of media it reads.}
        validFileTypes: {type: array, items: {type: string}, description: The file formats it reads.}
    ParseModel:
      description: A parsing model.
      type: string
      x-fraudkit-values:
        light: Reads identity cards.
        performance: Reads longer documents, such as bank statements and pay stubs.
    ParseSort:
      description: What parses can be ordered by.
      type: string
      x-fraudkit-values: [parseId, mediaType, fileType, fileName, size, confidence, documentType, timestamp]
    ParseResponse:
      type: object
      required: [result]
      properties:
        result: {$ref: '#/components/schemas/Parse'}
    ParsePage:
      description: One page of parses.
      type: object
      required: [totalCount, count, data]
      properties:
        totalCount: &totalCount {type: integer, description: Matches on all pages together.}
        count: &count {type: integer, description: Rows on this page.}
        data: {type: array, items: {$ref: '#/components/schemas/Parse'}, description: The rows.}
    Parse:
      description: The fields that DeepXL read from one document.
      type: object
      required: [parseId, timestamp, likelihood]
      properties:
        parseId: {type: integer, description: DeepXL's number for this record.}
        mediaType: {type: [string, 'null'], description: 'The kind of media, such as `image`.'}
        fileType: {type: [string, 'null'], description: The file's format.}
        fileName: {type: [string, 'null'], description: The name it was uploaded under.}
        fileSize: {type: [integer, 'null'], description: Its length in bytes.}
        timestamp: {type: integer, description: When DeepXL read it., x-fraudkit-time: unix-seconds}
        timestampISO: {type: [string, 'null']}
        model: {$ref: '#/components/schemas/ParseModel'}
        modelVersion: {type: [string, 'null'], description: The model's release.}
        likelihood:
          type: number
          description: '**Not a fraud score.** 100 means that the document was read, and -1 that it was not.'
        documentType:
          type: [string, 'null']
          description: What DeepXL took it for, such as `passport`, or `other` if it could not tell.
        parsedData:
          type: [object, 'null']
          description: The fields read. Their names depend on the type of document.
        country: {type: [string, 'null'], description: The country that DeepXL assumed., x-fraudkit-type: fraudkit.Country}
        tags: &recordTags {type: array, items: {$ref: 'deepxl.yaml#/components/schemas/Tag'}, description: The labels sent with the upload.}
        files: &recordFiles {type: array, items: {$ref: 'deepxl.yaml#/components/schemas/FileData'}, description: What DeepXL stored.}
    VerificationSort:
      description: What verifications can be ordered by.
      type: string
      x-fraudkit-values: [verificationId, idName, idSize, idFileType, selfieName, selfieSize, selfieFileType, verified, timestamp]
    VerificationResponse:
      type: object
      required: [result]
      properties:
        result: {$ref: '#/components/schemas/Verification'}
    VerificationPage:
      description: One page of verifications.
      type: object
      required: [totalCount, count, data]
      properties:
        totalCount: *totalCount
        count: *count
        data: {type: array, items: {$ref: '#/components/schemas/Verification'}, description: The rows.}
    Verification:
      description: DeepXL's comparison of an ID with a selfie.
      type: object
      required: [verificationId, timestamp, verified]
      properties:
        verificationId: {type: integer, description: DeepXL's number for this record.}
        idFileName: {type: [string, 'null'], description: The name the ID was uploaded under.}
        idFileType: {type: [string, 'null'], description: The ID file's format.}
        idFileSize: {type: [integer, 'null'], description: The ID file's length in bytes.}
        selfieFileName: {type: [string, 'null'], description: The name the selfie was uploaded under.}
        selfieFileType: {type: [string, 'null'], description: The selfie's format.}
        selfieFileSize: {type: [integer, 'null'], description: The selfie's length in bytes.}
        timestamp: {type: integer, description: When DeepXL compared them., x-fraudkit-time: unix-seconds}
        timestampISO: {type: [string, 'null']}
        model: {type: [string, 'null'], description: The model that judged them.}
        modelVersion: {type: [string, 'null'], description: That model's release.}
        verified: {type: boolean, description: Whether the faces match and the selfie passed the spoofing checks.}
        modelResults:
          type: [object, 'null']
          description: The model's own output, as sent. `technical_checks()` gives a typed view of its checks.
          x-fraudkit-personal: true
        tags: *recordTags
        files: *recordFiles
    TechnicalCheck:
      x-fraudkit-export: true
      description: >-
        One check in a record's `model_results`. DeepXL's pages show two shapes for a
        verification's checks: `kind` with `status`, or `check_type` with faces. Both decode, so
        every field is optional, and a missing `status` is not a pass.
      type: object
      properties:
        type: {$ref: '#/components/schemas/CheckKind', x-fraudkit-name: kind}
        status: {$ref: '#/components/schemas/CheckStatus'}
        details: {type: [string, 'null'], description: 'The finding, written for people.'}
        likelihood:
          type: [number, 'null']
          description: A detection check's fraud likelihood. In samples it runs **from 0 to 1**, unlike the record's.
        confidence: {type: [number, 'null'], description: 'How sure a verification check is, from 0 to 1 in samples.'}
        checkType: {type: [string, 'null'], description: 'What was checked, in the second shape, such as `face_detection`.'}
        faceCount: {$ref: '#/components/schemas/FaceCount'}
        idFaces: {type: array, items: {$ref: '#/components/schemas/Face'}, description: The faces on the ID.}
        selfieFaces: {type: array, items: {$ref: '#/components/schemas/Face'}, description: The faces in the selfie.}
      examples:
        - {type: FACE_MATCH, status: FAIL, confidence: 0.95, details: The faces differ.}
        - checkType: face_detection
          faceCount: {id: 1, selfie: 0}
          idFaces:
            - faceId: face_1
              detectionConfidence: 0.9
              boundingBox: {x1: 10, y1: 12, x2: 90, y2: 110.5}
              landmarks: {nose: {x: 50, y: 60}, left_eye: {x: 35, y: 40}}
          selfieFaces: []
    CheckKind:
      description: What a technical check examined. DeepXL publishes no full list.
      type: string
      x-fraudkit-values: [DOCUMENT_STRUCTURE, IMAGE_MANIPULATION, DOCUMENT_CLASSIFIER, SEMANTIC_QUALITY, SEMANTIC_FRAUD, FACE_MATCH, LIVENESS, ID_QUALITY]
    CheckStatus:
      description: How a technical check came out.
      type: string
      x-fraudkit-values: [PASS, FAIL]
    FaceCount:
      description: How many faces each file shows.
      type: object
      properties:
        id: {type: integer, description: Faces on the ID.}
        selfie: {type: integer, description: Faces in the selfie.}
    Face:
      description: One face in a file.
      type: object
      properties:
        faceId: {$ref: '#/components/schemas/FaceId'}
        detectionConfidence: {type: number, description: How sure DeepXL is that this is a face.}
        boundingBox: {$ref: '#/components/schemas/BoundingBox'}
        landmarks:
          description: Where `nose`, `left_eye`, `right_eye`, `mouth_left` and `mouth_right` are.
          type: object
          additionalProperties: {$ref: '#/components/schemas/Point'}
          x-fraudkit-personal: true
    FaceId:
      description: Text such as `face_1`. The count starts again for each file, so the ID and the selfie can share one. A number decodes too.
      type: [integer, string]
    BoundingBox:
      description: The rectangle around a face.
      type: object
      properties:
        x1: {type: number, description: The first corner's x.}
        y1: {type: number, description: The first corner's y.}
        x2: {type: number, description: The opposite corner's x.}
        y2: {type: number, description: The opposite corner's y.}
    Point:
      description: A position in an image.
      type: object
      required: [x, y]
      properties:
        x: {type: number, description: The horizontal position.}
        y: {type: number, description: The vertical position.}
