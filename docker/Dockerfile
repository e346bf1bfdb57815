# Build from the project's root: docker build -f docker/Dockerfile -t correq .
ARG BASE=debian:bookworm-slim

FROM ${BASE} AS build
WORKDIR /src
# The packages have a layer of their own, which outlives changes to the source.
COPY scripts/packages.sh scripts/
RUN bash -c 'source scripts/packages.sh && install_packages "${BUILD_PACKAGES[@]}" "${DEB_PACKAGES[@]}"'
COPY . .
RUN scripts/package.sh /dist

FROM ${BASE}
COPY --from=build /dist /tmp/dist
RUN apt-get update -qq \
 && DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends /tmp/dist/*.deb \
 && apt-get clean \
 && rm -rf /tmp/dist /var/lib/apt/lists/* \
 && useradd --uid 10001 --user-group --no-create-home --home-dir /runs correq \
 && install -d -o correq -g correq /runs
USER 10001:10001
WORKDIR /runs
VOLUME /runs
# Without a shell in between, the solver is process 1 and receives the signal of a stop.
ENTRYPOINT ["correq"]
CMD ["--help"]
