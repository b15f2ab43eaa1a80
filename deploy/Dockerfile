# From the repository's root: docker build --file deploy/Dockerfile --tag mpc-gms .
FROM python:3.11-slim-bookworm AS base

FROM base AS build
COPY . /source
# As constraints, the pins fix each version without bringing in the test tools.
RUN python -m venv /opt/mpc-gms \
    && /opt/mpc-gms/bin/pip install --no-cache-dir \
        --constraint /source/requirements.txt "/source[postgres]"

FROM base
RUN groupadd --gid 10001 mpc-gms \
    && useradd --uid 10001 --gid 10001 --no-create-home --shell /usr/sbin/nologin mpc-gms \
    && install -d -m 0750 -o mpc-gms -g mpc-gms \
        /var/lib/mpc-gms /var/lib/mpc-gms/inbox /var/cache/mpc-gms
COPY --from=build /opt/mpc-gms /opt/mpc-gms

# The kernels are compiled at the first start, for the processor that runs them.
ENV PATH=/opt/mpc-gms/bin:$PATH \
    MPC_GMS_CACHE_DIR=/var/cache/mpc-gms \
    MPC_GMS_DB=/var/lib/mpc-gms/mpc-gms.db \
    MPC_GMS_INBOX=/var/lib/mpc-gms/inbox \
    MPC_GMS_HOST=0.0.0.0 \
    MPC_GMS_PORT=8000
USER 10001:10001
WORKDIR /plants
VOLUME ["/var/lib/mpc-gms", "/var/cache/mpc-gms"]
EXPOSE 8000
# Not /readyz: a restart mends nothing that it reports.
HEALTHCHECK --start-period=60s CMD ["python", "-c", \
    "import http.client, os; c = http.client.HTTPConnection('127.0.0.1', int(os.environ['MPC_GMS_PORT'])); c.request('GET', '/healthz'); raise SystemExit(c.getresponse().status != 200)"]
ENTRYPOINT ["mpc-gms"]
CMD ["--help"]
