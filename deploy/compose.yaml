# Settings come from the environment, or from a file named .env beside this one:
#   HEMINODE_PUBLISH      the address and port that members call
#   HEMINODE_WEB_PUBLISH  the address and port of the web page
#   HEMINODE_WEB_URL      where members open the page, if that is on another port or behind a proxy
#   HEMINODE_NAMES        their names for this machine, for the certificate that the first start makes
#   HEMINODE_CPUS         how many cores the server may use; Docker refuses more than the host has
name: heminode

services:
  heminode:
    image: heminode:local
    # It is built here if it is missing, and with --build.
    pull_policy: never
    build:
      context: ..
      dockerfile: deploy/Dockerfile
    command: ["--secure", "--require-tokens", "--listen", "0.0.0.0:50051", "--web", "0.0.0.0:50443"]
    environment:
      HEMINODE_NAMES: ${HEMINODE_NAMES:-localhost}
      HEMINODE_WEB_URL: ${HEMINODE_WEB_URL:-}
    # Docker opens a published port regardless of the firewall, so the default is loopback.
    ports:
      - ${HEMINODE_PUBLISH:-127.0.0.1:50051}:50051
      - ${HEMINODE_WEB_PUBLISH:-127.0.0.1:50443}:50443
    volumes:
      - data:/var/lib/heminode
    # The server reads this quota, and starts as many threads.
    cpus: ${HEMINODE_CPUS:-2}
    restart: unless-stopped
    stop_grace_period: 10s
    read_only: true
    tmpfs:
      - /tmp
    cap_drop:
      - ALL
    security_opt:
      - no-new-privileges:true
    logging:
      driver: local

volumes:
  data:
