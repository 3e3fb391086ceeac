apiVersion: apps/v1
kind: Deployment
metadata:
  name: millrace-executor
spec:
  replicas: 3
  # An old executor leaves only once its successor has joined, so that its shards have somewhere to go.
  strategy:
    rollingUpdate: { maxSurge: 1, maxUnavailable: 0 }
  selector:
    matchLabels: { app.kubernetes.io/name: millrace, app.kubernetes.io/component: executor }
  template:
    metadata:
      labels: { app.kubernetes.io/name: millrace, app.kubernetes.io/component: executor }
    spec:
      # On SIGTERM an executor serves until the others have loaded its shards, and then exits.
      terminationGracePeriodSeconds: 120
      automountServiceAccountToken: false
      # Or the Services would set variables that start with MILLRACE_, as the flags do.
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 1000
        runAsGroup: 1000
        seccompProfile: { type: RuntimeDefault }
      containers:
        - name: executor
          image: millrace
          args: [executor, --listen, "0.0.0.0:7178", --advertise, "$(POD_IP):7178", --ui, "0.0.0.0:7180"]
          env:
            - name: POD_IP
              valueFrom:
                fieldRef: { fieldPath: status.podIP }
            - name: MILLRACE_TOKEN
              valueFrom:
                secretKeyRef: { name: millrace, key: token }
            - name: MILLRACE_DRIVER
              value: millrace-driver-0.millrace-driver:7177,millrace-driver-1.millrace-driver:7177
            - { name: MILLRACE_CONNECT_TIMEOUT, value: 5m }
            # These must fit in the memory limit together, the heap once for each job.
            - { name: MILLRACE_MAX_STATE_MEMORY, value: 2GB }
            - { name: MILLRACE_MAX_HEAP, value: 512MB }
          ports:
            - { name: shuffle, containerPort: 7178 }
            - { name: http, containerPort: 7180 }
          startupProbe:
            httpGet: { path: /healthz, port: http }
            periodSeconds: 2
            failureThreshold: 30
          livenessProbe:
            httpGet: { path: /healthz, port: http }
            timeoutSeconds: 5
          readinessProbe:
            httpGet: { path: /readyz, port: http }
            periodSeconds: 5
            timeoutSeconds: 5
          resources:
            requests: { cpu: "1", memory: 4Gi }
            limits: { memory: 4Gi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          volumeMounts:
            - { name: tmp, mountPath: /tmp }
      volumes:
        # It outlives a restart of the container, so a job that aborted the process is still known afterwards.
        - { name: tmp, emptyDir: {} }
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: millrace-executor
spec:
  maxUnavailable: 1
  selector:
    matchLabels: { app.kubernetes.io/name: millrace, app.kubernetes.io/component: executor }
