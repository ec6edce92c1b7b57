# Builds the manifests with kustomize and validates them against Kubernetes' schemas. No cluster runs.
need kubectl kubernetes-client
tools=$(python_with kubernetes kubernetes-validate==1.37.0)
cp -r "$checkout/deploy/kubernetes" base
rm -rf base/access
"$binary" access --state base/access --advertise staircase-coordinator:7419
kubectl kustomize base >all.yaml
"$tools/kubernetes-validate" --strict all.yaml

sed 's/readinessProbe/readynessProbe/' all.yaml >broken.yaml
! "$tools/kubernetes-validate" --strict broken.yaml >/dev/null || fail "a misspelt field passed"

# What the schemas cannot see: the Secrets' names, the drain, and the binary's own options.
"$tools/python" - "$binary" <<'END'
import subprocess, sys, yaml

objects = list(yaml.safe_load_all(open("all.yaml")))
secrets = {o["metadata"]["name"]: sorted(o["data"]) for o in objects if o["kind"] == "Secret"}
pods = {o["kind"]: o["spec"]["template"]["spec"] for o in objects if "template" in o.get("spec", {})}
mounted = {kind: secrets[pod["volumes"][0]["secret"]["secretName"]] for kind, pod in pods.items()}
assert mounted == {"StatefulSet": ["client.toml", "coordinator.toml"], "Deployment": ["worker.toml"]}
arguments = pods["Deployment"]["containers"][0]["args"]
drain = int(arguments[arguments.index("--drain-time") + 1].removesuffix("s"))
assert drain + 5 <= pods["Deployment"]["terminationGracePeriodSeconds"]
for pod in pods.values():
    subprocess.run([sys.argv[1], *pod["containers"][0]["args"], "--help"], check=True, capture_output=True)
END
