# See docs/containers.md. Another base needs glibc, Node.js, npm, a shell and a user with id 1000.
ARG BASE_IMAGE=node:22-bookworm-slim

FROM ${BASE_IMAGE} AS build
WORKDIR /app
COPY package.json package-lock.json ./
# The optional secret is an .npmrc for a registry of your own. It reaches no layer.
RUN --mount=type=secret,id=npmrc,target=/root/.npmrc \
  npm ci --ignore-scripts --no-audit --no-fund
COPY . .
RUN npm run build -- service dashboard
RUN --mount=type=secret,id=npmrc,target=/root/.npmrc \
  npm prune --omit=dev --ignore-scripts --no-audit --no-fund
# The embedded PostgreSQL needs links to its libraries, which it cannot make on a read-only root.
RUN node --input-type=module --eval \
  "import * as postgres from './dist/src/database/embedded/packaged-postgres.js'; \
  postgres.restoreSymlinks(postgres.installedPackage());" \
  && chmod 755 dist/src/cli/bin.js \
  && chmod 644 package.json LICENSE

FROM ${BASE_IMAGE}
WORKDIR /app
COPY --from=build /app/package.json /app/LICENSE ./
COPY --from=build /app/node_modules node_modules
COPY --from=build /app/dist dist
# OpenShift picks the user id, and always puts that user in group 0.
RUN ln -s /app/dist/src/cli/bin.js /usr/local/bin/pocketbook-keys \
  && install -d -o 1000 -g 0 -m 770 /data

# Kubernetes can hold only a numeric user to runAsNonRoot.
USER 1000:1000
ENV NODE_ENV=production HOST=0.0.0.0 PORT=3000 DATA_DIR=/data
VOLUME /data
EXPOSE 3000
HEALTHCHECK --interval=10s --start-period=60s CMD ["node", "-e", \
  "fetch(`http://127.0.0.1:${process.env.PORT}/health/ready`).then((answer) => process.exit(answer.ok ? 0 : 1), () => process.exit(1))"]
ENTRYPOINT ["pocketbook-keys"]
CMD ["serve"]
