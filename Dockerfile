# docs/install.md shows how to give the container a sound card, or the host's JACK server.
ARG BASE=docker.io/library/debian:12-slim

FROM $BASE AS build
WORKDIR /src
COPY scripts/setup scripts/packages.txt scripts/
RUN scripts/setup build package
COPY . .
RUN scripts/package

FROM $BASE
COPY --from=build /src/build/carillon_*.deb /tmp/
RUN apt-get update -qq \
 && DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends \
      systemd-standalone-sysusers /tmp/carillon_*.deb \
 && apt-get clean && rm -rf /tmp/*.deb /var/lib/apt/lists/* \
 && install -d -o carillon -g audio -m 0770 /var/lib/carillon /run/carillon
COPY packaging/container-entry /usr/libexec/carillon/

USER carillon:audio
ENV CARD=none PERIOD=512
VOLUME /var/lib/carillon
EXPOSE 8000/udp 8000/tcp 8440/tcp 8441/tcp
HEALTHCHECK --interval=15s --start-period=15s CMD carillon --json status | grep -Eq '"audio": ?"running"'
ENTRYPOINT ["/usr/libexec/carillon/container-entry"]
