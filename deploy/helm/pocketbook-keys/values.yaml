# docs/kubernetes.md explains these.

image:
  # Required. No image is published, so build the Dockerfile and push it to a registry of yours.
  repository: ''
  # The chart's appVersion by default.
  tag: ''
  # Outranks the tag.
  digest: ''
  pullPolicy: IfNotPresent
imagePullSecrets: []

fullnameOverride: ''

# Set it to null to leave the count to an autoscaler.
replicas: 2

# A Secret of yours. It holds each entry of `secrets` that names no other.
existingSecret: ''

# Variables that come from Secrets, such as REDIS_URL: { name: redis, key: url }.
# `name` is existingSecret by default, and `key` is the variable's name.
secrets:
  DATABASE_URL: {}
  MASTER_KEY: {}

# Any other setting of docs/settings.md, such as UPSTREAM_URL: http://orders.shop.svc.
settings: {}

routes:
  # The routes file, as text (--set-file routes.content=routes.yaml) or as YAML.
  # content: { routes: [{ path: /orders, scope: orders.read }] }
  # Files that it refers to, such as OpenAPI documents, by name.
  extraFiles: {}
  # A ConfigMap of yours with the key routes.yaml, in place of both.
  existingConfigMap: ''

migrations:
  # Runs `pocketbook-keys migrate` before each install and upgrade. If false, the pods migrate.
  enabled: true
  # The `name` and `key` of a Secret with the URL of the role that owns the tables.
  databaseUrl: {}
  # It must exist already, because the Job runs before the chart's own account is made.
  serviceAccountName: ''
  podAnnotations: {}
  backoffLimit: 2

# Your API, behind its keys.
gateway:
  containerPort: 8080
  service: { type: ClusterIP, port: 80, annotations: {} }
  ingress: { enabled: false, host: '', className: '', tlsSecret: '', annotations: {} }

# The management API, the dashboard, the portal, forward-auth and /metrics.
management:
  containerPort: 3000
  service: { type: ClusterIP, port: 80, annotations: {} }
  ingress: { enabled: false, host: '', className: '', tlsSecret: '', annotations: {} }

probes:
  startup: { periodSeconds: 2, timeoutSeconds: 2, failureThreshold: 150 }
  liveness: { periodSeconds: 10, timeoutSeconds: 5, failureThreshold: 6 }
  readiness: { periodSeconds: 5, timeoutSeconds: 4, failureThreshold: 3 }

shutdown:
  # A pod serves on for this long, while load balancers learn that it is leaving.
  pauseSeconds: 10
  # It then has this long to finish its requests and write its last records.
  drainSeconds: 50

disruptionBudget:
  enabled: true
  maxUnavailable: 1

# For one worker, with room for a command that you run in the pod.
resources:
  requests: { cpu: 250m, memory: 384Mi }
  limits: { memory: 1Gi }

serviceAccount:
  create: true
  name: ''
  annotations: {}

# No user id is set, so the image's applies, or the one that OpenShift picks.
podSecurityContext:
  runAsNonRoot: true
  seccompProfile: { type: RuntimeDefault }
securityContext:
  allowPrivilegeEscalation: false
  readOnlyRootFilesystem: true
  capabilities: { drop: [ALL] }

# These three reach the migration too.
extraEnv: []
extraVolumes: []
extraVolumeMounts: []

podAnnotations: {}
podLabels: {}
priorityClassName: ''
nodeSelector: {}
tolerations: []
affinity: {}
# By default the pods are spread over nodes where that is possible.
topologySpreadConstraints: []
