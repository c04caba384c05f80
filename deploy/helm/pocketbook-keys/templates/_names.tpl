{{/* Short enough for "-management" to fit in a Service's name. */}}
{{- define "keys.name" -}}
{{- $name := ternary .Release.Name (printf "%s-%s" .Release.Name .Chart.Name) (contains .Chart.Name .Release.Name) -}}
{{- .Values.fullnameOverride | default $name | replace "." "-" | trunc 52 | trimAll "-" -}}
{{- end -}}

{{- define "keys.releaseLabels" -}}
app.kubernetes.io/name: {{ .Chart.Name }}
app.kubernetes.io/instance: {{ .Release.Name | quote }}
{{- end -}}

{{- define "keys.labels" -}}
{{ include "keys.releaseLabels" . }}
app.kubernetes.io/version: {{ .Chart.AppVersion | quote }}
app.kubernetes.io/managed-by: {{ .Release.Service }}
{{- end -}}

{{/* The component keeps the migration's pod out of the Services and the disruption budget. */}}
{{- define "keys.selector" -}}
{{ include "keys.releaseLabels" . }}
app.kubernetes.io/component: server
{{- end -}}

{{- define "keys.serviceAccount" -}}
{{- .Values.serviceAccount.name | default (ternary (include "keys.name" .) "default" .Values.serviceAccount.create) -}}
{{- end -}}

{{/* Blank when there is no routes file. */}}
{{- define "keys.routesConfigMap" -}}
{{- $routes := .Values.routes -}}
{{- if and $routes.existingConfigMap (or $routes.content $routes.extraFiles) -}}
{{- fail "routes.existingConfigMap takes the place of routes.content and routes.extraFiles. Set one or the other." -}}
{{- else if and $routes.extraFiles (not $routes.content) -}}
{{- fail "routes.extraFiles needs routes.content, the routes file that refers to them." -}}
{{- else if $routes.content -}}
{{- include "keys.name" . }}-routes
{{- else -}}
{{- $routes.existingConfigMap -}}
{{- end -}}
{{- end -}}
