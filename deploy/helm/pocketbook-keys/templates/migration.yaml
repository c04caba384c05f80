{{- if .Values.migrations.enabled }}
{{- $secrets := deepCopy .Values.secrets }}
{{- with .Values.migrations.databaseUrl }}
{{- $_ := set $secrets "DATABASE_URL" . }}
{{- end }}
apiVersion: batch/v1
kind: Job
metadata:
  name: {{ include "keys.name" . }}-migrate
  namespace: {{ .Release.Namespace | quote }}
  labels: {{- include "keys.labels" . | nindent 4 }}
  annotations:
    helm.sh/hook: pre-install,pre-upgrade
    # A Job that failed stays until the next try, so that its log can be read.
    helm.sh/hook-delete-policy: before-hook-creation,hook-succeeded
spec:
  backoffLimit: {{ .Values.migrations.backoffLimit }}
  template:
    metadata:
      {{- $labels := set (include "keys.releaseLabels" . | fromYaml) "app.kubernetes.io/component" "migration" }}
      labels: {{ merge $labels .Values.podLabels | toJson }}
      annotations: {{ toJson .Values.migrations.podAnnotations }}
    spec:
      {{- include "keys.pod" . | nindent 6 }}
      {{- with .Values.migrations.serviceAccountName }}
      serviceAccountName: {{ quote . }}
      {{- end }}
      restartPolicy: Never
      containers:
        - name: migrate
          {{- include "keys.container" . | nindent 10 }}
          {{- include "keys.command" "migrate" | nindent 10 }}
          # It gets the service's settings, so that a bad one stops an upgrade before any pod is replaced.
          env: {{- include "keys.env" (dict "values" .Values "secrets" $secrets) | nindent 12 }}
          volumeMounts: {{- include "keys.volumeMounts" . | nindent 12 }}
      volumes: {{- include "keys.volumes" . | nindent 8 }}
{{- end }}
