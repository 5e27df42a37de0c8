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
  by:
    description: choice or call, to ask the model for probabilities, or episodes, the default.
  from-snapshots:
    description: '"true" reads both tool sets from their snapshots, and starts no server.'
    default: "false"
  fill-cache:
    description: >-
      "true" compares nothing, and only plays head, so that later pull requests find the model and its responses cached.
      Use it on a push to the default branch.
    default: "false"
  base-url:
    description: The address of the model's server, for ollama and openai models.
  tokens-only:
    description: '"true" checks token growth alone, with no model.'
    default: "false"
  max-token-growth:
    description: How far the definitions may grow, such as 10%.
  margin:
    description: The drop that a pass rules out, such as 0.1.
  tool-margin:
    description: The same for any one tool, by choice or call.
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
      uses: actions/cache/restore@v5
      with:
        path: ${{ runner.temp }}/tooltrial/models
        key: tooltrial-model-${{ steps.install.outputs.model }}

    - name: Restore the responses
      if: inputs.tokens-only != 'true'
      uses: actions/cache/restore@v5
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
        GATE_BY: ${{ inputs.by }}
        GATE_FROM_SNAPSHOTS: ${{ inputs.from-snapshots }}
        GATE_FILL_CACHE: ${{ inputs.fill-cache }}
        GATE_BASE_URL: ${{ inputs.base-url }}
        GATE_TOKENS_ONLY: ${{ inputs.tokens-only }}
        GATE_MAX_TOKEN_GROWTH: ${{ inputs.max-token-growth }}
        GATE_MARGIN: ${{ inputs.margin }}
        GATE_TOOL_MARGIN: ${{ inputs.tool-margin }}
        GATE_MAX_PAIRS: ${{ inputs.max-pairs }}
        GATE_MAX_TIME: ${{ inputs.max-time }}
        GATE_ON_UNDECIDED: ${{ inputs.on-undecided }}
        GATE_REPLAY: ${{ inputs.replay }}
        GATE_JUNIT: ${{ inputs.junit }}
      run: |
        results=$(mktemp -d "$RUNNER_TEMP/tooltrial-gate.XXXXXX")
        flags=()
        add() { if [[ -n $2 ]]; then flags+=("--$1=$2"); fi; }
        is() { [[ $1 == [Tt][Rr][Uu][Ee] ]]; }
        add model "$GATE_MODEL"
        add base-url "$GATE_BASE_URL"
        add replay "$GATE_REPLAY"
        while IFS= read -r line; do add scenarios "$line"; done <<< "$GATE_SCENARIOS"
        if is "$GATE_FROM_SNAPSHOTS"; then flags+=(--from-snapshots); fi

        if is "$GATE_FILL_CACHE"; then
          if is "$GATE_TOKENS_ONLY"; then exit 0; fi
          command=run
          if [[ $GATE_BY == choice || $GATE_BY == call ]]; then command=probe; add by "$GATE_BY"; fi
          exec node "$MAIN" "$command" "--toolsets=$GATE_HEAD" "--out=$results" "${flags[@]}"
        fi

        add markdown "$results/gate.md"
        add json "$results/gate.json"
        add base "$GATE_BASE"
        add head "$GATE_HEAD"
        add by "$GATE_BY"
        add max-token-growth "$GATE_MAX_TOKEN_GROWTH"
        add margin "$GATE_MARGIN"
        add tool-margin "$GATE_TOOL_MARGIN"
        add max-pairs "$GATE_MAX_PAIRS"
        add max-time "$GATE_MAX_TIME"
        add on-undecided "$GATE_ON_UNDECIDED"
        add junit "$GATE_JUNIT"
        if is "$GATE_TOKENS_ONLY"; then flags+=(--tokens-only); fi

        code=0
        node "$MAIN" gate "${flags[@]}" || code=$?
        verdict=error
        if [[ -f $results/gate.json ]]; then
          verdict=$(node -p 'JSON.parse(fs.readFileSync(process.argv[1], "utf8")).verdict' "$results/gate.json")
          echo "markdown=$results/gate.md" >> "$GITHUB_OUTPUT"
        fi
        echo "verdict=$verdict" >> "$GITHUB_OUTPUT"
        exit "$code"

    # A download takes its name only once it is whole, and a saved cache can never be replaced.
    - id: kept
      name: See what there is to save
      if: always() && steps.install.outcome == 'success' && inputs.tokens-only != 'true'
      shell: bash
      env:
        CACHE: ${{ runner.temp }}/tooltrial
      run: |
        if [[ -n $(find "$CACHE/models" -name '*.gguf' 2>/dev/null) ]]; then echo model=true; fi >> "$GITHUB_OUTPUT"
        if [[ -d $CACHE/responses ]]; then echo responses=true; fi >> "$GITHUB_OUTPUT"

    # Saved whatever the verdict: a failed gate is the one most likely to be run again.
    - name: Save the responses
      if: always() && steps.kept.outputs.responses == 'true'
      uses: actions/cache/save@v5
      with:
        path: ${{ runner.temp }}/tooltrial/responses
        key: tooltrial-responses-${{ steps.install.outputs.model }}-${{ github.run_id }}-${{ github.run_attempt }}

    - name: Save the model
      if: always() && steps.kept.outputs.model == 'true' && steps.model.outputs.cache-hit != 'true'
      uses: actions/cache/save@v5
      with:
        path: ${{ runner.temp }}/tooltrial/models
        key: tooltrial-model-${{ steps.install.outputs.model }}
