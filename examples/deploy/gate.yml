# A workflow that uses this repository as an action. action.yml describes its inputs and outputs.
# The action takes the project's own tooltrial if that is installed, and otherwise builds itself.
# An hf: model needs node-llama-cpp beside that tooltrial.
name: tooltrial

# Pull requests share only the default branch's caches, so a push there fills them.
on:
  pull_request:
  push:
    branches: [main]

permissions:
  contents: read
  pull-requests: write

jobs:
  gate:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v6
        with: { fetch-depth: 0 }
      - uses: actions/setup-node@v6
        with: { node-version: 22 }
      - run: npm ci && npm run build
      - id: gate
        uses: OWNER/tooltrial@REF   # this repository
        with:
          base: git:${{ github.event.pull_request.base.sha }}:tooltrial/toolset.yaml
          head: tooltrial/toolset.yaml
          scenarios: tooltrial/tasks.yaml
          fill-cache: ${{ github.event_name == 'push' }}
      # A fork's pull request may not comment, and a push has nowhere to.
      - if: always() && github.event_name == 'pull_request' && steps.gate.outputs.markdown != '' && !github.event.pull_request.head.repo.fork
        run: gh pr comment "$PR" --body-file "$COMMENT"
        env:
          GH_TOKEN: ${{ github.token }}
          PR: ${{ github.event.number }}
          COMMENT: ${{ steps.gate.outputs.markdown }}
