# Builds the image on a base made from this machine's files, and disturbs a job on it.
need docker docker.io
if docker compose version &>/dev/null; then
    program=(docker compose)
else
    need docker-compose docker-compose
    program=(docker-compose)
fi
project=staircase-check-$$
compose() { "${program[@]}" --file "$checkout/deploy/compose.yaml" --project-name "$project" "$@"; }
client() { docker exec --interactive "$coordinator" staircase "$@"; }
tear_down() {
    compose down --volumes --timeout 1 &>/dev/null
    docker image rm "$project" "$project-builder" "$project-runtime" &>/dev/null
    docker image prune --force --filter "label=check=$project" >/dev/null
}

# import_image NAME: from the folder `root`.
import_image() {
    tar -C root -c . | docker import --change "LABEL check=$project" - "$project-$1" >/dev/null
}
mkdir -p root/bin
for tool in sh cp mkdir; do
    cp -L "/bin/$tool" root/bin
done
ldd root/bin/* "$binary" | grep -o '/[^ ]* (' | tr -d '(' | sort -u | xargs cp -L --parents -t root
import_image runtime
install -D "$binary" root/out/bin/staircase
import_image builder

export BUILDER=$project-builder RUNTIME=$project-runtime STAIRCASE_IMAGE=$project STAIRCASE_PORT=0
# The old builder needs no plug-in.
DOCKER_BUILDKIT=0 compose build >build.log 2>&1 || fail "the build: $(cat build.log)"
make_long_job
compose up --detach
coordinator=$(compose ps --quiet coordinator)
first=$(compose ps --quiet worker)
is_healthy() { [[ $(docker inspect --format '{{.State.Health.Status}}' "$1") == healthy ]]; }
await "the coordinator is healthy" is_healthy "$coordinator"
await "the worker is healthy" is_healthy "$first"
owner=$(docker exec "$first" sh -c 'while read -r key id _; do [ "$key" = Uid: ] && echo "$id"; done </proc/1/status; true')
[[ $owner == 10001 ]] || fail "the worker runs as $owner"
docker exec "$first" sh -c 'test ! -e /var/lib/staircase/state/client.toml' ||
    fail "a worker can read the client's secret"

job=$(client submit resultant - --vars x <long.ms)
await "the job is under way" holds 'it["tasks_done"] >= 3' client status "$job"
docker network disconnect "${project}_default" "$first"
await "the worker is missed" holds 'it["state"] == "running" and it["waiting"]' client status "$job"
compose up --detach --no-recreate --scale worker=3
await "new workers go on with it" holds 'len(it["tasks_by_worker"]) > 1' client status "$job"
docker kill "$coordinator" >/dev/null
docker start "$coordinator" >/dev/null
has_resumed() { [[ $(docker logs "$coordinator" 2>&1) == *"resuming a job"* ]]; }
await "the coordinator resumes it after a kill" has_resumed
docker network connect "${project}_default" "$first"
client result "$job" --wait >result
cmp expected result || fail "the result differs from a local run's"
await "all three workers are back" holds 'sum(w["state"] == "ready" for w in it) == 3' client workers
