# Any image with Node 20.19.4 or later, npm and a shell.
ARG BASE_IMAGE=node:24-bookworm-slim

FROM ${BASE_IMAGE} AS build
WORKDIR /build
COPY . .
# The build's tools and caches go in the step that fetched them, so that no layer holds them.
RUN node scripts/prepare.mjs \
 && rm -rf node_modules \
 && npx --yes "$(node -p 'require("./package.json").packageManager')" \
      install --prod --frozen-lockfile --ignore-scripts --filter millrace \
 && mkdir -p /package/demo \
 && mv package.json LICENSE node_modules dist proto examples /package \
 && mv scripts/demo-traffic.mjs scripts/write-traffic.mjs /package/demo \
 && rm -rf /build/* /root/.npm /root/.cache /root/.local

FROM ${BASE_IMAGE}
COPY --from=build /package /opt/millrace
# A new volume takes its owner from the folder that it covers.
RUN ln -s /opt/millrace/dist/cli.js /usr/local/bin/millrace \
 && mkdir -p /data /demo /secrets /var/lib/millrace \
 && chown 1000:1000 /data /demo /secrets /var/lib/millrace
ENV MILLRACE_TOKEN_FILE=/var/lib/millrace/token
USER 1000:1000
WORKDIR /data
EXPOSE 7177 7178 7180
# No shell stands between, so SIGTERM reaches the process, which finishes its batch or hands its shards over.
ENTRYPOINT ["millrace"]
CMD ["--help"]
