# Two replicas of the API, two workers and one Redis. See docs/guides/deploy.md for the image and the secret they need.
apiVersion: v1
kind: Service
metadata:
  name: volquote
spec:
  selector: { app.kubernetes.io/name: volquote, app.kubernetes.io/component: api }
  ports:
    - { name: http, port: 8080, targetPort: http }
    - { name: grpc, port: 50051, targetPort: grpc, appProtocol: kubernetes.io/h2c }
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: volquote-api
spec:
  replicas: 2
  strategy:
    rollingUpdate: { maxUnavailable: 0, maxSurge: 1 }
  selector:
    matchLabels: { app.kubernetes.io/name: volquote, app.kubernetes.io/component: api }
  template:
    metadata:
      labels: { app.kubernetes.io/name: volquote, app.kubernetes.io/component: api }
    spec:
      enableServiceLinks: false
      automountServiceAccountToken: false
      # More than the drain and the shutdown timeout together.
      terminationGracePeriodSeconds: 45
      securityContext:
        runAsNonRoot: true
        seccompProfile: { type: RuntimeDefault }
      containers:
        - name: api
          image: volquote
          args: [serve]
          env:
            - { name: VOLQUOTE_DRAIN_SECONDS, value: "10" }
            - { name: VOLQUOTE_SHUTDOWN_TIMEOUT, value: "25" }
            - name: VOLQUOTE_API_KEYS
              valueFrom:
                secretKeyRef: { name: volquote, key: api-keys }
            - name: REDIS_PASSWORD
              valueFrom:
                secretKeyRef: { name: volquote, key: redis-password }
            - { name: VOLQUOTE_REDIS_URL, value: "redis://:$(REDIS_PASSWORD)@volquote-redis:6379" }
          ports:
            - { name: http, containerPort: 8080 }
            - { name: grpc, containerPort: 50051 }
          # /healthz answers while the presets are being solved, so a long start needs no startup probe.
          livenessProbe:
            httpGet: { path: /healthz, port: http }
            periodSeconds: 10
            timeoutSeconds: 5
            failureThreshold: 6
          readinessProbe:
            httpGet: { path: /readyz, port: http }
            periodSeconds: 2
            timeoutSeconds: 2
            failureThreshold: 2
          # A container that overruns its CPU limit is paused whole, so this leaves room for quotes beside three solves.
          resources:
            requests: { cpu: "1", memory: 2Gi }
            limits: { cpu: "4", memory: 2Gi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: volquote-api
spec:
  maxUnavailable: 1
  selector:
    matchLabels: { app.kubernetes.io/name: volquote, app.kubernetes.io/component: api }
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: volquote-worker
spec:
  replicas: 2
  selector:
    matchLabels: { app.kubernetes.io/name: volquote, app.kubernetes.io/component: worker }
  template:
    metadata:
      labels: { app.kubernetes.io/name: volquote, app.kubernetes.io/component: worker }
    spec:
      enableServiceLinks: false
      automountServiceAccountToken: false
      securityContext:
        runAsNonRoot: true
        seccompProfile: { type: RuntimeDefault }
      containers:
        - name: worker
          image: volquote
          args: [worker]
          env:
            # A worker serves no quotes, so its jobs may have every core of its limit.
            - { name: VOLQUOTE_THREADS, value: "2" }
            - name: VOLQUOTE_API_KEYS
              valueFrom:
                secretKeyRef: { name: volquote, key: api-keys }
            - name: REDIS_PASSWORD
              valueFrom:
                secretKeyRef: { name: volquote, key: redis-password }
            - { name: VOLQUOTE_REDIS_URL, value: "redis://:$(REDIS_PASSWORD)@volquote-redis:6379" }
          ports:
            - { name: http, containerPort: 8080 }
          livenessProbe:
            httpGet: { path: /healthz, port: http }
            periodSeconds: 10
            timeoutSeconds: 5
            failureThreshold: 6
          readinessProbe:
            httpGet: { path: /readyz, port: http }
            periodSeconds: 10
            timeoutSeconds: 5
          resources:
            requests: { cpu: "1", memory: 2Gi }
            limits: { cpu: "2", memory: 2Gi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
---
apiVersion: v1
kind: Service
metadata:
  name: volquote-redis
spec:
  clusterIP: None
  selector: { app.kubernetes.io/name: volquote, app.kubernetes.io/component: redis }
  ports:
    - { name: redis, port: 6379, targetPort: redis }
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: volquote-redis
spec:
  serviceName: volquote-redis
  replicas: 1
  selector:
    matchLabels: { app.kubernetes.io/name: volquote, app.kubernetes.io/component: redis }
  template:
    metadata:
      labels: { app.kubernetes.io/name: volquote, app.kubernetes.io/component: redis }
    spec:
      enableServiceLinks: false
      automountServiceAccountToken: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 999
        fsGroup: 999
        seccompProfile: { type: RuntimeDefault }
      containers:
        - name: redis
          image: redis:7.4-alpine
          args:
            - redis-server
            - --requirepass
            - $(REDIS_PASSWORD)
            - --appendonly
            - "yes"
            - --appendfsync
            - always
            - --maxmemory
            - 1gb
            - --maxmemory-policy
            - noeviction
          env:
            - name: REDIS_PASSWORD
              valueFrom:
                secretKeyRef: { name: volquote, key: redis-password }
          ports:
            - { name: redis, containerPort: 6379 }
          readinessProbe:
            tcpSocket: { port: redis }
            periodSeconds: 2
          # Twice maxmemory, since rewriting the log can copy the data.
          resources:
            requests: { cpu: 250m, memory: 2Gi }
            limits: { cpu: "1", memory: 2Gi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          volumeMounts:
            - { name: data, mountPath: /data }
  volumeClaimTemplates:
    - metadata:
        name: data
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: { storage: 5Gi }
