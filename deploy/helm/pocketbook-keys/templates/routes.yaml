{{- if .Values.routes.content }}
apiVersion: v1
kind: ConfigMap
metadata:
  name: {{ include "keys.routesConfigMap" . }}
  namespace: {{ .Release.Namespace | quote }}
  labels: {{- include "keys.labels" . | nindent 4 }}
data:
  {{- range $name, $file := merge (dict "routes.yaml" .Values.routes.content) .Values.routes.extraFiles }}
  {{ quote $name }}: {{ ternary $file (toPrettyJson $file) (kindIs "string" $file) | quote }}
  {{- end }}
{{- end }}
