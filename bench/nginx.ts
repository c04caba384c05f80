import { mkdtempSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { freePort } from '../src/common/http/free-port.js';
import { requireProgram } from './bench-error.js';
import type { Server, Stack } from './stack.js';

interface NginxPeer {
  readonly keys: readonly string[];
  readonly upstreamUrl: string;
  readonly workers: number;
}

/** nginx as a gateway: a static map of keys, `limit_req` for each key, and an access log. */
export async function startNginx(stack: Stack, peer: NginxPeer): Promise<Server> {
  requireProgram('nginx');
  const folder = mkdtempSync(join(stack.folder, 'nginx-'));
  const port = await freePort();
  writeFileSync(join(folder, 'nginx.conf'), config(peer, port));
  const words = ['-p', folder, '-c', 'nginx.conf', '-e', 'stderr'];
  return stack.startProgram('nginx', words, `http://127.0.0.1:${port}`);
}

function config({ keys, upstreamUrl, workers }: NginxPeer, port: number): string {
  const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'];
  return `
daemon off;
pid nginx.pid;
worker_processes ${workers};
events {}
http {
  ${temporary.map((kind) => `${kind}_temp_path ${kind};`).join('\n')}
  log_format records '$time_iso8601 $key_id $remote_addr $request_method $uri $status $request_time $request_id';
  access_log access.log records buffer=64k flush=500ms;
  keepalive_requests 100000000;
  map_hash_max_size ${keys.length * 8};
  map_hash_bucket_size 512;
  map $http_authorization $key_id {
    default "";
    ${keys.map((key, index) => `"Bearer ${key}" key_${index};`).join('\n')}
  }
  limit_req_zone $key_id zone=keys:64m rate=1000000r/s;
  upstream api {
    server ${new URL(upstreamUrl).host};
    keepalive 64;
    keepalive_requests 100000000;
  }
  server {
    listen 127.0.0.1:${port} reuseport;
    location / {
      if ($key_id = "") { return 401; }
      limit_req zone=keys burst=1000000 nodelay;
      proxy_pass http://api;
      proxy_http_version 1.1;
      proxy_set_header Connection "";
      proxy_set_header Authorization "";
      proxy_set_header X-Key-Id $key_id;
      proxy_set_header X-Request-Id $request_id;
      proxy_set_header X-Forwarded-For $remote_addr;
    }
  }
}`;
}
