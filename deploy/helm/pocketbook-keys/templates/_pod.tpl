{{/* What the pods of the service and of the migration have in common. */}}
{{- define "keys.pod" -}}
automountServiceAccountToken: false
# A Service named "gateway" or "redis" would otherwise set GATEWAY_PORT or REDIS_PORT to tcp://...
enableServiceLinks: false
securityContext: {{ toJson .Values.podSecurityContext }}
{{- range $field := list "imagePullSecrets" "priorityClassName" "nodeSelector" "tolerations" "affinity" }}
{{- with get $.Values $field }}
{{ $field }}: {{ toJson . }}
{{- end }}
{{- end }}
{{- end -}}

{{- define "keys.container" -}}
{{- $image := .Values.image -}}
{{- $repository := required "image.repository is required. Build the Dockerfile, push the image, and name it here." $image.repository -}}
{{- $tag := include "keys.text" ($image.tag | default .Chart.AppVersion) -}}
image: {{ ternary (printf "%s:%s" $repository $tag) (printf "%s@%s" $repository $image.digest) (empty $image.digest) | quote }}
imagePullPolicy: {{ $image.pullPolicy }}
securityContext: {{ toJson .Values.securityContext }}
resources: {{ toJson .Values.resources }}
{{- end -}}

{{/*
Runs the subcommand that it is given. A blank setting means the default, which for these two is a
database or a master key in the emptyDir, and so lost with the pod.
*/}}
{{- define "keys.command" -}}
command:
  - sh
  - -c
  - |
    {{- range list "DATABASE_URL" "MASTER_KEY" }}
    case "${{ . }}" in
      *[![:space:]]*) ;;
      *) echo '{{ . }} is blank. Put its value in the Secret.' >&2; exit 1 ;;
    esac
    {{- end }}
    exec pocketbook-keys {{ . }}
{{- end -}}

{{/* Takes the chart's values and the `secrets` to use. */}}
{{- define "keys.env" -}}
{{- $values := .values -}}
{{- $secrets := .secrets -}}
{{- include "keys.checkVariables" $values -}}
- { name: DATA_DIR, value: /data }
{{- range $name, $source := $secrets }}
- name: {{ $name | quote }}
  valueFrom:
    secretKeyRef:
      name: {{ $source.name | default $values.existingSecret | required (printf "Set existingSecret, or secrets.%s.name, to the Secret that holds %s." $name $name) | quote }}
      key: {{ $source.key | default $name | quote }}
{{- end }}
{{- range $name, $value := $values.settings }}
{{- if not (kindIs "invalid" $value) }}
- name: {{ $name | quote }}
  {{- /* Kubernetes expands $(NAME) in a value, and reads $$ as $. */}}
  value: {{ include "keys.text" $value | replace "$" "$$" | quote }}
{{- end }}
{{- end }}
{{- range $values.extraEnv }}
- {{ toJson . }}
{{- end }}
{{- end -}}

{{/* A list is joined with commas. JSON keeps a large number from being written as 1e+06. */}}
{{- define "keys.text" -}}
{{- if kindIs "string" . }}{{ . }}{{ else if kindIs "slice" . }}{{ join "," . }}{{ else }}{{ toJson . }}{{ end -}}
{{- end -}}

{{- define "keys.checkVariables" -}}
{{- $ours := dict "PORT" "Set management.containerPort." "GATEWAY_PORT" "Set gateway.containerPort." "ROUTES_FILE" "Set routes.content." "HOST" "Remove it." "DATA_DIR" "Remove it." -}}
{{- $seen := dict -}}
{{- $extra := list -}}
{{- range .extraEnv }}{{ $extra = append $extra .name }}{{ end -}}
{{- range $name := list "DATABASE_URL" "MASTER_KEY" "RETIRED_MASTER_KEYS" "OIDC_CLIENT_SECRET" -}}
{{- if hasKey $.settings $name -}}
{{- fail (printf "settings.%s would show a secret to all who can read pods. Put it in a Secret, and name that in secrets.%s." $name $name) -}}
{{- end -}}
{{- end -}}
{{- range $field, $names := dict "secrets" (keys .secrets) "settings" (keys .settings) "extraEnv" $extra -}}
{{- range $name := $names -}}
{{- if hasKey $ours $name -}}
{{- fail (printf "%s.%s is set by the chart. %s" $field $name (get $ours $name)) -}}
{{- else if hasKey $seen $name -}}
{{- fail (printf "%s.%s is also in %s. Keep one." $field $name (get $seen $name)) -}}
{{- end -}}
{{- $_ := set $seen $name $field -}}
{{- end -}}
{{- end -}}
{{- end -}}

{{- define "keys.volumeMounts" -}}
- { name: data, mountPath: /data }
- { name: tmp, mountPath: /tmp }
{{- range .Values.extraVolumeMounts }}
- {{ toJson . }}
{{- end }}
{{- end -}}

{{- define "keys.volumes" -}}
- { name: data, emptyDir: {} }
- { name: tmp, emptyDir: {} }
{{- range .Values.extraVolumes }}
- {{ toJson . }}
{{- end }}
{{- end -}}
