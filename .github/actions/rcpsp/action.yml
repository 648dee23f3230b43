name: Test an RCPSP solver
description: >-
  Installs rcpsp, runs your pytest files, and optionally compares a campaign with a baseline.
  It caches rcpsp's compiled code and instances, and uploads the counterexamples.

inputs:
  pytest-arguments:
    description: Words for pytest, or nothing to skip it.
    default: -n auto
  bench-arguments:
    description: Words for `rcpsp bench`, as a shell reads them, without --out. They need a baseline.
    default: ""
  baseline:
    description: The results.csv that the campaign must not be worse than.
    default: ""
  tolerance:
    description: The loss that is accepted, in percentage points.
    default: "0"
  artifact:
    description: The name of the upload. Give each job of a matrix its own.
    default: rcpsp-failures

runs:
  using: composite
  steps:
    - name: Install rcpsp
      id: install
      shell: bash
      run: |
        python -m pip install "$GITHUB_ACTION_PATH/../../.." pytest pytest-xdist
        echo "RCPSP_CACHE=$RUNNER_TEMP/rcpsp-cache" >> "$GITHUB_ENV"
        kernels=$(find "$GITHUB_ACTION_PATH/../../../rcpsp/solvers" -name '*.py' | sort | xargs cat | cksum | cut -d' ' -f1)
        versions=$(python -c 'import sys; from importlib.metadata import version; print(sys.version_info[1], version("numba"), sep="-")')
        echo "key=rcpsp-$RUNNER_OS-$RUNNER_ARCH-$versions-$kernels" >> "$GITHUB_OUTPUT"
    - uses: actions/cache@v4
      with:
        path: ${{ runner.temp }}/rcpsp-cache
        key: ${{ steps.install.outputs.key }}
    - name: Test
      if: inputs.pytest-arguments != ''
      shell: bash
      env:
        ARGUMENTS: ${{ inputs.pytest-arguments }}
      run: xargs python -m pytest <<< "$ARGUMENTS"
    - name: Compare with the baseline
      if: inputs.bench-arguments != '' || inputs.baseline != ''  # one without the other fails
      shell: bash
      env:
        ARGUMENTS: ${{ inputs.bench-arguments }}
        BASELINE: ${{ inputs.baseline }}
        TOLERANCE: ${{ inputs.tolerance }}
      run: |
        xargs rcpsp bench --out rcpsp-campaign <<< "$ARGUMENTS"
        rcpsp compare "$BASELINE" rcpsp-campaign --tolerance "$TOLERANCE" --markdown rcpsp-campaign/comparison.md || code=$?
        [ ! -f rcpsp-campaign/comparison.md ] || cat rcpsp-campaign/comparison.md >> "$GITHUB_STEP_SUMMARY"
        exit "${code:-0}"
    - uses: actions/upload-artifact@v4
      if: failure()
      with:
        name: ${{ inputs.artifact }}
        path: |
          rcpsp-failures
          rcpsp-campaign
        if-no-files-found: ignore
