{{- range $part := list "gateway" "management" }}
{{- $service := (get $.Values $part).service }}
---
apiVersion: v1
kind: Service
metadata:
  name: {{ include "keys.name" $ }}-{{ $part }}
  namespace: {{ $.Release.Namespace | quote }}
  labels:
    {{- include "keys.labels" $ | nindent 4 }}
    app.kubernetes.io/component: {{ $part }}
  annotations: {{ toJson $service.annotations }}
spec:
  type: {{ $service.type }}
  {{- with $service.externalTrafficPolicy }}
  externalTrafficPolicy: {{ . }}
  {{- end }}
  selector: {{- include "keys.selector" $ | nindent 4 }}
  ports:
    - { name: http, port: {{ $service.port }}, targetPort: {{ $part }} }
{{- end }}
