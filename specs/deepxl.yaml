# yaml-language-server: $schema=editor/extensions.schema.json
# The structure that DeepXL publishes, with our own descriptions and examples.
# Keep it replaceable by DeepXL's file: names and extensions go in deepxl.overlay.yaml.
openapi: 3.1.0
info:
  title: DeepXL API
  description: Forensic checks on documents and images.
  contact:
    name: DeepXL Support
    url: https://deepxl.ai/contact
    email: hello@deepxl.ai
  version: 1.1.0
servers:
  - url: https://api.deepxl.ai
    description: The live service.
security: []
tags:
  - name: Fraud Detection
    description: Looks for tampering and machine-made content.
  - name: Document Parsing
    description: Reads the fields off a document.
  - name: ID Verification
    description: Compares the face on an ID with a selfie.
  - name: File Retrieval
    description: Serves the files that records link to.
paths:
  /v1/detection:
    get:
      tags: [Fraud Detection]
      summary: Lists past detections.
      description: Covers your whole organisation, newest first unless you sort otherwise.
      operationId: get_detection_history_v1_detection_get
      parameters:
        - name: limit
          in: query
          required: false
          description: Rows on one page.
          schema: {type: integer, maximum: 100, minimum: 1, default: 25, title: Limit}
        - name: offset
          in: query
          required: false
          description: Rows to skip.
          schema: {type: integer, minimum: 0, default: 0, title: Offset}
        - name: sortBy
          in: query
          required: false
          description: What the rows are ordered by.
          schema: {type: string, default: fraudDetectionId, title: Sortby}
        - name: direction
          in: query
          required: false
          description: Which end of the order comes first.
          schema: {type: string, default: desc, title: Direction}
        - name: tagFilter
          in: query
          required: false
          description: Keeps records that carry this tag.
          schema: {type: string, default: '', title: Tagfilter}
        - name: mediaType
          in: query
          required: false
          description: Keeps one kind of media, such as `image`.
          schema:
            anyOf: [{type: string}, {type: 'null'}]
            title: Mediatype
        - name: fileType
          in: query
          required: false
          description: Keeps one file format, such as `pdf`.
          schema:
            anyOf: [{type: string}, {type: 'null'}]
            title: Filetype
        - name: fileName
          in: query
          required: false
          description: Keeps uploads of this name. DeepXL does not say whether part of a name matches.
          schema:
            anyOf: [{type: string}, {type: 'null'}]
            title: Filename
        - name: model
          in: query
          required: false
          description: Keeps the results of one model.
          schema:
            anyOf: [{type: string}, {type: 'null'}]
            title: Model
        - name: minLikelihood
          in: query
          required: false
          description: The lowest fraud likelihood to keep.
          schema:
            anyOf: [{type: number, maximum: 100, minimum: 0}, {type: 'null'}]
            title: Minlikelihood
        - name: maxLikelihood
          in: query
          required: false
          description: The highest fraud likelihood to keep.
          schema:
            anyOf: [{type: number, maximum: 100, minimum: 0}, {type: 'null'}]
            title: Maxlikelihood
        - name: fraudSeverity
          in: query
          required: false
          description: Keeps one severity band.
          schema:
            anyOf: [{type: string}, {type: 'null'}]
            title: Fraudseverity
        - name: classification
          in: query
          required: false
          description: Keeps one quality grade.
          schema:
            anyOf: [{type: string}, {type: 'null'}]
            title: Classification
        - name: minTimestamp
          in: query
          required: false
          description: The earliest time to keep.
          schema:
            anyOf: [{type: integer, maximum: 2147483647, minimum: 0}, {type: 'null'}]
            title: Mintimestamp
        - name: maxTimestamp
          in: query
          required: false
          description: The latest time to keep.
          schema:
            anyOf: [{type: integer, maximum: 2147483647, minimum: 0}, {type: 'null'}]
            title: Maxtimestamp
      responses:
        '200':
          description: One page of detections.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/DetectionHistoryResponse'
              example:
                totalCount: 1
                count: 1
                data:
                  - detectionId: 71
                    mediaType: document
                    fileType: pdf
                    fileName: lease.pdf
                    fileSize: 88120
                    model: document
                    likelihood: 0
                    fraudSeverity: null
                    classification: rejected
                    reasoning: [The scan is too blurred to judge.]
                    modelResults: {technicalChecks: []}
                    timestamp: 1769860800
                    timestampISO: '2026-01-31T12:00:00.000000'
                    tags: []
        '400':
          description: The sort field or the direction is not one that DeepXL knows.
        '401':
          description: The credential is absent or wrong.
        '422':
          description: A parameter is out of bounds or of the wrong type.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/HTTPValidationError'
        '500':
          description: A fault on DeepXL's side.
      security:
        - API Key: []
    post:
      tags: [Fraud Detection]
      summary: Uploads a file and returns DeepXL's fraud analysis of it.
      description: The answer is the finished result; there is nothing to poll.
      operationId: analyze_file_v1_detection_post
      requestBody:
        required: true
        content:
          multipart/form-data:
            schema:
              $ref: '#/components/schemas/Body_analyze_file_v1_detection_post'
      responses:
        '200':
          description: The finished analysis.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/DetectionResponse'
              examples:
                document_model:
                  summary: An edited pay slip
                  description: A good scan of a bad document, with one heatmap.
                  value:
                    result:
                      detectionId: 72
                      mediaType: image
                      fileType: png
                      fileName: payslip.png
                      fileSize: 40960
                      model: document
                      modelVersion: 1.1.0
                      likelihood: 91.5
                      fraudSeverity: high
                      country: br
                      classification: verified
                      reasoning: [The net pay is set in another typeface than its column.]
                      modelResults:
                        technicalChecks:
                          - {type: IMAGE_MANIPULATION, status: FAIL, details: One region was pasted in., likelihood: 0.93}
                      timestamp: 1769864400
                      timestampISO: '2026-01-31T13:00:00.000000'
                      tags: [{name: customerId, value: c-204}]
                      files:
                        - category: heatmap
                          fileName: fd_72_heatmap_1.png
                          fileSize: 5120
                          contentType: image/png
                          timestamp: 1769864400
                          timestampISO: '2026-01-31T13:00:00.000000'
                          url: https://api.deepxl.ai/v1/files/fd_72_heatmap_1.png
                object_model:
                  summary: An ordinary photo
                  description: Only the required fields.
                  value:
                    result:
                      detectionId: 73
                      mediaType: image
                      fileType: jpeg
                      fileName: bumper.jpg
                      fileSize: 73001
                      model: object
                      likelihood: 2.25
                      reasoning: []
                      modelResults: {}
                      timestamp: 1769868000
                      timestampISO: '2026-01-31T14:00:00.000000'
        '400':
          description: The model or another part is not one that DeepXL knows.
        '401':
          description: The credential is absent or wrong.
        '415':
          description: The model does not read this file format.
        '422':
          description: A part is absent or of the wrong type.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/HTTPValidationError'
        '500':
          description: A fault on DeepXL's side.
      security:
        - API Key: []
components:
  schemas:
    DetectionHistoryResponse:
      title: DetectionHistoryResponse
      description: One page of detections.
      type: object
      required: [totalCount, count, data]
      properties:
        totalCount: {type: integer, title: Totalcount, description: Matches on all pages together.}
        count: {type: integer, title: Count, description: Rows on this page.}
        data:
          type: array
          title: Data
          description: The rows.
          items:
            $ref: '#/components/schemas/FraudDetection'
    HTTPValidationError:
      title: HTTPValidationError
      type: object
      properties:
        detail:
          type: array
          title: Detail
          items:
            $ref: '#/components/schemas/ValidationError'
    FraudDetection:
      title: FraudDetection
      description: DeepXL's fraud analysis of one file.
      type: object
      required:
        - detectionId
        - mediaType
        - fileType
        - fileName
        - fileSize
        - timestamp
        - timestampISO
        - model
        - likelihood
        - reasoning
        - modelResults
      properties:
        detectionId: {type: integer, title: Detectionid, description: DeepXL's number for this record.}
        mediaType: {type: string, title: Mediatype, description: 'The kind of media, such as `image` or `document`.'}
        fileType: {type: string, title: Filetype, description: The file's format. A `.jpg` shows as `jpeg`.}
        fileName: {type: string, title: Filename, description: The name it was uploaded under.}
        fileSize: {type: integer, title: Filesize, description: Its length in bytes.}
        timestamp: {type: integer, title: Timestamp, description: When DeepXL analysed it.}
        timestampISO: {type: string, title: Timestampiso, description: The time as text.}
        model: {type: string, title: Model, description: The model that judged it.}
        modelVersion:
          anyOf: [{type: string}, {type: 'null'}]
          title: Modelversion
          description: That model's release.
        likelihood: {type: number, title: Likelihood, description: 'How likely fraud is, from 0 to 100.'}
        fraudSeverity:
          anyOf: [{type: string}, {type: 'null'}]
          title: Fraudseverity
          description: The likelihood's band.
        country:
          anyOf: [{type: string}, {type: 'null'}]
          title: Country
          description: The country that DeepXL assumed.
        classification:
          anyOf: [{type: string}, {type: 'null'}]
          title: Classification
          description: DeepXL's grade for the file.
        reasoning:
          type: array
          title: Reasoning
          description: The findings, written for people.
          items: {type: string}
        modelResults:
          type: object
          additionalProperties: true
          title: Modelresults
          description: The model's own output.
        tags:
          type: array
          title: Tags
          description: The labels sent with the upload.
          default: []
          items:
            $ref: '#/components/schemas/Tag'
        files:
          type: array
          title: Files
          description: The stored upload and any heatmaps.
          default: []
          items:
            $ref: '#/components/schemas/FileData'
    ValidationError:
      title: ValidationError
      type: object
      required: [loc, msg, type]
      properties:
        loc:
          type: array
          title: Location
          items:
            anyOf: [{type: string}, {type: integer}]
        msg: {type: string, title: Message}
        type: {type: string, title: Error Type}
        input: {title: Input}
        ctx: {type: object, title: Context}
    Tag:
      title: Tag
      description: One of your labels on a record.
      type: object
      required: [name, value]
      properties:
        name: {type: string, title: Name, description: 'What the label is about, such as `customerId`.'}
        value: {type: string, title: Value, description: What it says.}
    FileData:
      title: FileData
      description: A file that DeepXL keeps for a record.
      type: object
      required: [fileName, fileSize, contentType, timestamp, timestampISO]
      properties:
        category:
          anyOf: [{type: string}, {type: 'null'}]
          title: Category
          description: The file's role in the record.
        fileName: {type: string, title: Filename, description: A name to show.}
        fileSize: {type: integer, title: Filesize, description: Its length in bytes.}
        contentType: {type: string, title: Contenttype, description: 'Its media type, such as `image/png`.'}
        timestamp: {type: integer, title: Timestamp, description: When DeepXL stored it.}
        timestampISO: {type: string, title: Timestampiso, description: The time as text.}
        url:
          anyOf: [{type: string}, {type: 'null'}]
          title: Url
          description: Where it is served.
    Body_analyze_file_v1_detection_post:
      title: Body_analyze_file_v1_detection_post
      type: object
      required: [model, file]
      properties:
        model: {type: string, title: Model, description: The model to judge with.}
        file: {type: string, contentMediaType: application/octet-stream, title: File}
        tags:
          anyOf: [{type: string}, {type: 'null'}]
          title: Tags
          description: Labels to find the record by later.
          default: '{}'
        country:
          anyOf: [{type: string}, {type: 'null'}]
          title: Country
          description: Where the document comes from. Without it DeepXL assumes `us`.
    DetectionResponse:
      title: DetectionResponse
      type: object
      required: [result]
      properties:
        result:
          $ref: '#/components/schemas/FraudDetection'
          description: The record.
  securitySchemes:
    API Key:
      type: apiKey
      description: A key from DeepXL's dashboard.
      in: header
      name: x-api-key
