{{- range $part := list "gateway" "management" }}
{{- $ingress := (get $.Values $part).ingress }}
{{- if $ingress.enabled }}
{{- $host := required (printf "%s.ingress.host is required when that Ingress is enabled." $part) $ingress.host }}
---
apiVersion: networking.k8s.io/v1
kind: Ingress
metadata:
  name: {{ include "keys.name" $ }}-{{ $part }}
  namespace: {{ $.Release.Namespace | quote }}
  labels: {{- include "keys.labels" $ | nindent 4 }}
  annotations: {{ toJson $ingress.annotations }}
spec:
  {{- with $ingress.className }}
  ingressClassName: {{ quote . }}
  {{- end }}
  {{- with $ingress.tlsSecret }}
  tls:
    - { hosts: [{{ quote $host }}], secretName: {{ quote . }} }
  {{- end }}
  rules:
    - host: {{ quote $host }}
      http:
        paths:
          - path: /
            pathType: Prefix
            backend:
              service:
                name: {{ include "keys.name" $ }}-{{ $part }}
                port: { name: http }
{{- end }}
{{- end }}
