apiVersion: v2
name: pocketbook-keys
description: Self-hosted API key management, with a gateway and a management API.
type: application
version: 1.1.0
appVersion: 1.1.0
# The pause before a stop uses the `sleep` hook.
kubeVersion: '>=1.30.0-0'
