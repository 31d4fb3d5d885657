FROM python:3.13-slim AS build
WORKDIR /opt/steadymatch/source
COPY pyproject.toml README.md ./
COPY openapi_examples openapi_examples
COPY steadymatch steadymatch
COPY app app
RUN python -m venv /opt/steadymatch/venv \
    && /opt/steadymatch/venv/bin/pip install --no-cache-dir --disable-pip-version-check . \
    && python -m compileall -q /opt/steadymatch/venv/lib/*/site-packages/steadymatch

FROM python:3.13-slim
COPY --from=build /opt/steadymatch/venv /opt/steadymatch/venv
# Kernels for a generic processor, so that they load on a machine other than the builder's.
ENV PATH=/opt/steadymatch/venv/bin:$PATH \
    STEADYMATCH_CACHE_DIR=/opt/steadymatch/compiled \
    NUMBA_CPU_NAME=generic \
    HOST=0.0.0.0 \
    PORT=8000
# Read-only, and in no volume: one that outlived an upgrade would hide the new image's kernels.
RUN python -c "from steadymatch.planning.warmup import warm_up; warm_up()"
RUN install -d -o 10001 -g 10001 /opt/steadymatch/data
WORKDIR /opt/steadymatch/data
USER 10001:10001
EXPOSE 8000
HEALTHCHECK --interval=10s --timeout=5s --start-period=60s \
    CMD ["python", "-c", "import http.client, os, sys; c = http.client.HTTPConnection('127.0.0.1', int(os.environ['PORT'])); c.request('GET', '/ready'); sys.exit(c.getresponse().status != 200)"]
CMD ["sh", "-c", "exec steadymatch serve --host $HOST --port $PORT --workers ${WORKERS:-1}"]
