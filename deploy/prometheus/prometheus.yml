# An example. Add its rule file and its job to your own configuration.
global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files:
  - alerts.yml

scrape_configs:
  # The rule PocketbookKeysDown looks for this name.
  - job_name: pocketbook-keys
    authorization:
      # A file beside this one, which holds an operator's key with the scope admin.*.
      credentials_file: pocketbook-keys.key
    static_configs:
      # List each replica's PORT, and not a load balancer.
      - targets: ['127.0.0.1:3000']
