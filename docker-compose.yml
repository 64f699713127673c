# RabbitMQ, and consumers for the fleet "default". See docs/hosts.md.
#
#   export MAPCORE_BROKER_PASSWORD="$(openssl rand -hex 16)"
#   docker compose up -d --scale consumer=4
#   mapcore run --broker amqp://mapcore@127.0.0.1 --fleet default 'echo {}' ::: 1 2 3
services:
  rabbitmq:
    image: rabbitmq:4
    # As root, the health check could create an Erlang cookie that the server cannot read.
    user: rabbitmq
    environment:
      RABBITMQ_DEFAULT_USER: mapcore
      RABBITMQ_DEFAULT_PASS: ${MAPCORE_BROKER_PASSWORD:?choose a password and export it}
    ports:
      - 127.0.0.1:5672:5672
    healthcheck:
      test: [CMD, rabbitmq-diagnostics, -q, check_port_connectivity]
      interval: 10s
      timeout: 10s
      retries: 12
    restart: unless-stopped

  consumer:
    build: .
    command: [consumer, -j, "${MAPCORE_CORES:-1}"]
    environment:
      MAPCORE_BROKER: amqp://mapcore@rabbitmq
      MAPCORE_BROKER_PASSWORD: ${MAPCORE_BROKER_PASSWORD:?choose a password and export it}
    depends_on:
      rabbitmq:
        condition: service_healthy
    # Reaps what killed kernels leave behind.
    init: true
    # How long running points get to end.
    stop_grace_period: 5m
    # A consumer whose cores were removed exits with 0, and stays down.
    restart: on-failure
