# A leader and a standby. Each has a name of its own, so that executors and clients can list both.
apiVersion: v1
kind: Service
metadata:
  name: millrace-driver
spec:
  clusterIP: None
  publishNotReadyAddresses: true
  selector: { app.kubernetes.io/name: millrace, app.kubernetes.io/component: driver }
  ports:
    - { name: grpc, port: 7177 }
    - { name: http, port: 7180 }
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: millrace-driver
spec:
  serviceName: millrace-driver
  replicas: 2
  podManagementPolicy: Parallel
  selector:
    matchLabels: { app.kubernetes.io/name: millrace, app.kubernetes.io/component: driver }
  template:
    metadata:
      labels: { app.kubernetes.io/name: millrace, app.kubernetes.io/component: driver }
    spec:
      terminationGracePeriodSeconds: 30
      automountServiceAccountToken: false
      # Or the Services would set variables that start with MILLRACE_, as the flags do.
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 1000
        runAsGroup: 1000
        seccompProfile: { type: RuntimeDefault }
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: { app.kubernetes.io/name: millrace, app.kubernetes.io/component: driver }
      containers:
        - name: driver
          image: millrace
          args: [driver, --listen, "0.0.0.0:7177", --ui, "0.0.0.0:7180", --max-heap, 512MB]
          env:
            - name: MILLRACE_TOKEN
              valueFrom:
                secretKeyRef: { name: millrace, key: token }
            - name: MILLRACE_CHECKPOINT
              valueFrom:
                secretKeyRef: { name: millrace, key: checkpoint }
            # For commands that are run in this container.
            - name: MILLRACE_DRIVER
              value: millrace-driver-0.millrace-driver:7177,millrace-driver-1.millrace-driver:7177
          ports:
            - { name: grpc, containerPort: 7177 }
            - { name: http, containerPort: 7180 }
          startupProbe:
            httpGet: { path: /healthz, port: http }
            periodSeconds: 2
            failureThreshold: 30
          livenessProbe:
            httpGet: { path: /healthz, port: http }
            timeoutSeconds: 5
          # Not /readyz, which only the leader passes: a rolling update would wait for the standby for ever.
          readinessProbe:
            httpGet: { path: /healthz, port: http }
            timeoutSeconds: 5
          resources:
            requests: { cpu: 250m, memory: 512Mi }
            limits: { memory: 2Gi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          volumeMounts:
            - { name: tmp, mountPath: /tmp }
      volumes:
        # It outlives a restart of the container, so the next driver can tell which job was running when this one died.
        - { name: tmp, emptyDir: {} }
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: millrace-driver
spec:
  maxUnavailable: 1
  selector:
    matchLabels: { app.kubernetes.io/name: millrace, app.kubernetes.io/component: driver }
