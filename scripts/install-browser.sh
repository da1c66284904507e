#!/bin/sh
# The tests of the report and of Neo4j Browser need a Chromium. $1 is the environment's bin folder.
for name in chromium chromium-browser google-chrome chrome; do
    command -v "$name" >/dev/null && exit 0
done
if [ "$(id -u)" = 0 ] && command -v apt-get >/dev/null; then
    apt-get update -qq && DEBIAN_FRONTEND=noninteractive apt-get install -qq chromium >/dev/null &&
        command -v chromium >/dev/null && exit 0
fi
exec "$1/python" -m playwright install chromium
