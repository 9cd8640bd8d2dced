name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: ${{ github.event_name == 'pull_request' }}

jobs:
  ci:
    runs-on: ubuntu-24.04
    timeout-minutes: 60
    # .ci/run needs Debian 12 and root.
    container:
      image: debian:12
      # Reaps the children of the servers that tests kill, which would otherwise seem to live on.
      options: --init
    env:
      LANG: C.UTF-8
    steps:
      # Without git the checkout is a plain folder, and the install tests ask git for its files.
      - name: Install git
        run: |
          apt-get update --quiet
          apt-get install --quiet --yes --no-install-recommends ca-certificates git
      - uses: actions/checkout@08c6903cd8c0fde910a37f88322edcfb5dd907a8 # v5.0.0
        with:
          persist-credentials: false
      # The folder belongs to the runner's user, and git in the container runs as root.
      - name: Let git read the checkout
        run: git config --system --add safe.directory "$GITHUB_WORKSPACE"
      - run: .ci/run
