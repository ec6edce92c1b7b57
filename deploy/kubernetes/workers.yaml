apiVersion: apps/v1
kind: Deployment
metadata:
  name: staircase-worker
spec:
  selector:
    matchLabels: {app: staircase, role: worker}
  template:
    metadata:
      labels: {app: staircase, role: worker}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        fsGroup: 10001
        seccompProfile: {type: RuntimeDefault}
      volumes:
        - name: access
          # 0440
          secret: {secretName: staircase-worker, defaultMode: 288}
      # Longer than --drain-time.
      terminationGracePeriodSeconds: 130
      containers:
        - name: worker
          image: staircase
          args: [worker, --drain-time, 120s, --log-format, json]
          env:
            - {name: STAIRCASE_CLUSTER, value: /access/worker.toml}
          # A worker takes its threads and its memory from the limits.
          resources:
            requests: {cpu: "4", memory: 8Gi}
            limits: {cpu: "4", memory: 8Gi}
          # No liveness probe: a worker outlives its coordinator, and dials again by itself.
          readinessProbe:
            exec: {command: [staircase, health]}
            periodSeconds: 30
            timeoutSeconds: 15
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: access, mountPath: /access, readOnly: true}
---
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: staircase-worker
spec:
  scaleTargetRef: {apiVersion: apps/v1, kind: Deployment, name: staircase-worker}
  minReplicas: 1
  maxReplicas: 64
  metrics:
    - type: Resource
      resource:
        name: cpu
        target: {type: Utilization, averageUtilization: 60}
  behavior:
    scaleDown:
      # A job has serial stretches, in which its workers rest.
      stabilizationWindowSeconds: 600
