# From the top of the checkout: docker build -f deploy/Dockerfile -t staircase .
ARG BUILDER=rust:1-bookworm
ARG RUNTIME=debian:bookworm-slim

FROM ${BUILDER} AS build
COPY . /source
# A builder that already holds the binary skips the compilation.
RUN test -x /out/bin/staircase || cargo install --locked --path /source/cli --root /out
RUN mkdir -p /volumes/state /volumes/join

FROM ${RUNTIME}
COPY --from=build /out/bin/staircase /usr/local/bin/staircase
# New volumes take their owner from these folders.
COPY --from=build --chown=10001:10001 /volumes /var/lib/staircase
USER 10001:10001
ENV STAIRCASE_CLUSTER=/var/lib/staircase/state/client.toml
EXPOSE 7419
HEALTHCHECK --interval=10s --timeout=15s --start-period=10s CMD ["staircase", "health"]
ENTRYPOINT ["staircase"]
CMD ["coordinator", "--state", "/var/lib/staircase/state", "--listen", "0.0.0.0:7419"]
