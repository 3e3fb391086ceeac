# Any image with Node 20.19.4 or later, npm and a shell.
ARG BASE_IMAGE=node:20-bookworm-slim

FROM ${BASE_IMAGE} AS build
WORKDIR /build
COPY . .
RUN node scripts/prepare.mjs \
 && rm -rf node_modules \
 && npx --yes "$(node -p 'require("./package.json").packageManager')" \
      install --prod --frozen-lockfile --ignore-scripts --filter millrace \
 && mkdir /package \
 && mv package.json node_modules dist proto examples /package

FROM ${BASE_IMAGE}
COPY --from=build /package /opt/millrace
# A new volume takes its owner from the folder that it covers.
RUN ln -s /opt/millrace/dist/cli.js /usr/local/bin/millrace \
 && mkdir -p /data /var/lib/millrace \
 && chown 1000:1000 /data /var/lib/millrace
ENV MILLRACE_TOKEN_FILE=/var/lib/millrace/token
USER 1000:1000
WORKDIR /data
ENTRYPOINT ["millrace"]
CMD ["--help"]
