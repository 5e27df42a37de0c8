name: tooltrial gate
description: Fail a pull request that makes an MCP server's tools worse for a model, or larger in tokens.

inputs:
  base:
    description: The tool set before the change, such as git:origin/main:toolset.yaml. Check out with fetch-depth 0.
    required: true
  head:
    description: The tool set after the change.
    required: true
  scenarios:
    description: Files or folders of tasks, one a line.
  model:
    description: The model that plays the pairs.
    default: hf:Qwen/Qwen2.5-Coder-1.5B-Instruct-GGUF:Q4_K_M
  base-url:
    description: The address of the model's server, for ollama and openai models.
  tokens-only:
    description: '"true" checks token growth alone, with no model.'
    default: "false"
  max-token-growth:
    description: How far the definitions may grow, such as 10%.
  margin:
    description: The drop in solve rate that a pass rules out, such as 0.1.
  max-pairs:
    description: The most pairs to play.
  max-time:
    description: The longest time to play pairs for, such as 30m.
  on-undecided:
    description: pass or fail. Without it, an undecided gate fails the step with exit code 3.
  replay:
    description: A recording of the server's replies, to use in place of the server.
  junit:
    description: A file to write JUnit XML to.
  working-directory:
    description: The folder that the other paths start from.
    default: .

outputs:
  verdict:
    description: pass, fail, undecided or error.
    value: ${{ steps.gate.outputs.verdict }}
  markdown:
    description: The path of a file that holds the result as a pull request comment.
    value: ${{ steps.gate.outputs.markdown }}

runs:
  using: composite
  steps:
    - id: install
      name: Find or build tooltrial
      shell: bash
      working-directory: ${{ inputs.working-directory }}
      env:
        TOKENS_ONLY: ${{ inputs.tokens-only }}
        MODEL: ${{ inputs.model }}
      run: |
        main=
        for folder in "$PWD" "$GITHUB_WORKSPACE"; do
          if [[ -z $main && -f $folder/node_modules/tooltrial/dist/cli/main.js ]]; then
            main=$folder/node_modules/tooltrial/dist/cli/main.js
          fi
        done
        if [[ -z $main ]]; then
          cd "$GITHUB_ACTION_PATH"
          if [[ ! -f dist/cli/main.js ]]; then
            npm ci --include=dev --ignore-scripts --no-audit --no-fund
            npm run build
          fi
          main=$PWD/dist/cli/main.js
        fi
        echo "main=$main" >> "$GITHUB_OUTPUT"
        # A cache key may not hold every character that a model's name may.
        echo "model=$(node -p 'crypto.createHash("sha256").update(process.env.MODEL).digest("hex").slice(0, 16)')" >> "$GITHUB_OUTPUT"

    - id: model
      name: Restore the model
      if: inputs.tokens-only != 'true' && startsWith(inputs.model, 'hf:')
      uses: actions/cache/restore@v4
      with:
        path: ${{ runner.temp }}/tooltrial/models
        key: tooltrial-model-${{ steps.install.outputs.model }}

    - name: Restore the responses
      if: inputs.tokens-only != 'true'
      uses: actions/cache/restore@v4
      with:
        path: ${{ runner.temp }}/tooltrial/responses
        key: tooltrial-responses-${{ steps.install.outputs.model }}-${{ github.run_id }}-${{ github.run_attempt }}
        restore-keys: tooltrial-responses-${{ steps.install.outputs.model }}-

    - id: gate
      name: Run the gate
      shell: bash
      working-directory: ${{ inputs.working-directory }}
      env:
        MAIN: ${{ steps.install.outputs.main }}
        TOOLTRIAL_CACHE_DIR: ${{ runner.temp }}/tooltrial
        GATE_BASE: ${{ inputs.base }}
        GATE_HEAD: ${{ inputs.head }}
        GATE_SCENARIOS: ${{ inputs.scenarios }}
        GATE_MODEL: ${{ inputs.model }}
        GATE_BASE_URL: ${{ inputs.base-url }}
        GATE_TOKENS_ONLY: ${{ inputs.tokens-only }}
        GATE_MAX_TOKEN_GROWTH: ${{ inputs.max-token-growth }}
        GATE_MARGIN: ${{ inputs.margin }}
        GATE_MAX_PAIRS: ${{ inputs.max-pairs }}
        GATE_MAX_TIME: ${{ inputs.max-time }}
        GATE_ON_UNDECIDED: ${{ inputs.on-undecided }}
        GATE_REPLAY: ${{ inputs.replay }}
        GATE_JUNIT: ${{ inputs.junit }}
      run: |
        results=$(mktemp -d "$RUNNER_TEMP/tooltrial-gate.XXXXXX")
        flags=("--markdown=$results/gate.md" "--json=$results/gate.json")
        add() { if [[ -n $2 ]]; then flags+=("--$1=$2"); fi; }
        add base "$GATE_BASE"
        add head "$GATE_HEAD"
        add model "$GATE_MODEL"
        add base-url "$GATE_BASE_URL"
        add max-token-growth "$GATE_MAX_TOKEN_GROWTH"
        add margin "$GATE_MARGIN"
        add max-pairs "$GATE_MAX_PAIRS"
        add max-time "$GATE_MAX_TIME"
        add on-undecided "$GATE_ON_UNDECIDED"
        add replay "$GATE_REPLAY"
        add junit "$GATE_JUNIT"
        while IFS= read -r line; do add scenarios "$line"; done <<< "$GATE_SCENARIOS"
        if [[ $GATE_TOKENS_ONLY == [Tt][Rr][Uu][Ee] ]]; then flags+=(--tokens-only); fi

        code=0
        node "$MAIN" gate "${flags[@]}" || code=$?
        verdict=error
        if [[ -f $results/gate.json ]]; then
          verdict=$(node -p 'JSON.parse(fs.readFileSync(process.argv[1], "utf8")).verdict' "$results/gate.json")
          echo "markdown=$results/gate.md" >> "$GITHUB_OUTPUT"
        fi
        echo "verdict=$verdict" >> "$GITHUB_OUTPUT"
        exit "$code"

    # Saved whatever the verdict: a failed gate is the one most likely to be run again.
    - name: Save the responses
      if: always() && inputs.tokens-only != 'true' && steps.gate.outputs.verdict != ''
      uses: actions/cache/save@v4
      with:
        path: ${{ runner.temp }}/tooltrial/responses
        key: tooltrial-responses-${{ steps.install.outputs.model }}-${{ github.run_id }}-${{ github.run_attempt }}

    # After an error the download may be partial, and a saved cache can never be replaced.
    - name: Save the model
      if: >-
        always() && steps.model.outcome == 'success' && steps.model.outputs.cache-hit != 'true' &&
        steps.gate.outputs.markdown != '' && steps.gate.outputs.verdict != 'error'
      uses: actions/cache/save@v4
      with:
        path: ${{ runner.temp }}/tooltrial/models
        key: tooltrial-model-${{ steps.install.outputs.model }}
