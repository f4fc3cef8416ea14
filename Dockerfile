FROM node:24-bookworm-slim AS build
WORKDIR /app
COPY package.json package-lock.json .npmrc ./
# The `prepare` script would build before the sources are here.
RUN npm ci --ignore-scripts
COPY build.js tsconfig.json buf.yaml buf.gen.yaml ./
COPY proto proto
COPY scripts scripts
COPY src src
RUN npm run build && npm prune --omit=dev --ignore-scripts
COPY docker/healthcheck.js ./
# Copied files keep the modes of the checkout, which only its owner may be able to read.
RUN chmod -R a+rX dist package.json healthcheck.js

FROM node:24-bookworm-slim
ENV NODE_ENV=production VOLQUOTE_HOST=0.0.0.0 VOLQUOTE_DATA_DIR=/data
# Otherwise glibc keeps the freed blocks of tables and batches, and resident memory creeps up.
ENV MALLOC_MMAP_THRESHOLD_=131072
WORKDIR /app
RUN install -d -o node -g node /data
COPY --from=build /app/node_modules node_modules
COPY --from=build /app/dist dist
COPY --from=build /app/package.json /app/healthcheck.js ./
# The user `node`, by number, so that an orchestrator can tell that it is not root.
USER 1000:1000
EXPOSE 8080 50051
HEALTHCHECK --interval=10s --timeout=5s --start-period=60s CMD ["node", "healthcheck.js"]
ENTRYPOINT ["node", "dist/cli/main.js"]
CMD ["serve"]
