# Build from the top of the checkout: docker build -f deploy/Dockerfile .
# It uses nothing that needs BuildKit, which older engines lack.
ARG BASE=debian:12-slim

FROM ${BASE} AS toolchain
COPY scripts/packages/build.txt /tmp/build.txt
RUN apt-get -qq update \
    && DEBIAN_FRONTEND=noninteractive xargs -a /tmp/build.txt \
       apt-get -qq install --no-install-recommends dpkg-dev file >/dev/null \
    && rm -rf /var/lib/apt/lists/* /var/cache/apt/archives/*.deb

FROM toolchain AS build
ARG CMAKE_FLAGS=
ARG CCACHE_DIR=/root/.cache/ccache
WORKDIR /src
COPY . .
RUN export CCACHE_BASEDIR=/src CCACHE_SLOPPINESS=locale \
    && cmake -B build -G Ninja -DCMAKE_CXX_COMPILER_LAUNCHER=ccache \
       -DCMAKE_EXE_LINKER_FLAGS=-fuse-ld=mold ${CMAKE_FLAGS} \
    && cmake --build build -j "$(nproc)" --target package \
    && mkdir /packages && mv build/packages/*.deb /packages

FROM ${BASE}
COPY --from=build /packages /packages
# The user's number is fixed, so that a volume outlives the image that made it.
RUN useradd --uid 10001 --home-dir /var/lib/heminode --shell /usr/sbin/nologin heminode \
    && apt-get -qq update \
    && DEBIAN_FRONTEND=noninteractive \
       apt-get -qq install --no-install-recommends ca-certificates /packages/*.deb >/dev/null \
    && rm -rf /packages /var/lib/apt/lists/* /var/cache/apt/archives/*.deb /var/cache/apt/*.bin
USER 10001:10001
ENV HEMINODE_DATA_DIR=/var/lib/heminode
WORKDIR /var/lib/heminode
VOLUME /var/lib/heminode
EXPOSE 50051 50443
HEALTHCHECK --interval=30s --timeout=10s --start-period=60s CMD ["heminode-server", "health"]
ENTRYPOINT ["heminode-server"]
CMD ["--secure", "--require-tokens", "--listen", "0.0.0.0:50051", "--web", "0.0.0.0:50443"]
