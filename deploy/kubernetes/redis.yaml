# One Redis on a persistent volume. If you have your own, take this file out of kustomization.yaml.
apiVersion: v1
kind: Service
metadata:
  name: millrace-redis
spec:
  selector: { app.kubernetes.io/name: millrace, app.kubernetes.io/component: redis }
  ports:
    - { name: redis, port: 6379 }
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: millrace-redis
spec:
  serviceName: millrace-redis
  replicas: 1
  selector:
    matchLabels: { app.kubernetes.io/name: millrace, app.kubernetes.io/component: redis }
  template:
    metadata:
      labels: { app.kubernetes.io/name: millrace, app.kubernetes.io/component: redis }
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 999
        runAsGroup: 999
        fsGroup: 999
        seccompProfile: { type: RuntimeDefault }
      containers:
        - name: redis
          image: redis:7.4-alpine
          workingDir: /data
          # The script removes a write that a crash has torn, and then runs the arguments.
          command: [sh, /scripts/start-redis.sh]
          # prettier-ignore
          args: [
            redis-server, /secrets/redis.conf, --appendonly, "yes", --appendfsync, always, --aof-load-truncated, "no",
            --maxmemory, 1gb, --maxmemory-policy, noeviction, --save, "", --rdbcompression, "no",
          ]
          ports:
            - { name: redis, containerPort: 6379 }
          # There is no liveness probe, since checking and loading a large file can take minutes.
          readinessProbe:
            tcpSocket: { port: redis }
            periodSeconds: 2
          # Twice --maxmemory, because Redis forks to rewrite its file.
          resources:
            requests: { cpu: 250m, memory: 2Gi }
            limits: { memory: 2Gi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          volumeMounts:
            - { name: data, mountPath: /data }
            - { name: scripts, mountPath: /scripts, readOnly: true }
            - { name: secrets, mountPath: /secrets, readOnly: true }
      volumes:
        - name: scripts
          configMap: { name: millrace-redis }
        - name: secrets
          secret:
            secretName: millrace
            items: [{ key: redis.conf, path: redis.conf }]
  volumeClaimTemplates:
    - metadata:
        name: data
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: { storage: 8Gi }
