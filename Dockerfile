# docker build -t larder:0.1.0 .
# docker build -t larder-etcd:0.1.0 --target etcd .

FROM maven:3-eclipse-temurin-25 AS build
RUN apt-get update && apt-get install -y --no-install-recommends unzip
WORKDIR /src
COPY . .
RUN ./larder package --fast tar && mkdir /opt/larder && tar -C /opt/larder --strip-components=1 -xf dist/*.tar.gz

# For packaging/kubernetes: Debian's etcd, which the tests run against.
FROM debian:bookworm-slim AS etcd
RUN apt-get update && apt-get install -y --no-install-recommends etcd-server && rm -rf /var/lib/apt/lists/*
USER 10001:10001
ENTRYPOINT ["etcd"]

FROM debian:bookworm-slim
RUN groupadd --gid 10001 larder \
    && useradd --uid 10001 --gid larder --home-dir /var/lib/larder --shell /usr/sbin/nologin larder \
    && install -d -o larder -g larder /var/lib/larder \
    && ln -s /opt/larder/bin/larder /usr/local/bin/larder
# COPY keeps the jars' times, which the ahead-of-time cache depends on.
COPY --from=build /opt/larder /opt/larder
USER 10001:10001
WORKDIR /var/lib/larder
EXPOSE 6379 8211 11211
ENTRYPOINT ["larder"]
CMD ["--help"]
