apiVersion: v1
kind: Service
metadata:
  name: staircase-coordinator
spec:
  clusterIP: None
  # The probe dials the coordinator by this name.
  publishNotReadyAddresses: true
  selector: {app: staircase, role: coordinator}
  ports:
    - {name: grpc, port: 7419}
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: staircase-coordinator
spec:
  serviceName: staircase-coordinator
  # The store admits one coordinator.
  replicas: 1
  selector:
    matchLabels: {app: staircase, role: coordinator}
  template:
    metadata:
      labels: {app: staircase, role: coordinator}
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
          secret: {secretName: staircase-coordinator, defaultMode: 288}
      containers:
        - name: coordinator
          image: staircase
          args: [coordinator, --state, /state/store, --access, /access, --listen, "0.0.0.0:7419", --log-format, json]
          env:
            - {name: STAIRCASE_CLUSTER, value: /access/client.toml}
          ports:
            - {name: grpc, containerPort: 7419}
          resources:
            requests: {cpu: "4", memory: 16Gi}
            limits: {memory: 16Gi}
          startupProbe:
            tcpSocket: {port: grpc}
            periodSeconds: 2
            failureThreshold: 150
          # Kubernetes' own gRPC probe does not speak TLS.
          readinessProbe:
            exec: {command: [staircase, health]}
            timeoutSeconds: 15
          livenessProbe:
            tcpSocket: {port: grpc}
            periodSeconds: 30
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: access, mountPath: /access, readOnly: true}
            - {name: state, mountPath: /state}
  volumeClaimTemplates:
    - metadata:
        name: state
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: {storage: 100Gi}
