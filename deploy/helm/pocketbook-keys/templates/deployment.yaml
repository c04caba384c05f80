{{- $routes := include "keys.routesConfigMap" . -}}
{{- if eq (int .Values.gateway.containerPort) (int .Values.management.containerPort) -}}
{{- fail "gateway.containerPort and management.containerPort are the same. Give each a port of its own." -}}
{{- end -}}
apiVersion: apps/v1
kind: Deployment
metadata:
  name: {{ include "keys.name" . | quote }}
  namespace: {{ .Release.Namespace | quote }}
  labels: {{- include "keys.labels" . | nindent 4 }}
spec:
  {{- if not (kindIs "invalid" .Values.replicas) }}
  replicas: {{ .Values.replicas }}
  {{- end }}
  strategy:
    rollingUpdate: { maxUnavailable: 0, maxSurge: 1 }
  selector:
    matchLabels: {{- include "keys.selector" . | nindent 6 }}
  template:
    metadata:
      labels: {{ merge (include "keys.selector" . | fromYaml) .Values.podLabels | toJson }}
      annotations:
        # The service reads its routes once, so a change must replace the pods.
        checksum/routes: {{ toJson .Values.routes | sha256sum | quote }}
        {{- with .Values.podAnnotations }}
        {{- toYaml . | nindent 8 }}
        {{- end }}
    spec:
      {{- include "keys.pod" . | nindent 6 }}
      serviceAccountName: {{ include "keys.serviceAccount" . | quote }}
      # The pause counts against the grace period.
      terminationGracePeriodSeconds: {{ add .Values.shutdown.pauseSeconds .Values.shutdown.drainSeconds }}
      topologySpreadConstraints:
        {{- range .Values.topologySpreadConstraints }}
        - {{ toJson . }}
        {{- else }}
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {{- include "keys.selector" . | nindent 14 }}
        {{- end }}
      containers:
        - name: keys
          {{- include "keys.container" . | nindent 10 }}
          {{- include "keys.command" "serve" | nindent 10 }}
          env:
            - { name: HOST, value: 0.0.0.0 }
            - { name: PORT, value: "{{ .Values.management.containerPort }}" }
            - { name: GATEWAY_PORT, value: "{{ .Values.gateway.containerPort }}" }
            {{- if $routes }}
            - { name: ROUTES_FILE, value: /etc/pocketbook-keys/routes/routes.yaml }
            {{- end }}
            {{- include "keys.env" (dict "values" .Values "secrets" .Values.secrets) | nindent 12 }}
          ports:
            - { name: management, containerPort: {{ .Values.management.containerPort }} }
            - { name: gateway, containerPort: {{ .Values.gateway.containerPort }} }
          {{- range $probe, $path := dict "startup" "live" "liveness" "live" "readiness" "ready" }}
          {{ $probe }}Probe:
            httpGet: { path: /health/{{ $path }}, port: management }
            {{- toYaml (get $.Values.probes $probe) | nindent 12 }}
          {{- end }}
          {{- with .Values.shutdown.pauseSeconds }}
          lifecycle:
            preStop:
              sleep: { seconds: {{ . }} }
          {{- end }}
          volumeMounts:
            {{- include "keys.volumeMounts" . | nindent 12 }}
            {{- if $routes }}
            - { name: routes, mountPath: /etc/pocketbook-keys/routes, readOnly: true }
            {{- end }}
      volumes:
        {{- include "keys.volumes" . | nindent 8 }}
        {{- if $routes }}
        - { name: routes, configMap: { name: {{ $routes | quote }} } }
        {{- end }}
