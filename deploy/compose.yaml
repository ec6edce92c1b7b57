# docker compose -f deploy/compose.yaml up --build --detach --scale worker=4
# docker compose -f deploy/compose.yaml exec -T coordinator staircase gb - < system.ms

x-staircase: &staircase
  image: ${STAIRCASE_IMAGE:-staircase}
  restart: unless-stopped
  read_only: true
  cap_drop: [ALL]

services:
  coordinator:
    <<: *staircase
    build:
      context: ..
      dockerfile: deploy/Dockerfile
      args: [BUILDER, RUNTIME]
    working_dir: /var/lib/staircase
    entrypoint: [sh, -ec]
    # Workers get a volume with their own access file alone.
    command:
      - |
        staircase access --state state --advertise coordinator:7419
        cp state/worker.toml join/
        exec staircase coordinator --state state --listen 0.0.0.0:7419
    ports:
      - 127.0.0.1:${STAIRCASE_PORT:-7419}:7419
    volumes:
      - state:/var/lib/staircase/state
      - join:/var/lib/staircase/join

  worker:
    <<: *staircase
    command: [worker, --threads, "${STAIRCASE_THREADS:-1}", --drain-time, 25s]
    environment:
      STAIRCASE_CLUSTER: /var/lib/staircase/join/worker.toml
    stop_grace_period: 30s
    depends_on: [coordinator]
    volumes:
      - join:/var/lib/staircase/join:ro

volumes:
  state:
  join:
