# Checks each pull request against the golden result. Copy it to .github/workflows/, name your
# netlist, and set the repository variables IONSIGHT_GIT and IONSIGHT_REV to ionsight's URL and commit.
name: sensitivity
on: pull_request
permissions:
  contents: read
jobs:
  compare:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - name: Install ionsight
        env:
          SOURCE: ${{ vars.IONSIGHT_GIT }}
          REVISION: ${{ vars.IONSIGHT_REV }}
        run: cargo install --locked --git "$SOURCE" --rev "$REVISION" ionsight
      - name: Analyze
        run: ionsight analyze netlists/alu.v -o current.json
      - name: Compare
        run: ionsight compare golden.json current.json --fail-above 2% -o change.md
      - name: Show the comparison
        if: ${{ !cancelled() && hashFiles('change.md') != '' }}
        run: cat change.md >> "$GITHUB_STEP_SUMMARY"
      - name: Keep the result, which may become the next golden one
        if: ${{ !cancelled() }}
        uses: actions/upload-artifact@v4
        with:
          name: sensitivity
          path: current.json
