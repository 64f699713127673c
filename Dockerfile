FROM maven:3.9-eclipse-temurin-17 AS build
WORKDIR /src
COPY . .
RUN mvn -B -q -Dmaven.test.skip=true package

FROM eclipse-temurin:17-jre
# Add what your functions need. With procps, a killed kernel leaves no grandchild behind.
RUN apt-get update \
    && apt-get install -y --no-install-recommends procps python3 \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --create-home mapcore
COPY --from=build /src/producer/target/dist /opt/mapcore
USER mapcore
WORKDIR /home/mapcore
ENTRYPOINT ["/opt/mapcore/bin/mapcore"]
CMD ["consumer"]
